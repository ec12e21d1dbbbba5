// A Pack is a vector of `lanes` doubles. Arithmetic, comparisons and ?: act lane by lane, and a scalar operand is
// repeated in every lane. Bits is the same vector as integers.

using Pack = double __attribute__((vector_size(lanes * sizeof(double))));
using Bits = std::uint64_t __attribute__((vector_size(lanes * sizeof(double))));

/// The intrinsic for this one instruction would cost every user the parsing of <immintrin.h>.
SPATIALFIT_PACKED Pack square_root(Pack x) {
#if defined(__x86_64__)
  if constexpr (lanes == 2) __asm__("sqrtpd %0, %0" : "+x"(x));
  if constexpr (lanes > 2) __asm__("vsqrtpd %0, %0" : "+x"(x));
#elif defined(__aarch64__)
  __asm__("fsqrt %0.2d, %0.2d" : "+w"(x));
#else
  for (Index lane = 0; lane < lanes; ++lane) x[lane] = std::sqrt(x[lane]);
#endif
  return x;
}

SPATIALFIT_PACKED void prefetch(const double* address) { __builtin_prefetch(address); }
