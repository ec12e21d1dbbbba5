// The kernels are compiled here once for each instruction set, each time in a namespace of its own and with that set
// switched on for those functions alone. The width of a namespace never follows the compiler's flags, so files that
// were built with different flags agree on what each symbol does.
#pragma once

#include <spatialfit/linalg/detail/kernels/prelude.hpp>
#include <spatialfit/linalg/detail/kernels/table.hpp>

#if !defined(__GNUC__) || defined(__i386__) || defined(SPATIALFIT_SCALAR_KERNELS)

#include <spatialfit/linalg/detail/kernels/scalar.hpp>

SPATIALFIT_INLINE const spatialfit::detail::Kernels& spatialfit::detail::widest_kernels(Index /*most_lanes*/) {
  return scalar::table;
}

#else

// NOLINTBEGIN(readability-duplicate-include)
namespace spatialfit::detail::baseline {
#ifdef __aarch64__
inline constexpr Index lanes = 2, registers = 32;
#else
inline constexpr Index lanes = 2, registers = 16;
#endif
#include <spatialfit/linalg/detail/kernels/pack.kernel.hpp>
#include <spatialfit/linalg/detail/kernels/set.kernel.hpp>
}  // namespace spatialfit::detail::baseline

#ifdef __x86_64__
SPATIALFIT_BEGIN_TARGET("avx2,fma")
namespace spatialfit::detail::avx2 {
inline constexpr Index lanes = 4, registers = 16;
#include <spatialfit/linalg/detail/kernels/pack.kernel.hpp>
#include <spatialfit/linalg/detail/kernels/set.kernel.hpp>
}  // namespace spatialfit::detail::avx2
SPATIALFIT_END_TARGET

SPATIALFIT_BEGIN_TARGET("avx2,fma,avx512f,avx512dq,avx512vl")
namespace spatialfit::detail::avx512 {
inline constexpr Index lanes = 8, registers = 32;
#include <spatialfit/linalg/detail/kernels/pack.kernel.hpp>
#include <spatialfit/linalg/detail/kernels/set.kernel.hpp>
}  // namespace spatialfit::detail::avx512
SPATIALFIT_END_TARGET
#endif
// NOLINTEND(readability-duplicate-include)

SPATIALFIT_INLINE const spatialfit::detail::Kernels& spatialfit::detail::widest_kernels(
    [[maybe_unused]] Index most_lanes) {
#ifdef __x86_64__
  __builtin_cpu_init();  // The caller may be a static initialiser that runs before the compiler's own.
  const bool has_avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  const bool has_avx512 = has_avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
                          __builtin_cpu_supports("avx512vl");
  if (has_avx512 && most_lanes >= avx512::lanes) return avx512::table;
  if (has_avx2 && most_lanes >= avx2::lanes) return avx2::table;
#endif
  return baseline::table;
}

#endif
