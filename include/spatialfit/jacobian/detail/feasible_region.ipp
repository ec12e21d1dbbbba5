#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include <spatialfit/core/detail/lazy.hpp>
#include <spatialfit/core/error.hpp>
#include <spatialfit/jacobian/detail/feasible_region.hpp>
#include <spatialfit/linalg/detail/sparse/algebra.hpp>
#include <spatialfit/linalg/detail/spectrum/extremes.hpp>

namespace spatialfit::detail {
namespace feasible {

/// Closer than this to an end, relatively, rounding decides on which side rho falls.
inline constexpr double rounding = 1e-13;

/// Whether W is non-negative and all its rows but the islands have one sum.
inline bool has_equal_row_sums(const Weights& weights) {
  const double least = (1.0 - rounding) * view(weights.row_sums()).largest();
  for (Index i = 0; i < weights.size(); ++i) {
    if (weights.row_sums()[i] != 0.0 && weights.row_sums()[i] < least) return false;
  }
  return stored_values(weights.matrix()).smallest() >= 0.0;
}

/// The least or greatest real part or, if the iteration fails, a bound on it, which only narrows the interval.
inline double extreme_real_part(const Weights& weights, double side) {
  const bool known_from_sums = side > 0.0 && has_equal_row_sums(weights);
  const bool symmetric = !known_from_sums && weights.is_similar_to_symmetric();
  const SparseMatrix& matrix = symmetric ? weights.symmetric_form().matrix : weights.matrix();
  const Symmetry symmetry = symmetric ? Symmetry::Symmetric : Symmetry::General;
  return (side < 0.0 ? least_real_part(matrix, symmetry) : greatest_real_part(matrix, symmetry)).value;
}

}  // namespace feasible

// By Collatz and Wielandt, max_i (|W| x)_i / x_i is a bound for any x > 0, and is sharp at the Perron vector. Geometric
// means approach that vector without the oscillation that hubs cause in the power method.
SPATIALFIT_INLINE double spectral_bound(const Weights& weights) {
  constexpr int most_rounds = 8;
  constexpr double worthwhile = 0.995;  // A round that leaves more of the bound than this is the last.
  constexpr double least_ratio = 1e-4;  // This floor keeps x positive at islands.
  if (weights.matrix().nonZeros() == 0) return 0.0;
  if (feasible::has_equal_row_sums(weights)) return view(weights.row_sums()).largest();
  Eigen::VectorXd x = Eigen::VectorXd::Ones(weights.size());
  double bound = infinity;
  for (int round = 0; round < most_rounds; ++round) {
    Eigen::VectorXd ratio = multiply_absolute(weights.matrix(), x);
    view(ratio) /= x;
    const double greatest = view(ratio).largest();
    if (greatest > worthwhile * bound) return std::min(bound, greatest);
    bound = greatest;
    for (Index i = 0; i < x.size(); ++i) x[i] *= std::sqrt(std::max(ratio[i] / bound, least_ratio));
  }
  return bound;
}

/// The ends are given, or else each is found from the weights on first need.
struct FeasibleRegion::Ends {
  Interval given{};
  std::optional<Weights> weights{};
  double bound = 0.0;
  Lazy<double> lower{};
  Lazy<double> upper{};

  [[nodiscard]] double at(double side) const {
    if (!weights) return side < 0.0 ? given.lower : given.upper;
    return (side < 0.0 ? lower : upper).get([&] {
      const double outward = std::min(side * feasible::extreme_real_part(*weights, side), bound);
      return outward > feasible::rounding * bound ? side / outward : side * infinity;
    });
  }
};

SPATIALFIT_INLINE FeasibleRegion::FeasibleRegion(const Weights& weights)
    : ends_{new Ends{.weights = weights, .bound = spectral_bound(weights)}} {
  radius_ = ends_->bound > 0.0 ? 1.0 / ends_->bound : 1.0;
}

SPATIALFIT_INLINE FeasibleRegion::FeasibleRegion(Interval interval, double radius)
    : radius_{std::min({std::isfinite(radius) ? radius : 1.0, -interval.lower, interval.upper})},
      ends_{new Ends{.given = interval}} {}

SPATIALFIT_INLINE FeasibleRegion FeasibleRegion::mirrored() const {
  FeasibleRegion mirror = *this;
  mirror.sign_ = -sign_;
  return mirror;
}

SPATIALFIT_INLINE double FeasibleRegion::end(double side) const {
  return sign_ * ends_->at(side < 0.0 ? -sign_ : sign_);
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
SPATIALFIT_INLINE double FeasibleRegion::singularity_distance(double rho) const {
  constexpr double without_ends = 0.97;  // Up to this share of the radius, a better answer is not worth an eigenvalue.
  const double size = std::abs(rho);
  if (size <= without_ends * radius_) return radius_ - size;
  return contains(rho) ? std::min(size, std::abs(end(rho)) - size) : 0.0;
}

}  // namespace spatialfit::detail
