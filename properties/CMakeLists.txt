find_package(fmt REQUIRED)

elipps_library(laws *.cpp)
target_link_libraries(elipps_laws PUBLIC elipps::core PRIVATE fmt::fmt)
if(NOT ELIPPS_BUILD_PROGRAM)
  return()
endif()
find_package(Eigen3 REQUIRED)
find_package(rapidcheck REQUIRED)
# Debian's Z3 has no CMake package.
find_path(ELIPPS_Z3_INCLUDE_DIR z3++.h PATH_SUFFIXES z3 REQUIRED)
find_library(ELIPPS_Z3_LIBRARY z3 REQUIRED)

file(GLOB_RECURSE shown CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}
     ${PROJECT_SOURCE_DIR}/core/*.cpp ${PROJECT_SOURCE_DIR}/core/*.h *_claims.cpp
     proofs/coq/*.v proofs/coq/_CoqProject proofs/coq/proofs.json)
list(JOIN shown "\n" lines)
set(embedded ${PROJECT_BINARY_DIR}/embedded)
file(CONFIGURE OUTPUT ${embedded}/sources.txt CONTENT "${lines}")
list(TRANSFORM shown PREPEND ${PROJECT_SOURCE_DIR}/)
add_custom_command(OUTPUT ${embedded}/sources.cpp DEPENDS ${shown} ${embedded}/sources.txt
  COMMAND ${CMAKE_COMMAND} -DSOURCE=${PROJECT_SOURCE_DIR} -DLIST=${embedded}/sources.txt
          -DOUTPUT=${embedded}/sources.cpp -P ${PROJECT_SOURCE_DIR}/ci/cmake/sources.cmake)

set(folders suite oracles theory code protocol mutants proofs audit)
list(TRANSFORM folders APPEND /*.cpp OUTPUT_VARIABLE patterns)
elipps_library(claims ${patterns})
target_sources(elipps_claims PRIVATE ${embedded}/sources.cpp)
set_target_properties(elipps_claims PROPERTIES UNITY_BUILD_MODE GROUP)
foreach(folder ${folders})
  file(GLOB sources ${folder}/*.cpp)
  set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${folder})
endforeach()
target_compile_options(elipps_claims PRIVATE -O1)  # also under the sanitizers, since its oracles compute
target_link_libraries(elipps_claims PUBLIC elipps::laws elipps::reports
                                    PRIVATE Eigen3::Eigen rapidcheck fmt::fmt ${ELIPPS_Z3_LIBRARY})
target_include_directories(elipps_claims SYSTEM PUBLIC ${ELIPPS_Z3_INCLUDE_DIR})
if(ELIPPS_WITH_TORCH)
  target_link_libraries(elipps_claims PUBLIC $<$<NOT:${linked_into_wheel}>:elipps::learning>)
  # The only source that calls LibTorch's side. The wheel's program links its own object for it.
  set_source_files_properties(suite/implementation.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endif()
