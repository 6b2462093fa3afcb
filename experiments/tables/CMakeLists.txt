# running/ trains, so it needs LibTorch; the rest plans runs and turns their results into tables.
if(ELIPPS_WITH_TORCH)
  elipps_library(tables *.cpp running/*.cpp)
  target_link_libraries(elipps_tables PUBLIC elipps::learning)
else()
  elipps_library(tables *.cpp)
endif()
elipps_optimize_lightly(elipps_tables)
foreach(profile quick desk full paper)
  elipps_embed(elipps_tables ${profile}_profile profiles/${profile}.json)
endforeach()
target_link_libraries(elipps_tables PUBLIC elipps::reports elipps::data elipps::paper
                                    PRIVATE fmt::fmt)
