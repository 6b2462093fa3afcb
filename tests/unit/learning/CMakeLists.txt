if(ELIPPS_WITH_TORCH)
  find_package(Torch REQUIRED)
  elipps_test(learning_tests . elipps::learning elipps::laws hwy::hwy torch)
  # Apart, since LibTorch's headers bring macros and, from 2.x on, another fmt.
  set_source_files_properties(kernels_test.cpp meta_device_test.cpp
                              PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endif()
