/// Which of the processor's vector instructions the library uses. One program holds its innermost loops for each set
/// below, whatever flags it was compiled with, and takes the widest that the processor has. The sets round differently,
/// so a study that must give the same bits on unlike machines caps them at one that all have.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <string_view>

#include <spatialfit/core/config.hpp>

namespace spatialfit {

/// The sets, from narrowest to widest.
enum class KernelSet {
  Baseline,  ///< What every processor of its family has: SSE2 on x86-64, and NEON on aarch64.
  Avx2,      ///< AVX2 with FMA.
  Avx512,    ///< AVX-512 F, DQ and VL.
};

/// The set in use.
[[nodiscard]] KernelSet kernel_set();

/// Returns "baseline", "avx2" or "avx512".
[[nodiscard]] std::string_view kernel_set_name(KernelSet set);

/// From now on the whole process uses the widest set that the processor has, up to `widest`. This replaces any earlier
/// cap. Work that is under way on other threads stays right, but may round as either set does.
void cap_kernel_set(KernelSet widest);

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/linalg/impl/kernels.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
