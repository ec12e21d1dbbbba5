/// Progress reports and cancellation for long work.
#pragma once

#include <functional>
#include <mutex>
#include <string_view>

#include <spatialfit/core/error.hpp>
#include <spatialfit/core/types.hpp>

namespace spatialfit {

struct Progress {
  std::string_view stage{};  ///< What is being done, such as "kriging". Valid during the call only.
  Index done = 0;
  Index total = 0;  ///< 0 when it is not known beforehand, as in a search.
};

/// Return false to cancel: the work then throws Cancelled. Calls may come from any thread, but one at a time.
using ProgressCallback = std::function<bool(const Progress&)>;

namespace detail {

/// Counts the finished steps of one stage, from any number of threads.
class ProgressCounter {
 public:
  /// `callback` may be empty. It and `stage` must outlive the counter.
  ProgressCounter(const ProgressCallback& callback, std::string_view stage, Index total = 0)
      : callback_{callback}, progress_{.stage = stage, .total = total} {}

  void advance(Index steps = 1) {
    if (!callback_) return;
    const std::scoped_lock lock{mutex_};
    progress_.done += steps;
    cancelled_ = cancelled_ || !callback_(progress_);
    if (cancelled_) throw Cancelled(message(progress_.stage, " was cancelled by the progress callback"));
  }

 private:
  const ProgressCallback& callback_;
  Progress progress_;
  bool cancelled_ = false;
  std::mutex mutex_;
};

}  // namespace detail
}  // namespace spatialfit
