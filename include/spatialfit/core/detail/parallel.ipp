#pragma once

#include <atomic>
#include <exception>
#include <mutex>
#include <utility>

#ifdef _OPENMP
#include <omp.h>
#endif

#include <spatialfit/core/detail/parallel.hpp>

namespace spatialfit::detail {

/// While it lives, it says whether this thread runs a job of run_side_by_side(), and so may share its loops.
class JobScope {
 public:
  explicit JobScope(bool in_job) : before_{std::exchange(flag(), in_job)} {}
  ~JobScope() { flag() = before_; }
  JobScope(const JobScope&) = delete;
  JobScope& operator=(const JobScope&) = delete;

  [[nodiscard]] static bool in_job() { return flag(); }

 private:
  static bool& flag() {
    thread_local bool in_job = false;
    return in_job;
  }
  bool before_;
};

SPATIALFIT_INLINE int available_threads() {
#ifdef _OPENMP
  return omp_in_parallel() != 0 && !JobScope::in_job() ? 1 : omp_get_max_threads();
#else
  return 1;
#endif
}

/// Calls `work` once for each available thread, and on the idle ones if this is a job.
inline void run_on_team(const std::function<void()>& work) {
#ifdef _OPENMP
  if (JobScope::in_job()) {
#pragma omp taskgroup
    for (int task = available_threads(); task > 0; --task) {
#pragma omp task shared(work)
      work();
    }
    return;
  }
#pragma omp parallel
#endif
  work();
}

SPATIALFIT_INLINE void run_on_threads(Index count, const std::function<void(Index)>& body) {
  std::atomic<Index> next = 0;
  std::atomic<Index> first_failure = count;
  std::exception_ptr failure;
  std::mutex mutex;
  run_on_team([&] {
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

SPATIALFIT_INLINE void run_side_by_side(std::initializer_list<std::function<void()>> jobs) {
  const bool threaded = jobs.size() > 1 && available_threads() > 1;
  parallel_for(std::ssize(jobs), [&](Index i) {
    const JobScope job{threaded};
    std::data(jobs)[i]();
  });
}

inline void set_threads([[maybe_unused]] int threads) {
#ifdef _OPENMP
  omp_set_num_threads(threads);  // a setting of the calling thread alone
#endif
}

SPATIALFIT_INLINE SerialScope::SerialScope() : threads_{available_threads()} {
  if (threads_ > 1) set_threads(1);
}

SPATIALFIT_INLINE SerialScope::~SerialScope() {
  if (threads_ > 1) set_threads(threads_);
}

}  // namespace spatialfit::detail
