elipps_test(core_tests . elipps::core hwy::hwy)
