/// The kernels in standard C++ alone, with one number to a pack. They serve compilers without GNU vector types, and
/// any compiler if SPATIALFIT_SCALAR_KERNELS is defined.
#pragma once

#include <spatialfit/linalg/detail/kernels/prelude.hpp>

namespace spatialfit::detail::scalar {

inline constexpr Index lanes = 1, registers = 16;

using Pack = double;
using Bits = std::uint64_t;

inline Pack square_root(Pack x) { return std::sqrt(x); }
inline void prefetch(const double* /*address*/) {}

#include <spatialfit/linalg/detail/kernels/set.kernel.hpp>

}  // namespace spatialfit::detail::scalar
