// Gives make(first), make(first + 1), … make(end − 1) in that order, while other threads work a
// bounded way ahead. An exception of make(k) is thrown when item k is asked for, so the caller
// sees what it would see without the threads.
#pragma once

#include <condition_variable>
#include <functional>
#include <future>
#include <map>
#include <mutex>
#include <stdexcept>
#include <thread>
#include <vector>

namespace elipps {

template <class Item>
class Prefetcher {
 public:
  // Without threads, `next` calls `make` itself.
  Prefetcher(long first, long end, int threads, std::function<Item(long)> make)
      : make_(std::move(make)), end_(end), lead_(lead_of(threads)), taken_(first), begun_(first) {
    for (int count = 0; count < threads; ++count) {
      workers_.emplace_back([this](const std::stop_token& stop) { work(stop); });
    }
  }
  // Waits for the items that are being made, and starts no other.
  ~Prefetcher() {
    for (std::jthread& worker : workers_) worker.request_stop();
  }
  Prefetcher(const Prefetcher&) = delete;
  Prefetcher& operator=(const Prefetcher&) = delete;

  // The most items that are made, or being made, and not yet taken.
  static long lead_of(int threads) { return 2L * threads; }

  // For one thread at a time.
  Item next() {
    if (taken_ >= end_) throw std::out_of_range("no item is left to prefetch");
    if (workers_.empty()) return make_(taken_++);
    std::unique_lock lock(guard_);
    finished_.wait(lock, [&] { return ready_.contains(taken_); });
    std::future<Item> item = std::move(ready_.extract(taken_++).mapped());
    lock.unlock();
    room_.notify_one();
    return item.get();
  }

 private:
  void work(const std::stop_token& stop) {
    const auto has_room = [&] { return begun_ < end_ && begun_ < taken_ + lead_; };
    std::unique_lock lock(guard_);
    while (room_.wait(lock, stop, has_room) && !stop.stop_requested()) {
      const long position = begun_++;
      lock.unlock();
      std::packaged_task<Item(long)> task(std::cref(make_));
      task(position);
      lock.lock();
      ready_.emplace(position, task.get_future());
      finished_.notify_one();
    }
  }

  std::function<Item(long)> make_;
  long end_;
  long lead_;
  std::mutex guard_;
  long taken_;
  long begun_;
  std::map<long, std::future<Item>> ready_;
  std::condition_variable_any room_;
  std::condition_variable finished_;
  std::vector<std::jthread> workers_;  // last, so that they end before the rest
};

}  // namespace elipps
