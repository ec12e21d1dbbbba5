/// The vocabulary that every module shares.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <cstddef>
#include <iterator>
#include <limits>

#include <Eigen/Core>

#include <spatialfit/core/config.hpp>
#include <spatialfit/core/detail/link_guard.hpp>

namespace spatialfit {

using Index = Eigen::Index;

/// A read-only argument binds to a vector, a matrix or a block of one without a copy, and evaluates an expression.
using VectorRef = const Eigen::Ref<const Eigen::VectorXd>&;
using MatrixRef = const Eigen::Ref<const Eigen::MatrixXd>&;

/// A range of real numbers. Whether the ends belong to it is said where it is used.
struct Interval {
  double lower = 0.0;
  double upper = 0.0;

  [[nodiscard]] constexpr double width() const { return upper - lower; }
  [[nodiscard]] constexpr bool contains(double x) const { return lower <= x && x <= upper; }
  [[nodiscard]] constexpr bool strictly_contains(double x) const { return lower < x && x < upper; }
  friend constexpr bool operator==(const Interval&, const Interval&) = default;
};

namespace detail {

inline constexpr double nan = std::numeric_limits<double>::quiet_NaN();
inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr double epsilon = std::numeric_limits<double>::epsilon();

[[nodiscard]] constexpr double square(double x) { return x * x; }

}  // namespace detail
}  // namespace spatialfit

#include <spatialfit/core/detail/epilogue.hpp>
