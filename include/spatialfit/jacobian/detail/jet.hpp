/// A function of one variable at a point, with its first two derivatives.
#pragma once

#include <functional>

namespace spatialfit::detail {

struct Jet {
  double value = 0.0;
  double slope = 0.0;
  double curvature = 0.0;

  friend constexpr Jet operator+(const Jet& a, const Jet& b) {
    return {a.value + b.value, a.slope + b.slope, a.curvature + b.curvature};
  }
  friend constexpr Jet operator*(double factor, const Jet& a) {
    return {factor * a.value, factor * a.slope, factor * a.curvature};
  }

  /// Takes one step of Horner's rule, from this jet of p(x) to that of constant + (x - node) p(x).
  [[nodiscard]] constexpr Jet nested(double constant, double x_minus_node) const {
    return {constant + x_minus_node * value, value + x_minus_node * slope, 2 * slope + x_minus_node * curvature};
  }
};

using JetFunction = std::function<Jet(double)>;

}  // namespace spatialfit::detail
