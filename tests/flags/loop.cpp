// check.sh compiles this file several times, with different flags and a different name for its function.
#include <atomic>

#include <spatialfit/core/detail/parallel.hpp>

#ifndef LOOP
#define LOOP first_loop
#endif

/// Returns the number of threads that the library offers here, or 0 if its loops miss a step.
extern "C" [[gnu::visibility("default")]] int LOOP() {
  namespace detail = spatialfit::detail;
  std::atomic<spatialfit::Index> sum = 0;
  const auto job = [&sum] { detail::parallel_for(100, [&sum](spatialfit::Index i) { sum += i; }); };
  detail::run_side_by_side({job, job});
  { const detail::SerialScope serial; }
  return sum == 9900 ? detail::available_threads() : 0;
}
