/// Parallel loops: on OpenMP threads where OpenMP is enabled, and serial otherwise or inside another parallel loop.
/// The division of the work never depends on the number of threads, so neither do results, provided that each
/// iteration writes its own output and sums are taken afterwards in order.
#pragma once

#include <algorithm>
#include <concepts>
#include <functional>
#include <initializer_list>

#include <spatialfit/core/types.hpp>

namespace spatialfit::detail {

/// The threads that a parallel loop started here would use.
[[nodiscard]] int available_threads();

void run_on_threads(Index count, const std::function<void(Index)>& body);

/// Calls body(i) for i in [0, count), handing out iterations in order as threads fall free. If some throw, later ones
/// are skipped and the exception of the lowest i is rethrown.
template <std::invocable<Index> Body>
void parallel_for(Index count, Body&& body) {
  if (count > 1 && available_threads() > 1) return run_on_threads(count, std::ref(body));
  for (Index i = 0; i < count; ++i) body(i);
}

[[nodiscard]] constexpr Index chunk_count(Index count, Index chunk) { return (count + chunk - 1) / chunk; }

/// Calls body(begin, end) for consecutive ranges of `chunk` iterations; begin / chunk numbers the range.
template <std::invocable<Index, Index> Body>
void parallel_chunks(Index count, Index chunk, Body&& body) {
  parallel_for(chunk_count(count, chunk), [&](Index i) { body(i * chunk, std::min(count, (i + 1) * chunk)); });
}

/// Runs a few unlike jobs at once. Loops inside them stay parallel: a thread without a job helps with those.
void run_side_by_side(std::initializer_list<std::function<void()>> jobs);

/// While it lives, the calling thread starts no others. Eigen's threaded matrix product blocks its sums by the number
/// of threads, so code that reaches it holds one of these.
class SerialScope {
 public:
  SerialScope();
  ~SerialScope();
  SerialScope(const SerialScope&) = delete;
  SerialScope& operator=(const SerialScope&) = delete;

 private:
  int threads_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/core/detail/parallel.ipp>
#endif
