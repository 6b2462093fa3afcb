# What every target of the project shares.

# Headers are included as <elipps/core/...> in the checkout and in an installed copy alike.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/include/elipps)
foreach(folder core reports properties experiments tests)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${folder} ${PROJECT_BINARY_DIR}/include/elipps/${folder}
       SYMBOLIC)
endforeach()

function(elipps_configure target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/include>
                                              $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wshadow -Wno-missing-field-initializers
                                           $<$<BOOL:${ELIPPS_WARNINGS_AS_ERRORS}>:-Werror>)
  if(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64")
    # The kernels keep vectors in arrays and structs, which SVE's vectors of unknown size cannot be
    # in. Every processor with SVE also has NEON.
    target_compile_definitions(${target} PRIVATE
                               "HWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")
    # As on x86-64: a · b + c rounds twice unless a kernel fuses it, and char has a sign.
    target_compile_options(${target} PRIVATE -ffp-contract=off -fsigned-char)
    target_compile_options(${target} PRIVATE -Wno-psabi)  # notes on how GCC 9 passed arguments
  endif()
endfunction()

# elipps_library(NAME PATTERN...): the static library elipps::NAME from the matching sources.
function(elipps_library name)
  file(GLOB sources CONFIGURE_DEPENDS ${ARGN})
  add_library(elipps_${name} STATIC ${sources})
  add_library(elipps::${name} ALIAS elipps_${name})
  set_target_properties(elipps_${name} PROPERTIES EXPORT_NAME ${name})
  elipps_configure(elipps_${name})
endfunction()

# For code that only orchestrates: it builds twice as fast and runs no slower.
# A second argument replaces -O1. Under the sanitizers, optimising it takes longer than its tests.
function(elipps_optimize_lightly target)
  set(level ${ARGN} -O1)
  list(GET level 0 level)
  target_compile_options(${target} PRIVATE $<IF:$<BOOL:${ELIPPS_SANITIZE}>,-O0,${level}>)
endfunction()

# Highway compiles a kernel file once for each instruction set by including it again.
function(elipps_highway_source)
  set_source_files_properties(${ARGN} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endfunction()

# elipps_embed(TARGET FUNCTION FILE): defines `std::string_view elipps::embedded::FUNCTION()`,
# so that the program needs no files beside it.
function(elipps_embed target function file)
  cmake_path(ABSOLUTE_PATH file)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
  file(READ ${file} content)
  set(source ${PROJECT_BINARY_DIR}/embedded/${function}.cpp)
  file(CONFIGURE OUTPUT ${source} @ONLY CONTENT [[
#include <string_view>
namespace elipps::embedded {
std::string_view @function@() { return R"embedded(@content@)embedded"; }
}
]])
  target_sources(${target} PRIVATE ${source})
endfunction()
