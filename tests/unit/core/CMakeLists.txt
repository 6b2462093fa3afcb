elipps_test(core_tests . elipps::laws hwy::hwy)
