/// Timing, and the "name value" lines that compare.py reads.
#pragma once

#include <algorithm>
#include <chrono>
#include <concepts>
#include <cstdio>
#include <limits>

namespace bench {

inline void report(const char* name, double value) { std::printf("%s %.17g\n", name, value); }

/// Reports the best of up to five runs within three seconds, divided by `count`, and returns the last result.
template <std::invocable Work>
auto timed(const Work& work, double count = 1) {
  double best = std::numeric_limits<double>::infinity();
  double total = 0;
  for (int run = 1;; ++run) {
    const auto start = std::chrono::steady_clock::now();
    auto result = work();
    const double seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    best = std::min(best, seconds);
    total += seconds;
    if (run == 5 || total >= 3) {
      report("seconds", best / count);
      return result;
    }
  }
}

}  // namespace bench
