# With the program, learning_tests holds these kernels against LibTorch's. They include nothing of
# it, so they can also be tested where it is not at hand, as ci/arm does.
if(NOT ELIPPS_BUILD_PROGRAM)
  elipps_library(network_kernels ${PROJECT_SOURCE_DIR}/core/learning/kernels/*.cpp)
  set_target_properties(elipps_network_kernels PROPERTIES UNITY_BUILD OFF)
  target_link_libraries(elipps_network_kernels PUBLIC elipps::core hwy::hwy)
  elipps_test(kernel_tests . elipps::network_kernels)
else()
  # Never built. It puts the tests into compile_commands.json, for editors and ci/lint.
  add_library(kernel_tests OBJECT EXCLUDE_FROM_ALL layers_test.cpp)
  elipps_configure(kernel_tests)
endif()
