# The toolchain of ci/arm: Debian's cross-compiler, on the packages that ci/arm-sysroot has unpacked
# into CMAKE_SYSROOT.
set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR aarch64)
set(CMAKE_LIBRARY_ARCHITECTURE aarch64-linux-gnu)
set(CMAKE_C_COMPILER aarch64-linux-gnu-gcc)
set(CMAKE_CXX_COMPILER aarch64-linux-gnu-g++)
set(CMAKE_FIND_ROOT_PATH_MODE_PROGRAM NEVER)
foreach(kind LIBRARY INCLUDE PACKAGE)
  set(CMAKE_FIND_ROOT_PATH_MODE_${kind} ONLY)
endforeach()

# Debian links BLAS into the usual folder only when it installs it.
set(libraries ${CMAKE_SYSROOT}/usr/lib/aarch64-linux-gnu)
set(library_path ${libraries}/openblas-pthread:${libraries}:${CMAKE_SYSROOT}/lib/aarch64-linux-gnu)
set(CMAKE_EXE_LINKER_FLAGS_INIT -Wl,-rpath-link,${library_path})
# FindHDF5 would otherwise ask the machine's own h5cc.
set(HDF5_C_COMPILER_EXECUTABLE "" CACHE FILEPATH "")
