// How a projector works through a stack of arrays.
#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <span>
#include <vector>

#include "elipps/core/error.h"
#include "elipps/core/interruption.h"
#include "elipps/core/parallel.h"

namespace elipps {

inline void require_threads(int threads) {
  if (threads < 1) throw InputError(fmt::format("threads must be at least 1, not {}", threads));
}

// Applies one(input, zeroed output, workspace, threads) to each array: side by side if there are
// several. A workspace is kept from one array to the next, since threads wait for each other on
// fresh pages.
template <class T, class MakeWorkspace, class One>
std::vector<T> map_stack(std::span<const T> stack, std::size_t input_size, std::size_t output_size,
                         int threads, MakeWorkspace make_workspace, One one) {
  if (stack.size() % input_size != 0) {
    throw InputError(
        fmt::format("{} values are no stack of arrays of {} values", stack.size(), input_size));
  }
  const std::size_t count = stack.size() / input_size;
  std::vector<T> result(count * output_size);
  std::atomic<std::size_t> next = 0;
  parallel_for(std::min<std::size_t>(count, threads), threads, [&](std::size_t) {
    auto space = make_workspace();
    try {
      for (std::size_t index = next++; index < count; index = next++) {
        poll_interruption();
        one(&stack[index * input_size], &result[index * output_size], space,
            count == 1 ? threads : 1);
      }
    } catch (...) {
      next = count;  // so that the other threads stop too
      throw;
    }
  });
  return result;
}

}  // namespace elipps
