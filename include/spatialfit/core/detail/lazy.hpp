/// A value that is computed on first use, once, whichever thread asks.
#pragma once

#include <atomic>
#include <concepts>
#include <mutex>
#include <optional>

namespace spatialfit::detail {

/// It can be neither copied nor moved, so it belongs in the shared state of a handle.
template <std::move_constructible T>
class Lazy {
 public:
  /// If `compute` throws, the next call tries again.
  template <std::invocable Compute>
  const T& get(Compute&& compute) const {
    if (!ready()) {
      const std::scoped_lock lock{mutex_};
      if (!value_) value_.emplace(compute());
      ready_.store(true, std::memory_order_release);
    }
    return *value_;
  }

  [[nodiscard]] bool ready() const { return ready_.load(std::memory_order_acquire); }

 private:
  mutable std::optional<T> value_;
  mutable std::atomic<bool> ready_ = false;
  mutable std::mutex mutex_;
};

}  // namespace spatialfit::detail
