find_package(Torch REQUIRED)

elipps_library(learning *.cpp kernels/*.cpp torch/*.cpp)
elipps_highway_source(kernels/multiply.cpp kernels/selection.cpp)
# Only torch/ includes LibTorch. It calls into compiled kernels, so it gains nothing from -O3,
# and it keeps clear of fmt, of which LibTorch 2.x brings another version.
file(GLOB torch_sources torch/*.cpp)
set_source_files_properties(${torch_sources} PROPERTIES UNITY_GROUP torch)
set_target_properties(elipps_learning PROPERTIES UNITY_BUILD_MODE GROUP)
elipps_optimize_lightly(elipps_learning)
file(GLOB kernel_sources kernels/*.cpp)
set_source_files_properties(${kernel_sources} PROPERTIES COMPILE_OPTIONS -O3)

target_compile_definitions(elipps_learning PRIVATE USE_C10D_GLOO INTERFACE ELIPPS_WITH_TORCH)
target_link_libraries(elipps_learning PUBLIC elipps::io PRIVATE torch hwy::hwy ${CMAKE_DL_LIBS})

# Without NCCL, gradients on a GPU are summed through the host. Newer releases keep it in nccl2/.
if(TARGET torch_cuda)
  # A wheel loads its own CUDA libraries, but the linker would look at the system's older ones.
  target_link_options(elipps_learning INTERFACE LINKER:--allow-shlib-undefined)
  set(c10d ${TORCH_INSTALL_PREFIX}/include/torch/csrc/distributed/c10d)
  find_path(ELIPPS_NCCL_INCLUDE_DIR nccl.h HINTS ${TORCH_INSTALL_PREFIX}/../nvidia/nccl/include)
  if(ELIPPS_NCCL_INCLUDE_DIR AND EXISTS ${c10d}/ProcessGroupNCCL.hpp)
    set(nccl 1)
  elseif(ELIPPS_NCCL_INCLUDE_DIR AND EXISTS ${c10d}/nccl2/ProcessGroupNCCL.hpp)
    set(nccl 2)
  endif()
  if(nccl)
    target_include_directories(elipps_learning SYSTEM PRIVATE ${ELIPPS_NCCL_INCLUDE_DIR})
    target_compile_definitions(elipps_learning PRIVATE USE_C10D_NCCL ELIPPS_NCCL=${nccl})
  endif()
endif()
