find_package(GTest REQUIRED)
find_package(fmt REQUIRED)
find_package(hwy REQUIRED)

add_custom_target(unit_tests)

# elipps_test(NAME FOLDER LIBRARY...): one GoogleTest program from the sources in FOLDER.
function(elipps_test name folder)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  add_executable(${name} ${sources})
  elipps_configure(${name})
  target_compile_options(${name} PRIVATE -O0)  # the work happens in the libraries
  target_compile_definitions(${name} PRIVATE ELIPPS_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_link_libraries(${name} PRIVATE ${ARGN} fmt::fmt GTest::gmock GTest::gtest_main)
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES LABELS unit)
  add_dependencies(unit_tests ${name})
endfunction()

# Debian's interpreter first: it is the one that sees the packages that ci/setup installs.
find_program(ELIPPS_PYTHON python3 HINTS /usr/bin)

# elipps_script_tests(SCRIPT...): pytest files that run the whole program.
function(elipps_script_tests)
  if(NOT ELIPPS_WITH_TORCH)
    return()
  endif()
  foreach(script ${ARGN})
    cmake_path(ABSOLUTE_PATH script)
    cmake_path(GET script STEM name)
    add_test(NAME ${name} COMMAND ${ELIPPS_PYTHON} -B -m pytest -q -rs -p no:cacheprovider ${script})
    set_tests_properties(${name} PROPERTIES LABELS end_to_end TIMEOUT 900
      ENVIRONMENT "ELIPPS=$<TARGET_FILE:elipps>;PYTHONDONTWRITEBYTECODE=1")
  endforeach()
endfunction()

file(GLOB parts CONFIGURE_DEPENDS unit/*/CMakeLists.txt */CMakeLists.txt)
if(NOT ELIPPS_BUILD_PROGRAM)
  list(FILTER parts INCLUDE REGEX "/unit/(core|kernels)/CMakeLists.txt$")
endif()
foreach(part ${parts})
  cmake_path(GET part PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()
