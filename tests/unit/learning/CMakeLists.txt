if(ELIPPS_WITH_TORCH)
  elipps_test(learning_tests . elipps::learning elipps::laws hwy::hwy)
endif()
