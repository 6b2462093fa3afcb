find_package(HDF5 REQUIRED COMPONENTS C)
find_package(TIFF REQUIRED)
elipps_test(scan_tests . elipps::scans HDF5::HDF5 TIFF::TIFF)
