elipps_library(audit *.cpp)
elipps_optimize_lightly(elipps_audit)
target_link_libraries(elipps_audit PUBLIC elipps::claims PRIVATE elipps::tables)
