#pragma once

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/linalg/detail/kernels/table.hpp>
#include <spatialfit/linalg/kernels.hpp>

namespace spatialfit {

SPATIALFIT_INLINE KernelSet kernel_set() {
  const Index lanes = detail::kernels().lanes;
  return lanes == 8 ? KernelSet::Avx512 : lanes == 4 ? KernelSet::Avx2 : KernelSet::Baseline;
}

SPATIALFIT_INLINE std::string_view kernel_set_name(KernelSet set) {
  detail::check_within("kernel_set_name", "set", static_cast<int>(set), {0.0, static_cast<int>(KernelSet::Avx512)});
  return set == KernelSet::Avx512 ? "avx512" : set == KernelSet::Avx2 ? "avx2" : "baseline";
}

SPATIALFIT_INLINE void cap_kernel_set(KernelSet widest) {
  const auto rank = static_cast<int>(widest);
  detail::check_within("cap_kernel_set", "widest", rank, {0.0, static_cast<int>(KernelSet::Avx512)});
  detail::kernels_in_use = &detail::widest_kernels(Index{2} << rank);  // Each set has twice the lanes of the last.
}

}  // namespace spatialfit
