#pragma once

#include <dlfcn.h>
#include <sys/mman.h>

#include <cstddef>
#include <cstdint>

namespace elipps::cli {

// OpenBLAS maps a buffer at its first product, and tries for ever if a ulimit leaves no room. This
// has it do so at the start, and is false if there is no room even then.
inline bool reserve_blas_buffer() {
  constexpr std::size_t kBytes = std::size_t{129} << 20U;
  void* take = dlsym(RTLD_DEFAULT, "blas_memory_alloc");
  void* give_back = dlsym(RTLD_DEFAULT, "blas_memory_free");  // which keeps it for the next product
  if (take == nullptr || give_back == nullptr) return true;
  void* room = mmap(nullptr, kBytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON, -1, 0);
  if (reinterpret_cast<std::intptr_t>(room) == -1) return false;
  munmap(room, kBytes);
  reinterpret_cast<void (*)(void*)>(give_back)(reinterpret_cast<void* (*)(int)>(take)(0));
  return true;
}

}  // namespace elipps::cli
