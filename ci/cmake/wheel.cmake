# What the rest of the build must know of the Python package's wheel.

set(ELIPPS_PREBUILT "" CACHE PATH
    "A finished build with tests, whose libraries and program the wheel takes instead of compiling")

# True where a library's dependencies are listed for a target with this property.
set(linked_into_wheel $<BOOL:$<TARGET_PROPERTY:ELIPPS_IN_WHEEL>>)

# elipps_static_in_wheel(NAME LIBRARY ARCHIVE name [NEEDS name...]): elipps::NAME is LIBRARY, but the
# wheel's program links Debian's static archive instead, and so takes only the parts that it calls.
function(elipps_static_in_wheel name library)
  cmake_parse_arguments(PARSE_ARGV 2 given "" ARCHIVE NEEDS)
  add_library(elipps_${name} INTERFACE)
  add_library(elipps::${name} ALIAS elipps_${name})
  set(archive /usr/lib/${CMAKE_LIBRARY_ARCHITECTURE}/lib${given_ARCHIVE}.a)
  # The archive must match the headers, which another prefix may have supplied.
  set(headers ${library})
  if(TARGET ${library})
    get_target_property(headers ${library} INTERFACE_INCLUDE_DIRECTORIES)
  endif()
  if(NOT EXISTS /etc/debian_version OR NOT EXISTS ${archive} OR NOT headers MATCHES "^/usr/(include|lib)")
    target_link_libraries(elipps_${name} INTERFACE ${library})
    return()
  endif()
  foreach(needed ${given_NEEDS})
    find_library(ELIPPS_${needed}_LIBRARY ${needed})
    if(ELIPPS_${needed}_LIBRARY)
      list(APPEND archive ${ELIPPS_${needed}_LIBRARY})
    endif()
  endforeach()
  target_link_libraries(elipps_${name} INTERFACE "$<IF:${linked_into_wheel},${archive},${library}>")
endfunction()

# The module needs only fmt, Highway and Eigen, so pip does without the program if it must.
if(ELIPPS_BUILD_PYTHON AND ELIPPS_BUILD_PROGRAM AND NOT ELIPPS_PREBUILT)
  block(PROPAGATE ELIPPS_BUILD_PROGRAM)
    set(missing "")
    foreach(request CLI11 HDF5 Iconv nlohmann_json OpenSSL PNG rapidcheck "TIFF;4.5" ZLIB)
      find_package(${request} QUIET)
      list(GET request 0 package)
      if(NOT ${package}_FOUND)
        list(APPEND missing ${package})
      endif()
    endforeach()
    foreach(header lzf.h matio.h z3++.h zip.h)
      find_path(folder ${header} PATH_SUFFIXES liblzf z3 NO_CACHE)
      if(NOT folder)
        list(APPEND missing ${header})
      endif()
      unset(folder)
    endforeach()
    if(missing)
      list(JOIN missing ", " missing)
      message(WARNING "The package is built without the program, for lack of ${missing}.")
      set(ELIPPS_BUILD_PROGRAM OFF)
    endif()
  endblock()
endif()
