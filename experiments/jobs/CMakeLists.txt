elipps_library(jobs *.cpp)
elipps_optimize_lightly(elipps_jobs)
target_link_libraries(elipps_jobs PUBLIC elipps::reports PRIVATE fmt::fmt)
set_source_files_properties(job.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)  # it needs LibTorch
