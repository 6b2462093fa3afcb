find_package(CLI11 REQUIRED)

elipps_library(cli *.cpp)
elipps_optimize_lightly(elipps_cli)
target_link_libraries(elipps_cli PUBLIC elipps::render elipps::tables elipps::training fmt::fmt
                                 PRIVATE elipps::scans CLI11::CLI11)

function(elipps_program name)
  add_executable(${name} ${ARGN})
  elipps_configure(${name})
  elipps_optimize_lightly(${name})
  target_link_libraries(${name} PRIVATE elipps::cli)
endfunction()

# Loading LibTorch takes most of a second, so the commands that need it are a second program.
elipps_program(elipps programs/main.cpp)
if(ELIPPS_WITH_TORCH)
  elipps_program(elipps-torch programs/claim_commands.cpp programs/reproduce_commands.cpp
                              programs/torch_main.cpp)
  target_link_libraries(elipps-torch PRIVATE elipps::audit elipps::tables_running)
  target_compile_definitions(elipps PRIVATE ELIPPS_HAS_TORCH_PROGRAM)
  add_dependencies(elipps elipps-torch)
else()
  target_sources(elipps PRIVATE programs/claim_commands.cpp)
  target_link_libraries(elipps PRIVATE elipps::audit)
endif()

set(versions "{\"GDCM\",\"${ELIPPS_GDCM_VERSION}\"},")
foreach(package CLI11 Eigen3 fmt HDF5 hwy nlohmann_json OpenSSL TIFF)
  find_package(${package} QUIET)
  string(TOUPPER ${package} upper)
  set(version ${${package}_VERSION} ${${upper}_VERSION} ${${upper}_VERSION_STRING} unknown)
  list(GET version 0 version)
  string(APPEND versions "{\"${package}\",\"${version}\"},")
endforeach()
target_compile_definitions(elipps_cli PRIVATE ELIPPS_LIBRARY_VERSIONS=${versions})
