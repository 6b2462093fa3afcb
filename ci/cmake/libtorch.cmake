# Finds LibTorch, refuses one that cannot be linked, and sets c10d_definitions and
# c10d_include_folders for the backends of data-parallel training that it can offer.
find_package(Torch)
if(NOT Torch_FOUND)
  message(FATAL_ERROR "LibTorch was not found. Install libtorch-dev, or pass the folder of a torch "
                      "wheel as CMAKE_PREFIX_PATH (docs/systems.md), or -DELIPPS_WITH_TORCH=OFF.")
endif()

set(old_abi "_GLIBCXX_USE_CXX11_ABI=0")
if(TORCH_CXX_FLAGS MATCHES ${old_abi} AND NOT CMAKE_CXX_FLAGS MATCHES ${old_abi})
  message(FATAL_ERROR "The LibTorch in ${TORCH_INSTALL_PREFIX} has the old C++ ABI (${old_abi}), so "
                      "it cannot be linked with the other libraries. Install torch>=2.7, or a "
                      "LibTorch named cxx11-abi, and configure a new build folder.")
endif()

set(c10d_definitions "")
set(c10d_include_folders "")
set(c10d ${TORCH_INSTALL_PREFIX}/include/torch/csrc/distributed/c10d)

if(APPLE)  # the ranks of one machine meet through calls that only Linux has
  return()
endif()

# A wheel holds Gloo's code, but not the headers that c10d's own include.
find_path(ELIPPS_GLOO_INCLUDE_DIR gloo/algorithm.h HINTS ${TORCH_INSTALL_PREFIX}/include)
if(NOT ELIPPS_GLOO_INCLUDE_DIR OR NOT EXISTS ${c10d}/ProcessGroupGloo.hpp)
  message(WARNING "Gloo's headers were not found, so elipps is built for one process a job. Shards "
                  "still work. For data-parallel training, install libgloo-dev, or pass the folder "
                  "that holds gloo/algorithm.h as ELIPPS_GLOO_INCLUDE_DIR (docs/systems.md).")
  return()
endif()
list(APPEND c10d_definitions USE_C10D_GLOO ELIPPS_GLOO)
# Through a link, since CMake drops /usr/include and conda-forge's compilers do not search it.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/gloo-headers)
file(CREATE_LINK ${ELIPPS_GLOO_INCLUDE_DIR}/gloo ${PROJECT_BINARY_DIR}/gloo-headers/gloo SYMBOLIC)
list(APPEND c10d_include_folders ${PROJECT_BINARY_DIR}/gloo-headers)

# Without NCCL, gradients on a GPU are summed through the host. Newer releases keep it in nccl2/.
if(TARGET torch_cuda)
  find_path(ELIPPS_NCCL_INCLUDE_DIR nccl.h HINTS ${TORCH_INSTALL_PREFIX}/../nvidia/nccl/include)
  if(ELIPPS_NCCL_INCLUDE_DIR AND EXISTS ${c10d}/ProcessGroupNCCL.hpp)
    set(nccl 1)
  elseif(ELIPPS_NCCL_INCLUDE_DIR AND EXISTS ${c10d}/nccl2/ProcessGroupNCCL.hpp)
    set(nccl 2)
  endif()
  if(nccl)
    list(APPEND c10d_definitions USE_C10D_NCCL ELIPPS_NCCL=${nccl})
    list(APPEND c10d_include_folders ${ELIPPS_NCCL_INCLUDE_DIR})
  endif()
endif()
