/// The widest vector of doubles that the target offers, as a value type with +, - and * (also by a scalar).
#pragma once

#include <cstdint>
#include <cstring>

#include <spatialfit/core/types.hpp>

#if defined(__clang__)
#define SPATIALFIT_UNROLL _Pragma("unroll")
#elif defined(__GNUC__)
#define SPATIALFIT_UNROLL _Pragma("GCC unroll 32")
#else
#define SPATIALFIT_UNROLL
#endif

namespace spatialfit::detail::simd {

#if defined(__AVX512F__)
inline constexpr Index lanes = 8, registers = 32;
#elif defined(__AVX__)
inline constexpr Index lanes = 4, registers = 16;
#elif defined(__aarch64__)
inline constexpr Index lanes = 2, registers = 32;
#elif defined(__GNUC__)
inline constexpr Index lanes = 2, registers = 16;
#else
inline constexpr Index lanes = 1, registers = 16;
#endif

#ifdef __GNUC__
using Pack = double __attribute__((vector_size(lanes * sizeof(double))));
using Bits = std::int64_t __attribute__((vector_size(sizeof(Pack))));
#else
using Pack = double;
using Bits = std::int64_t;
#endif

/// Neither needs an aligned address.
inline Pack load(const double* from) {
  Pack pack;
  std::memcpy(&pack, from, sizeof pack);
  return pack;
}
inline void store(double* to, Pack pack) { std::memcpy(to, &pack, sizeof pack); }

/// Entries of a factor fade with distance, and many processors take a hundred times as long over subnormal numbers.
/// This zeroes what could make one in a product.
inline Pack flushed(Pack x) {
  constexpr double tiny = 1e-150;
  return (x < tiny && x > -tiny) ? Pack{} : x;
}

}  // namespace spatialfit::detail::simd
