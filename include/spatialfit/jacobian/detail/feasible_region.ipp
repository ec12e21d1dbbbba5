#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include <spatialfit/core/detail/lazy.hpp>
#include <spatialfit/core/error.hpp>
#include <spatialfit/jacobian/detail/feasible_region.hpp>
#include <spatialfit/linalg/detail/spectrum/extremes.hpp>

namespace spatialfit::detail {
namespace feasible {

/// Closer than this to an end, relatively, rounding decides on which side rho falls.
inline constexpr double rounding = 1e-13;

/// Whether W is non-negative and all its rows but the islands have one sum.
inline bool has_equal_row_sums(const Weights& weights) {
  const Eigen::VectorXd& sums = weights.row_sums();
  return (weights.matrix().coeffs() >= 0.0).all() &&
         (sums.array() == 0.0 || sums.array() >= (1.0 - rounding) * sums.maxCoeff()).all();
}

/// The least or greatest real part or, if the iteration fails, a bound on it, which only narrows the interval.
inline double extreme_real_part(const Weights& weights, double side) {
  const auto extreme = side < 0.0 ? least_real_part : greatest_real_part;
  const bool known_from_sums = side > 0.0 && has_equal_row_sums(weights);
  if (known_from_sums || !weights.is_similar_to_symmetric()) return extreme(weights.matrix(), Symmetry::General).value;
  return extreme(weights.symmetric_form().matrix, Symmetry::Symmetric).value;
}

}  // namespace feasible

// Collatz and Wielandt: max_i (|W| x)_i / x_i is a bound for any x > 0, and is sharp at the Perron vector. Geometric
// means approach that vector without the oscillation that hubs cause in the power method.
SPATIALFIT_INLINE double spectral_bound(const Weights& weights) {
  if (weights.matrix().nonZeros() == 0) return 0.0;
  if (feasible::has_equal_row_sums(weights)) return weights.row_sums().maxCoeff();
  Eigen::VectorXd x = Eigen::VectorXd::Ones(weights.size());
  Eigen::VectorXd ratio(weights.size());
  double bound = infinity;
  for (int round = 0; round < 8; ++round) {
    ratio.noalias() = weights.matrix().cwiseAbs() * x;
    ratio.array() /= x.array();
    const double greatest = ratio.maxCoeff();
    if (greatest > 0.995 * bound) return std::min(bound, greatest);
    bound = greatest;
    x.array() *= (ratio.array() / bound).max(1e-4).sqrt();
  }
  return bound;
}

struct FeasibleRegion::Ends {
  std::function<double(double)> find;
  Lazy<double> lower;
  Lazy<double> upper;

  explicit Ends(std::function<double(double)> finder) : find{std::move(finder)} {}
};

SPATIALFIT_INLINE FeasibleRegion::FeasibleRegion(const Weights& weights) {
  const double bound = spectral_bound(weights);
  radius_ = bound > 0.0 ? 1.0 / bound : 1.0;
  ends_ = std::make_shared<const Ends>([weights, bound](double side) {
    const double outward = std::min(side * feasible::extreme_real_part(weights, side), bound);
    return outward > feasible::rounding * bound ? side / outward : side * infinity;
  });
}

SPATIALFIT_INLINE FeasibleRegion::FeasibleRegion(Interval interval, double radius)
    : radius_{std::min({std::isfinite(radius) ? radius : 1.0, -interval.lower, interval.upper})},
      ends_{std::make_shared<const Ends>(
          [interval](double side) { return side < 0.0 ? interval.lower : interval.upper; })} {}

SPATIALFIT_INLINE double FeasibleRegion::end(double side) const {
  return (side < 0.0 ? ends_->lower : ends_->upper).get([&] { return ends_->find(side < 0.0 ? -1.0 : 1.0); });
}

SPATIALFIT_INLINE bool FeasibleRegion::contains(double rho) const {
  const double size = std::abs(rho) * (1.0 + feasible::rounding);
  return size < radius_ || (std::isfinite(rho) && size < std::abs(end(rho)));
}

SPATIALFIT_INLINE void FeasibleRegion::require(std::string_view where, double rho) const {
  if (contains(rho)) return;
  throw InvalidArgument(message(where, ": rho is ", rho, "; it must lie strictly inside the feasible interval of W, (",
                                end(-1.0), ", ", end(1.0), ")"));
}

// The reciprocal of an eigenvalue lies outside the circle of the radius, and also outside the two circles whose
// diameters join 0 to the ends.
SPATIALFIT_INLINE double FeasibleRegion::reach(double rho) const {
  const double size = std::abs(rho);
  if (size <= 0.97 * radius_) return radius_ - size;
  return contains(rho) ? std::min(size, std::abs(end(rho)) - size) : 0.0;
}

}  // namespace spatialfit::detail
