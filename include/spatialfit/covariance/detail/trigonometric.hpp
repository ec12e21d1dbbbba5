/// The named correlation functions that need a trigonometric or Bessel function. Those are evaluated one distance at a
/// time, so they are compiled once, and not for each instruction set as the other named functions are.
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

#include <unsupported/Eigen/SpecialFunctions>

#include <spatialfit/covariance/detail/family.hpp>

namespace spatialfit::detail::trigonometric {

inline void circular(const KernelArrays& arrays) {
  for (Index i = 0; i < arrays.count; ++i) {
    const double u = std::min(arrays.e[i], 1.0);
    const double chord = u * std::sqrt((1.0 - u) * (1.0 + u));
    arrays.value[i] = (std::acos(u) - chord) / (0.5 * std::numbers::pi);
    if (arrays.slope) arrays.slope[i] = -4.0 * std::numbers::inv_pi * chord;
  }
}

inline void cosine(const KernelArrays& arrays) {
  for (Index i = 0; i < arrays.count; ++i) {
    const double e = arrays.e[i];
    arrays.value[i] = std::cos(e);
    if (arrays.slope) arrays.slope[i] = -e * std::sin(e);
  }
}

inline void wave(const KernelArrays& arrays) {
  for (Index i = 0; i < arrays.count; ++i) {
    const double e = arrays.e[i];
    arrays.value[i] = e == 0.0 ? 1.0 : std::sin(e) / e;
    if (arrays.slope) arrays.slope[i] = std::cos(e) - arrays.value[i];
  }
}

inline void bessel(const KernelArrays& arrays) {
  for (Index i = 0; i < arrays.count; ++i) {
    const double e = arrays.e[i];
    arrays.value[i] = Eigen::numext::bessel_j0(e);
    if (arrays.slope) arrays.slope[i] = -e * Eigen::numext::bessel_j1(e);
  }
}

}  // namespace spatialfit::detail::trigonometric
