/// The named correlation functions in closed form, over arrays. Each takes the shape, if only to ignore it.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <numbers>

#include <unsupported/Eigen/SpecialFunctions>

#include <spatialfit/covariance/detail/family.hpp>

namespace spatialfit::detail::kernels {

/// KernelArrays as Eigen arrays. Setting a derivative that is not wanted computes nothing.
struct Arrays {
  using Output = Eigen::Map<Eigen::ArrayXd>;

  explicit Arrays(const KernelArrays& arrays)
      : raw{arrays}, e{arrays.e, arrays.count}, value{arrays.value, arrays.count} {}

  template <class Expression>
  void set_slope(const Eigen::ArrayBase<Expression>& slope) const {
    if (raw.slope) Output{raw.slope, raw.count} = slope;
  }
  template <class Expression>
  void set_shape_slope(const Eigen::ArrayBase<Expression>& slope) const {
    if (raw.shape_slope) Output{raw.shape_slope, raw.count} = slope;
  }

  KernelArrays raw;
  Eigen::Map<const Eigen::ArrayXd> e;
  Output value;
};

/// exp(-x), but 0 below 1e-150, as subnormal numbers would slow a factorisation down.
template <class Expression>
auto decay(const Eigen::ArrayBase<Expression>& x) {
  return ((-x.min(350.0)).exp() - 1e-150).max(0.0);
}

inline void exponential(Arrays a, double /*shape*/) {
  a.value = decay(a.e);
  a.set_slope(-a.e * a.value);
}

inline void gaussian(Arrays a, double /*shape*/) {
  a.value = decay(a.e.square());
  a.set_slope(-2.0 * a.e.square() * a.value);
}

inline void powered_exponential(Arrays a, double shape) {
  const auto log_e = a.e.max(1e-300).log();
  const auto power = (shape * log_e).exp() * (a.e * 1e300).min(1.0);  // e^shape, and 0 at 0
  a.value = power;
  a.set_slope(-shape * a.value * decay(a.value));
  a.set_shape_slope(-log_e * a.value * decay(a.value));
  a.value = decay(a.value);
}

// The compact functions are written in factors of 1 - u, which are exactly 0 from the range on.

inline void spherical(Arrays a, double /*shape*/) {
  const auto u = a.e.min(1.0);
  a.value = (1.0 - u).square() * (1.0 + 0.5 * u);
  a.set_slope(-1.5 * u * (1.0 - u.square()));
}

inline void triangular(Arrays a, double /*shape*/) {
  a.value = 1.0 - a.e.min(1.0);
  a.set_slope((a.e < 1.0).select(-a.e, 0.0));
}

inline void circular(Arrays a, double /*shape*/) {
  const auto u = a.e.min(1.0);
  const auto chord = u * ((1.0 - u) * (1.0 + u)).sqrt();
  a.value = (u.acos() - chord) / (0.5 * std::numbers::pi);
  a.set_slope(-4.0 * std::numbers::inv_pi * chord);
}

inline void cubic(Arrays a, double /*shape*/) {
  const auto u = a.e.min(1.0);
  a.value = (1.0 - u).square().square() * (1.0 + u * (4.0 + u * (3.0 + 0.75 * u)));
  a.set_slope(-u.square() * (1.0 - u).cube() * (14.0 + u * (15.75 + 5.25 * u)));
}

inline void pentaspherical(Arrays a, double /*shape*/) {
  const auto u = a.e.min(1.0);
  a.value = (1.0 - u).cube() * (1.0 + u * (1.125 + 0.375 * u));
  a.set_slope(-1.875 * u * (1.0 - u.square()).square());
}

inline void cosine(Arrays a, double /*shape*/) {
  a.value = a.e.cos();
  a.set_slope(-a.e * a.e.sin());
}

inline void wave(Arrays a, double /*shape*/) {
  a.value = a.e.max(1e-100).sin() / a.e.max(1e-100);
  a.set_slope(a.e.cos() - a.value);
}

inline void bessel(Arrays a, double /*shape*/) {
  a.value = Eigen::bessel_j0(a.e);
  a.set_slope(-a.e * Eigen::bessel_j1(a.e));
}

/// For value = (1 + e^2)^-power.
inline void set_rational_slope(const Arrays& a, double power) {
  a.set_slope(-2.0 * power * a.value * (a.e.square() / (1.0 + a.e.square())));
}

inline void gravity(Arrays a, double /*shape*/) {
  a.value = (1.0 + a.e.square()).sqrt().inverse();
  set_rational_slope(a, 0.5);
}

inline void rational_quadratic(Arrays a, double /*shape*/) {
  a.value = (1.0 + a.e.square()).inverse();
  set_rational_slope(a, 1.0);
}

inline void magnetic(Arrays a, double /*shape*/) {
  a.value = (1.0 + a.e.square()).sqrt().inverse().cube();
  set_rational_slope(a, 1.5);
}

inline void cauchy(Arrays a, double shape) {
  // log(1 + e^2) from the vectorised logarithm, with the rounding of the sum put back.
  const auto sum = 1.0 + a.e.square();
  a.value = sum.log() + (a.e.square() - (sum - 1.0)) / sum;
  a.set_shape_slope(-a.value * decay(shape * a.value));
  a.value = decay(shape * a.value);
  set_rational_slope(a, shape);
}

inline void none(Arrays a, double /*shape*/) {
  a.value.setZero();
  a.set_slope(a.value);
}

}  // namespace spatialfit::detail::kernels
