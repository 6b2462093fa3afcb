find_package(Eigen3 REQUIRED)
find_package(TIFF 4.5 REQUIRED)
# The shared libtiff loads a JBIG codec, which is under the GPL.
elipps_static_in_wheel(tiff TIFF::TIFF ARCHIVE tiff NEEDS webp zstd lzma Lerc jpeg deflate z)

elipps_library(setup setups/*.cpp)
elipps_optimize_lightly(elipps_setup)
target_link_libraries(elipps_setup PUBLIC elipps::reports elipps::laws PRIVATE Eigen3::Eigen fmt::fmt)

elipps_library(pairs pairs/*.cpp)
elipps_optimize_lightly(elipps_pairs)
target_link_libraries(elipps_pairs PUBLIC elipps::data elipps::setup elipps::pair_tests PRIVATE fmt::fmt)

elipps_library(scans scans/*.cpp scans/*/*.cpp)
elipps_optimize_lightly(elipps_scans -O2)
target_link_libraries(elipps_scans PUBLIC elipps::reports PRIVATE fmt::fmt elipps::hdf5 elipps::tiff)

elipps_library(training training/*.cpp)
elipps_optimize_lightly(elipps_training)
target_link_libraries(elipps_training PUBLIC elipps::jobs elipps::pairs elipps::render
                                      PRIVATE fmt::fmt elipps::tiff)
