# Installation, the CMake package and the .deb.
include(CMakePackageConfigHelpers)

# These are the whole public interface: what is listed here keeps working in later releases.
set(public_headers
    core/error.h core/random.h core/metrics/image_quality.h
    core/symmetry/action.h core/symmetry/coverage.h core/symmetry/mask_design.h
    core/symmetry/signed_permutation.h
    core/tomography/count_model.h core/tomography/d4.h core/tomography/geometry.h
    core/tomography/plain_projector.h core/tomography/projector.h core/tomography/sampling.h
    properties/laws.h reports/conditions.h)
foreach(header ${public_headers})
  cmake_path(GET header PARENT_PATH folder)
  install(FILES ${header} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/elipps/${folder})
endforeach()

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/elipps)
install(TARGETS elipps_core elipps_laws EXPORT elipps)
install(EXPORT elipps NAMESPACE elipps:: FILE elipps-targets.cmake DESTINATION ${package_folder})
write_basic_package_version_file(${PROJECT_BINARY_DIR}/elipps-config-version.cmake
                                 COMPATIBILITY AnyNewerVersion)
install(FILES ci/cmake/elipps-config.cmake ${PROJECT_BINARY_DIR}/elipps-config-version.cmake
        DESTINATION ${package_folder})
if(NOT ELIPPS_BUILD_PROGRAM)
  return()
endif()

set(programs elipps)
if(ELIPPS_WITH_TORCH)
  list(APPEND programs elipps-torch)
endif()
set_target_properties(${programs} PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)  # libraries outside /usr
install(TARGETS ${programs})
install(DIRECTORY reports/schemas experiments/paper/profiles DESTINATION ${CMAKE_INSTALL_DATADIR}/elipps
        FILES_MATCHING PATTERN *.json)
install(FILES README.md LICENSE CITATION.cff TYPE DOC)
install(DIRECTORY docs TYPE DOC)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The elipps project")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Verification and reproduction of the ELIPPS paper")
set(CPACK_PACKAGE_DESCRIPTION "Tests the paper's statements, fills its tables, and trains on your own CT data.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libopenblas0-pthread, libfmt-dev, libhwy-dev")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS
    "hdf5-filter-plugin, hdf5-filter-plugin-blosc-serial, coq, libcoq-mathcomp-algebra")
include(CPack)
