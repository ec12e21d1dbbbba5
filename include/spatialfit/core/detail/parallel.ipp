#pragma once

#include <atomic>
#include <exception>
#include <mutex>

#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/core/detail/thread_runtime.hpp>

namespace spatialfit::detail {

SPATIALFIT_INLINE int available_threads() {
  const ThreadRuntime* runtime = thread_runtime();
  return runtime != nullptr ? runtime->available_threads() : 1;
}

SPATIALFIT_INLINE void parallel_for(Index count, FunctionRef<void(Index)> body) {
  const ThreadRuntime* runtime = thread_runtime();
  if (count <= 1 || runtime == nullptr || runtime->available_threads() == 1) {
    for (Index i = 0; i < count; ++i) body(i);
    return;
  }
  std::atomic<Index> next = 0;
  std::atomic<Index> first_failure = count;
  std::exception_ptr failure;
  std::mutex mutex;
  runtime->run_on_team([&] {
    const JobScope loop{false};
    for (Index i = next++; i < first_failure; i = next++) {
      try {
        body(i);
      } catch (...) {
        const std::scoped_lock lock{mutex};
        if (i < first_failure) {
          first_failure = i;
          failure = std::current_exception();
        }
      }
    }
  });
  if (failure) std::rethrow_exception(failure);
}

SPATIALFIT_INLINE void parallel_chunks(Index count, Index chunk, FunctionRef<void(Index, Index)> body) {
  parallel_for(chunk_count(count, chunk), [&](Index i) { body(i * chunk, std::min(count, (i + 1) * chunk)); });
}

SPATIALFIT_INLINE void run_side_by_side(std::initializer_list<FunctionRef<void()>> jobs) {
  const bool threaded = jobs.size() > 1 && available_threads() > 1;
  parallel_for(std::ssize(jobs), [&](Index i) {
    const JobScope job{threaded};
    std::data(jobs)[i]();
  });
}

SPATIALFIT_INLINE SerialScope::SerialScope()
    : runtime_{thread_runtime()}, threads_before_{runtime_ != nullptr ? runtime_->begin_serial() : 1} {}

SPATIALFIT_INLINE SerialScope::~SerialScope() {
  if (runtime_ != nullptr) runtime_->end_serial(threads_before_);
}

}  // namespace spatialfit::detail
