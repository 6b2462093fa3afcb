elipps_library(tables printed.cpp profiles/*.cpp tables/*.cpp sensitivity/*.cpp)
elipps_optimize_lightly(elipps_tables)
elipps_embed(elipps_tables printed_numbers printed.json)
foreach(profile quick desk full deep paper fan_beam mri)
  elipps_embed(elipps_tables ${profile}_profile profiles/${profile}.json)
endforeach()
target_link_libraries(elipps_tables PUBLIC elipps::jobs elipps::data elipps::setup PRIVATE fmt::fmt)

elipps_library(audit paper_suite.cpp)
elipps_optimize_lightly(elipps_audit)
target_link_libraries(elipps_audit PUBLIC elipps::claims PRIVATE elipps::tables)

# running/ trains, so it needs LibTorch; the rest plans runs and turns their results into tables.
if(ELIPPS_WITH_TORCH)
  elipps_library(tables_running running/*.cpp)
  elipps_optimize_lightly(elipps_tables_running)
  target_link_libraries(elipps_tables_running PUBLIC elipps::tables elipps::learning PRIVATE fmt::fmt)
endif()
