find_package(nlohmann_json REQUIRED)
find_package(OpenSSL REQUIRED COMPONENTS Crypto)
find_package(HDF5 REQUIRED COMPONENTS C)
find_package(PNG REQUIRED)
find_package(ZLIB REQUIRED)
find_package(Iconv REQUIRED)
# Debian's package file for libzip fails unless its tools are installed too.
find_library(ZIP_LIBRARY zip REQUIRED)
find_path(ZIP_INCLUDE_DIR zip.h REQUIRED)
find_library(LZF_LIBRARY lzf REQUIRED)
find_path(LZF_INCLUDE_DIR lzf.h PATH_SUFFIXES liblzf REQUIRED)
find_library(MATIO_LIBRARY matio REQUIRED)
find_path(MATIO_INCLUDE_DIR matio.h REQUIRED)

# The shared HDF5 loads curl and thirty more libraries, for a driver that the program does not use.
elipps_static_in_wheel(hdf5 HDF5::HDF5 ARCHIVE hdf5_serial NEEDS sz z curl crypto)
elipps_static_in_wheel(matio ${MATIO_LIBRARY} ARCHIVE matio NEEDS elipps::hdf5)

elipps_library(io */*.cpp)
elipps_optimize_lightly(elipps_io)
target_link_libraries(elipps_io PUBLIC elipps::methods nlohmann_json::nlohmann_json
                                PRIVATE fmt::fmt OpenSSL::Crypto elipps::hdf5 PNG::PNG)
target_include_directories(elipps_io SYSTEM PRIVATE ${ZIP_INCLUDE_DIR} ${LZF_INCLUDE_DIR}
                                                    ${MATIO_INCLUDE_DIR})
target_link_libraries(elipps_io PRIVATE ZLIB::ZLIB Iconv::Iconv ${ZIP_LIBRARY} ${LZF_LIBRARY} elipps::matio)
