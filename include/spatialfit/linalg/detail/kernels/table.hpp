/// The kernels: every loop whose speed depends on the width of the processor's vectors. They are written once, in the
/// files *.kernel.hpp, and table.ipp compiles them for each instruction set. kernels() is the table of the set in use.
#pragma once

#include <atomic>

#include <spatialfit/linalg/detail/kernels/signatures.hpp>

namespace spatialfit::detail {

/// The table in use, or null until the first call. It is the library's only process-wide setting.
inline std::atomic<const Kernels*> kernels_in_use{nullptr};

/// The widest set that this processor can run and that has at most `most_lanes` lanes, or else the baseline.
[[nodiscard]] const Kernels& widest_kernels(Index most_lanes);

[[nodiscard]] inline const Kernels& kernels() {
  if (const Kernels* const table = kernels_in_use.load(std::memory_order_relaxed)) [[likely]]
    return *table;
  const Kernels* none = nullptr;
  kernels_in_use.compare_exchange_strong(none, &widest_kernels(max_lanes));  // A cap that was set meanwhile stays.
  return *kernels_in_use.load();
}

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/linalg/detail/kernels/table.ipp>
#endif
