elipps_test(claim_tests . elipps::claims elipps::paper)
