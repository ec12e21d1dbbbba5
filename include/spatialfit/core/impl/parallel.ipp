#pragma once

#include <atomic>
#include <exception>
#include <mutex>

#ifdef _OPENMP
#include <omp.h>
#endif

#include <spatialfit/core/parallel.hpp>

namespace spatialfit::detail {

SPATIALFIT_INLINE int available_threads() {
#ifdef _OPENMP
  return omp_in_parallel() != 0 ? 1 : omp_get_max_threads();
#else
  return 1;
#endif
}

SPATIALFIT_INLINE void run_on_threads(Index count, const std::function<void(Index)>& body) {
  std::atomic<Index> first_failure = count;
  std::exception_ptr failure;
  std::mutex mutex;
#ifdef _OPENMP
#pragma omp parallel for schedule(dynamic)
#endif
  for (Index i = 0; i < count; ++i) {
    if (i > first_failure) continue;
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
  if (failure) std::rethrow_exception(failure);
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
