# GDCM's package file lists every tool and binding that is not installed; only its errors matter.
block(PROPAGATE GDCM_VERSION GDCM_INCLUDE_DIRS)
  set(CMAKE_MESSAGE_LOG_LEVEL WARNING)
  find_package(GDCM REQUIRED)
endblock()
set(ELIPPS_GDCM_VERSION ${GDCM_VERSION} CACHE INTERNAL "")

elipps_library(data *.cpp)
target_compile_options(elipps_data PRIVATE -O2)
target_include_directories(elipps_data SYSTEM PRIVATE ${GDCM_INCLUDE_DIRS})
target_link_libraries(elipps_data PUBLIC elipps::io PRIVATE fmt::fmt gdcmMSFF)
