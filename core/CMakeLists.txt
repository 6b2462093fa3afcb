find_package(Threads REQUIRED)
find_package(fmt REQUIRED)
find_package(hwy REQUIRED)

elipps_library(core *.cpp symmetry/*.cpp tomography/*.cpp tomography/*/*.cpp metrics/*.cpp)
elipps_highway_source(tomography/kernels/band_packing.cpp tomography/kernels/fan_kernels.cpp
                      tomography/kernels/lane_kernels.cpp tomography/kernels/mirror_kernels.cpp)
target_link_libraries(elipps_core PRIVATE fmt::fmt hwy::hwy Threads::Threads)
if(APPLE)
  target_compile_definitions(elipps_core PRIVATE _REENTRANT)  # declares lgamma_r
endif()

if(ELIPPS_BUILD_PROGRAM OR ELIPPS_BUILD_PYTHON)
  # Apart from the installed library, which then needs no Eigen.
  find_package(Eigen3 REQUIRED)
  elipps_library(problems problems/*.cpp inspection/*.cpp)
  target_link_libraries(elipps_problems PUBLIC elipps::core PRIVATE Eigen3::Eigen fmt::fmt)
  elipps_library(methods methods/*.cpp methods/*/*.cpp training/*.cpp protocol/*.cpp)
  elipps_highway_source(methods/starts/variation_kernel.cpp)
  target_link_libraries(elipps_methods PUBLIC elipps::problems PRIVATE fmt::fmt hwy::hwy)
  elipps_library(pair_tests inspection/pairs/*.cpp)
  target_compile_options(elipps_pair_tests PRIVATE -O2)
  target_link_libraries(elipps_pair_tests PUBLIC elipps::methods PRIVATE Eigen3::Eigen fmt::fmt)
endif()

if(ELIPPS_BUILD_PROGRAM)
  add_subdirectory(io)
  if(ELIPPS_WITH_TORCH)
    add_subdirectory(learning)
  endif()
endif()
