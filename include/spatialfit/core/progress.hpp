/// Progress reports and cancellation for long work.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <functional>
#include <mutex>
#include <string_view>

#include <spatialfit/core/error.hpp>
#include <spatialfit/core/types.hpp>

namespace spatialfit {

/// How far one stage of the work has come.
struct Progress {
  std::string_view stage{};  ///< It names the work, such as "kriging", and is valid during the call only.
  Index done = 0;            ///< The number of steps that are finished.
  Index total = 0;           ///< The number of steps, or 0 if that is not known beforehand, as in a search.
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

#include <spatialfit/core/detail/epilogue.hpp>
