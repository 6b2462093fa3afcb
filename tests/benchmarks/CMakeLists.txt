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

add_custom_target(gpu_programs)  # what ci/gpu runs
add_dependencies(gpu_programs benchmarks elipps learning_tests)
