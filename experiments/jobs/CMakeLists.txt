elipps_library(jobs *.cpp)
elipps_optimize_lightly(elipps_jobs)
target_link_libraries(elipps_jobs PUBLIC elipps::reports PRIVATE fmt::fmt)
