find_package(GTest REQUIRED)
find_package(fmt REQUIRED)
find_package(hwy REQUIRED)

# elipps_test(NAME FOLDER LIBRARY...): one GoogleTest program from the sources in FOLDER.
function(elipps_test name folder)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  add_executable(${name} ${sources})
  elipps_configure(${name})
  target_compile_options(${name} PRIVATE -O0)  # the work happens in the libraries
  target_compile_definitions(${name} PRIVATE ELIPPS_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_link_libraries(${name} PRIVATE ${ARGN} fmt::fmt GTest::gmock GTest::gtest_main)
  add_test(NAME ${name} COMMAND ${name})
endfunction()

file(GLOB parts CONFIGURE_DEPENDS unit/*/CMakeLists.txt */CMakeLists.txt)
foreach(part ${parts})
  cmake_path(GET part PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()
