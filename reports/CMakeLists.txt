if(NOT ELIPPS_BUILD_PROGRAM)
  return()
endif()
find_package(fmt REQUIRED)

# Runs on every build, and touches its output only when the commit or the dirty flag changed.
set(revision_source ${PROJECT_BINARY_DIR}/embedded/revision.cpp)
add_custom_target(elipps_revision BYPRODUCTS ${revision_source}
  COMMAND ${CMAKE_COMMAND} -DSOURCE=${PROJECT_SOURCE_DIR} -DOUTPUT=${revision_source}
          -P ${PROJECT_SOURCE_DIR}/ci/cmake/revision.cmake)
set_source_files_properties(${revision_source} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

elipps_library(reports *.cpp)
target_sources(elipps_reports PRIVATE ${revision_source})
add_dependencies(elipps_reports elipps_revision)
elipps_optimize_lightly(elipps_reports)
target_compile_definitions(elipps_reports PRIVATE ELIPPS_VERSION="${PROJECT_VERSION}")
target_link_libraries(elipps_reports PUBLIC elipps::io PRIVATE fmt::fmt)

add_subdirectory(render)
