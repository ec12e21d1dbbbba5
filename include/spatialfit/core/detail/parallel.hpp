/// Parallel loops. They run on OpenMP's threads where it is enabled, and serially inside another parallel loop or in a
/// forked process. The division of the work never depends on the number of threads, so neither do results, provided
/// that each iteration writes its own output and sums are taken afterwards in order.
#pragma once

#include <algorithm>
#include <initializer_list>

#include <spatialfit/core/detail/function_ref.hpp>
#include <spatialfit/core/types.hpp>

namespace spatialfit::detail {

/// Returns the number of threads that a parallel loop started here would use.
[[nodiscard]] int available_threads();

/// Calls body(i) for i in [0, count), handing out iterations in order as threads fall free. If some throw, later ones
/// are skipped and the exception of the lowest i is rethrown.
void parallel_for(Index count, FunctionRef<void(Index)> body);

[[nodiscard]] constexpr Index chunk_count(Index count, Index chunk) { return (count + chunk - 1) / chunk; }

/// Calls body(begin, end) for consecutive ranges of `chunk` iterations; begin / chunk numbers the range.
void parallel_chunks(Index count, Index chunk, FunctionRef<void(Index, Index)> body);

/// Runs a few different jobs at once. From OpenMP 4.0 on, a thread without a job helps with the loops inside them.
void run_side_by_side(std::initializer_list<FunctionRef<void()>> jobs);

struct ThreadRuntime;

/// While it lives, the calling thread starts no others. Eigen's threaded matrix product blocks its sums by the number
/// of threads, so code that may reach that product holds one of these.
class SerialScope {
 public:
  SerialScope();
  ~SerialScope();
  SerialScope(const SerialScope&) = delete;
  SerialScope& operator=(const SerialScope&) = delete;

 private:
  const ThreadRuntime* runtime_;
  int threads_before_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/core/detail/parallel.ipp>
#endif
