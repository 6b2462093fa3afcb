elipps_test(experiment_tests . elipps::tables elipps::render)
