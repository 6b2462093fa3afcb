# Gives elipps::core and elipps::laws. Neither needs LibTorch.
include(CMakeFindDependencyMacro)
find_dependency(Threads)
find_dependency(fmt)
find_dependency(hwy)
include(${CMAKE_CURRENT_LIST_DIR}/elipps-targets.cmake)
