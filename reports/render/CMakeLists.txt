find_package(PNG REQUIRED)
find_package(ZLIB REQUIRED)

elipps_library(render *.cpp)
elipps_optimize_lightly(elipps_render)
elipps_embed(elipps_render page_style style.css)
target_link_libraries(elipps_render PUBLIC elipps::reports PRIVATE fmt::fmt PNG::PNG ZLIB::ZLIB)
