/// Timing, and the "name value" lines that compare.py reads.
#pragma once

#include <algorithm>
#include <chrono>
#include <concepts>
#include <cstdio>
#include <limits>

namespace bench {

inline void report(const char* name, double value) { std::printf("%s %.17g\n", name, value); }

/// Reports the best run of two seconds of repeats, divided by `count`, and returns the last result.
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
    if (total >= 2) {
      report("seconds", best / count);
      return result;
    }
  }
}

}  // namespace bench
