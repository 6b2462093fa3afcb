# The compiled parts of the Python package: the module elipps._core, and the program behind
# `python -m elipps`. pip builds them, through pyproject.toml.
find_package(fmt REQUIRED)
file(GLOB bindings CONFIGURE_DEPENDS bindings/*.cpp)

if(ELIPPS_PREBUILT)
  foreach(package Eigen3 hwy Threads)
    find_package(${package} REQUIRED)
  endforeach()
  include(${ELIPPS_PREBUILT}/wheel-parts.cmake)
elseif(ELIPPS_BUILD_PROGRAM AND (ELIPPS_BUILD_PYTHON OR (ELIPPS_BUILD_TESTS AND ELIPPS_WITH_TORCH)))
  add_subdirectory(program)
  export(TARGETS elipps_core elipps_laws elipps_problems elipps_methods elipps_pair_tests
                 elipps_wheel_program NAMESPACE elipps:: FILE ${PROJECT_BINARY_DIR}/wheel-parts.cmake)
endif()

if(NOT ELIPPS_BUILD_PYTHON)
  if(ELIPPS_BUILD_TESTS)
    find_package(Python QUIET COMPONENTS Interpreter Development.Module)
    find_path(ELIPPS_PYBIND11_HEADERS pybind11/pybind11.h)
  endif()
  # Never built here. It puts the bindings into compile_commands.json, for editors and ci/lint.
  if(Python_FOUND AND ELIPPS_PYBIND11_HEADERS)
    add_library(elipps_bindings OBJECT EXCLUDE_FROM_ALL ${bindings})
    elipps_configure(elipps_bindings)
    target_compile_definitions(elipps_bindings PRIVATE ELIPPS_VERSION="${PROJECT_VERSION}")
    target_include_directories(elipps_bindings SYSTEM PRIVATE ${ELIPPS_PYBIND11_HEADERS})
    target_link_libraries(elipps_bindings PRIVATE Python::Module fmt::fmt)
  endif()
  return()
endif()

find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 2.12 CONFIG REQUIRED)  # the first that works with NumPy 2
find_package(Eigen3 REQUIRED)

# As sources, since their libraries would bring in the file formats, and with them HDF5 and OpenSSL.
set(conditions ../own_data/setups/problem_check.cpp ../own_data/setups/remedies.cpp
               ../own_data/pairs/pair_conditions.cpp)
set_source_files_properties(${conditions} PROPERTIES UNITY_GROUP conditions)
set_source_files_properties(${bindings} PROPERTIES UNITY_GROUP bindings)
pybind11_add_module(elipps_python NO_EXTRAS ${bindings} ${conditions})
elipps_configure(elipps_python)
elipps_optimize_lightly(elipps_python)
target_compile_definitions(elipps_python PRIVATE ELIPPS_VERSION="${PROJECT_VERSION}")
target_link_libraries(elipps_python PRIVATE elipps::pair_tests elipps::laws Eigen3::Eigen fmt::fmt)
# It exports only its entry point, so that no other module's code is mixed with its own.
if(APPLE)  # not run
  target_link_options(elipps_python PRIVATE LINKER:-exported_symbol,_PyInit__core)
else()
  target_link_options(elipps_python PRIVATE LINKER:--exclude-libs,ALL)
endif()
set_target_properties(elipps_python PROPERTIES OUTPUT_NAME _core UNITY_BUILD_MODE GROUP
                                               INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS elipps_python DESTINATION elipps COMPONENT python)

set(compiled_in libeigen3-dev)
if(TARGET elipps::wheel_program)
  add_dependencies(elipps_python elipps::wheel_program)
  install(PROGRAMS $<TARGET_FILE:elipps::wheel_program> RENAME elipps DESTINATION elipps/program
          COMPONENT python)
  list(APPEND compiled_in libcli11-dev libhdf5-dev libmatio-dev librapidcheck-dev libtiff-dev
                          nlohmann-json3-dev)
endif()
file(GLOB licence ${pybind11_INCLUDE_DIR}/../../pybind11-*.dist-info/LICENSE
                  ${pybind11_INCLUDE_DIR}/../../pybind11-*.dist-info/licenses/LICENSE)
install(FILES ${licence} RENAME pybind11.copyright DESTINATION elipps/libraries COMPONENT python)

# macOS knows a library by its path, so none is shadowed there. delocate copies them into a wheel,
# under @loader_path.
if(APPLE)
  return()
endif()
cmake_path(GET Python_EXECUTABLE PARENT_PATH scripts)
find_program(patchelf patchelf HINTS ${scripts} NO_CACHE)
if(NOT patchelf)
  message(WARNING "patchelf was not found, so the package loads this machine's libraries.")
  return()
endif()
install(CODE "set(patchelf \"${patchelf}\")\nset(compiled_in ${compiled_in})" COMPONENT python)
install(SCRIPT ${PROJECT_SOURCE_DIR}/ci/cmake/bundle.cmake COMPONENT python)
