#include "elipps/core/training/prefetcher.h"

#include <gtest/gtest.h>

#include <atomic>
#include <latch>

namespace elipps {
namespace {

TEST(Prefetcher, GivesEachItemOnceAndInOrder) {
  for (const int threads : {0, 1, 4}) {
    std::atomic<int> calls = 0;
    Prefetcher<long> squares(3, 60, threads, [&](long k) {
      ++calls;
      return k * k;
    });
    for (long k = 3; k < 60; ++k) EXPECT_EQ(squares.next(), k * k);
    EXPECT_THROW(squares.next(), std::out_of_range);
    EXPECT_EQ(calls, 57);
  }
}

TEST(Prefetcher, KeepsTheOrderWhenALaterItemIsReadyFirst) {
  std::latch third_begun(1);
  Prefetcher<long> items(0, 3, 2, [&](long k) {
    if (k == 0) third_begun.wait();
    if (k == 2) third_begun.count_down();
    return k;
  });
  for (long k = 0; k < 3; ++k) EXPECT_EQ(items.next(), k);
}

TEST(Prefetcher, UsesTheCallingThreadOnlyIfItHasNoOther) {
  const auto maker = [](long) { return std::this_thread::get_id(); };
  EXPECT_EQ(Prefetcher<std::thread::id>(0, 1, 0, maker).next(), std::this_thread::get_id());
  EXPECT_NE(Prefetcher<std::thread::id>(0, 1, 1, maker).next(), std::this_thread::get_id());
}

TEST(Prefetcher, WorksAheadAsFarAsItsLeadAndEndsThere) {
  const long lead = Prefetcher<long>::lead_of(3);
  std::atomic<long> calls = 0;
  {
    Prefetcher<long> items(0, 1000000, 3, [&](long) { return ++calls; });
    while (calls < lead) std::this_thread::yield();
    items.next();
    while (calls < lead + 1) std::this_thread::yield();
    std::this_thread::sleep_for(std::chrono::milliseconds(5));  // a chance to run too far
  }
  EXPECT_EQ(calls, lead + 1);
}

TEST(Prefetcher, AFailureArrivesInItsTurn) {
  const auto failing_at_two = [](long k) { return k == 2 ? throw std::domain_error("two") : k; };
  for (const int threads : {0, 3}) {
    Prefetcher<long> items(0, 9, threads, failing_at_two);
    EXPECT_EQ(items.next(), 0);
    EXPECT_EQ(items.next(), 1);
    EXPECT_THROW(items.next(), std::domain_error);
    EXPECT_EQ(Prefetcher<long>(1, 9, threads, failing_at_two).next(), 1);  // its turn never comes
  }
}

}  // namespace
}  // namespace elipps
