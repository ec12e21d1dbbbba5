/// Timing, and the "name value" lines that compare.py reads.
#pragma once

#include <algorithm>
#include <chrono>
#include <concepts>
#include <cstdio>
#include <limits>

namespace bench {

inline void report(const char* name, double value) { std::printf("%s %.17g\n", name, value); }

/// The work is repeated for this many seconds. By default it runs once, cold, as a user's one fit does.
inline double repeat_seconds = 0.0;

/// Reports the time of the best run, divided by `count`, and returns the last result.
template <std::invocable Work>
auto timed(const Work& work, double count = 1) {
  double best = std::numeric_limits<double>::infinity();
  double total = 0;
  while (true) {
    const auto start = std::chrono::steady_clock::now();
    auto result = work();
    const double seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    best = std::min(best, seconds);
    total += seconds;
    if (total >= repeat_seconds) {
      report("seconds", best / count);
      return result;
    }
  }
}

}  // namespace bench
