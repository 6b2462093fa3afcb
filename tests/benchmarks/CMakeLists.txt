if(NOT ELIPPS_BUILD_BENCHMARKS OR NOT ELIPPS_WITH_TORCH)
  return()
endif()
find_package(benchmark REQUIRED)
find_package(Torch REQUIRED)

add_executable(benchmarks feeding_benchmarks.cpp method_benchmarks.cpp operator_benchmarks.cpp
                          training_benchmarks.cpp)
elipps_configure(benchmarks)
elipps_optimize_lightly(benchmarks)
target_link_libraries(benchmarks PRIVATE elipps::tables_running hwy::hwy torch benchmark::benchmark_main)

add_library(avx2_only MODULE EXCLUDE_FROM_ALL avx2_only.cpp)
elipps_configure(avx2_only)
target_link_libraries(avx2_only PRIVATE hwy::hwy)
set_target_properties(avx2_only PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY
                                                     ${PROJECT_BINARY_DIR}/bin)

# The oneDNN of Debian 12's LibTorch. Version 3 has another interface.
find_library(onednn_library libdnnl.so.2)
find_file(onednn_header dnnl.hpp)
if(onednn_library AND onednn_header)
  add_executable(layer_speed EXCLUDE_FROM_ALL layer_speed.cpp)
  elipps_configure(layer_speed)
  elipps_optimize_lightly(layer_speed)
  target_link_libraries(layer_speed PRIVATE elipps::learning ${onednn_library})
endif()

add_custom_target(gpu_programs)  # what ci/gpu runs
add_dependencies(gpu_programs benchmarks elipps learning_tests)
