elipps_test(claim_tests . elipps::audit)
