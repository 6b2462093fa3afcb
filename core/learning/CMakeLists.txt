include(${PROJECT_SOURCE_DIR}/ci/cmake/libtorch.cmake)

elipps_library(learning *.cpp */*.cpp)
elipps_highway_source(kernels/outer_layers.cpp kernels/resampling.cpp kernels/spectra.cpp
                      kernels/winograd_transforms.cpp)
# One unit, since LibTorch's headers are slow to compile. It calls into compiled kernels, so it gains
# nothing from -O3, and it keeps clear of fmt, of which LibTorch 2.x brings another version.
file(GLOB torch_sources CONFIGURE_DEPENDS *.cpp distributed/*.cpp losses/*.cpp networks/*.cpp)
set_source_files_properties(${torch_sources} PROPERTIES UNITY_GROUP torch)
set_target_properties(elipps_learning PROPERTIES UNITY_BUILD_MODE GROUP)
elipps_optimize_lightly(elipps_learning)
file(GLOB kernel_sources kernels/*.cpp)
set_source_files_properties(${kernel_sources} PROPERTIES COMPILE_OPTIONS -O3)

target_compile_definitions(elipps_learning INTERFACE ELIPPS_WITH_TORCH)
target_link_libraries(elipps_learning PUBLIC elipps::io PRIVATE torch hwy::hwy ${CMAKE_DL_LIBS})

if(CMAKE_CXX_COMPILER_ID MATCHES Clang AND Torch_VERSION VERSION_LESS 2)
  # Clang blames the includer for the std::iterator in LibTorch's headers.
  target_compile_options(elipps_learning PRIVATE -Wno-deprecated-declarations)
endif()
if(TARGET torch_cuda)
  # A wheel loads its own CUDA libraries, but the linker would look at the system's older ones.
  target_link_options(elipps_learning INTERFACE LINKER:--allow-shlib-undefined)
endif()
target_include_directories(elipps_learning SYSTEM PRIVATE ${c10d_include_folders})
target_compile_definitions(elipps_learning PRIVATE ${c10d_definitions})
