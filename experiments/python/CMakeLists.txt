# elipps._core, the compiled half of the Python package. pip builds it, through pyproject.toml.
file(GLOB bindings CONFIGURE_DEPENDS bindings/*.cpp)

if(NOT ELIPPS_BUILD_PYTHON)
  if(ELIPPS_BUILD_TESTS)
    find_package(Python QUIET COMPONENTS Interpreter Development.Module)
    find_path(ELIPPS_PYBIND11_HEADERS pybind11/pybind11.h)
  endif()
  # Never built here. It puts the bindings into compile_commands.json, for editors and ci/lint.
  if(Python_FOUND AND ELIPPS_PYBIND11_HEADERS)
    find_package(fmt REQUIRED)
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
find_package(fmt REQUIRED)
find_package(hwy REQUIRED)

# The program's own libraries would bring in its file formats, and with them HDF5 and OpenSSL.
set(core ${PROJECT_SOURCE_DIR}/core)
elipps_library(python_problems ${core}/problems/*.cpp ${core}/inspection/*.cpp
               ../own_data/setups/problem_check.cpp ../own_data/setups/remedies.cpp)
target_link_libraries(elipps_python_problems PUBLIC elipps::laws PRIVATE Eigen3::Eigen fmt::fmt)
elipps_library(python_methods ${core}/methods/*.cpp ${core}/methods/*/*.cpp ${core}/training/*.cpp)
target_compile_options(elipps_python_methods PRIVATE -fno-math-errno)  # as in the program
target_link_libraries(elipps_python_methods PUBLIC elipps::python_problems PRIVATE fmt::fmt)

elipps_library(python_pair_tests ${core}/inspection/pairs/*.cpp ../own_data/pairs/pair_conditions.cpp)
target_compile_options(elipps_python_pair_tests PRIVATE -O2)
target_link_libraries(elipps_python_pair_tests PUBLIC elipps::python_methods PRIVATE Eigen3::Eigen fmt::fmt)

pybind11_add_module(elipps_python NO_EXTRAS ${bindings})
elipps_configure(elipps_python)
elipps_optimize_lightly(elipps_python)
target_compile_definitions(elipps_python PRIVATE ELIPPS_VERSION="${PROJECT_VERSION}")
target_link_libraries(elipps_python PRIVATE elipps::python_pair_tests fmt::fmt)
target_link_options(elipps_python PRIVATE LINKER:--exclude-libs,ALL)
set_target_properties(elipps_python PROPERTIES OUTPUT_NAME _core INSTALL_RPATH $ORIGIN/libraries)
install(TARGETS elipps_python DESTINATION elipps COMPONENT python)

# Debian has fmt and Highway only as shared libraries, so the wheel carries a copy of each.
foreach(library fmt::fmt hwy::hwy)
  get_target_property(type ${library} TYPE)
  if(type STREQUAL SHARED_LIBRARY)
    install(FILES $<TARGET_FILE:${library}> RENAME $<TARGET_SONAME_FILE_NAME:${library}>
            DESTINATION elipps/libraries COMPONENT python)
  endif()
endforeach()
foreach(package libfmt-dev libhwy-dev libeigen3-dev)
  install(FILES /usr/share/doc/${package}/copyright RENAME ${package}.copyright OPTIONAL
          DESTINATION elipps/libraries COMPONENT python)
endforeach()
