elipps_library(paper *.cpp)
elipps_optimize_lightly(elipps_paper)
elipps_embed(elipps_paper printed_numbers printed.json)
target_link_libraries(elipps_paper PUBLIC elipps::io)
