#pragma once

#include <algorithm>
#include <cmath>

#include <spatialfit/core/detail/huge_pages.hpp>
#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/jacobian/detail/frobenius.hpp>
#include <spatialfit/jacobian/detail/interpolant.hpp>

namespace spatialfit::detail {

SPATIALFIT_INLINE CountedValue Frobenius::operator()(double rho, const Jet& curve, double accuracy) const {
  std::optional<CountedValue> found;
  if (!is_small_or_dense(filter_.weights()) && filter_.pattern().symmetry() == Symmetry::Symmetric) {
    found = by_scaling(rho, curve, accuracy);
    // A hub leaves only the n solves to fall back on, and a few digits are not worth those.
    for (double looser = 4 * accuracy; !found && looser <= 2e-6 && !normal_.is_sparse(); looser *= 4) {
      found = by_scaling(rho, curve, looser);
    }
  }
  if (!found && normal_.is_sparse()) found = by_normal_difference(rho, curve, accuracy);
  return found ? *found : general(rho);
}

// With p steps h, 2h, ... and extrapolation, truncation is at most (p!)^2 (2h / reach)^2p / (p + 1), relatively. That
// sets h, and the order rises until rounding in the log-determinants is small enough too.
SPATIALFIT_INLINE std::optional<CountedValue> Frobenius::by_scaling(double rho, const Jet& curve,
                                                                    double accuracy) const {
  const Eigen::VectorXd& d = filter_.weights().symmetric_form().diagonal;
  const auto n = static_cast<double>(d.size());
  const double gg = -curve.curvature;
  const double reach = region_.reach(rho);
  const double spread = d.maxCoeff() / d.minCoeff();
  double factorial = 1.0;
  for (int order = 1; order <= 4; ++order) {
    factorial *= order;
    const double step = std::min(reach / 2 * std::pow((order + 1) * accuracy / square(factorial), 0.5 / order),
                                 std::abs(rho) / (4 * order));
    const double rounding =
        epsilon * (std::abs(curve.value) + std::sqrt(n) + std::abs(rho) * std::sqrt(gg) + n * step / std::abs(rho));
    if (!(rounding * spread < accuracy * square(step) * gg)) continue;
    Eigen::VectorXd differences(order);
    for (int k = 0; k < order; ++k) differences[k] = mixed_difference(rho, (k + 1) * step);
    const Interpolant in_squared_step{Eigen::ArrayXd::LinSpaced(order, 1, order).square(), differences};
    return CountedValue{in_squared_step(0.0).value, 4 * order};
  }
  return std::nullopt;
}

// For a diagonal R with the sign of rho, log|I - S R| = log|rho R^-1 - rho S| - log|rho R^-1|.
SPATIALFIT_INLINE double Frobenius::mixed_difference(double rho, double step) const {
  const auto d = filter_.weights().symmetric_form().diagonal.array();
  const double s = step / d.maxCoeff();
  const double t = step * d.minCoeff();
  const LargeBuffer buffer{4 * d.size()};
  auto scalings = Eigen::MatrixXd::Map(buffer.data(), d.size(), 4);
  const auto scaling = [&](Index corner) { return scalings.col(corner).array(); };
  parallel_for(4, [&](Index corner) {
    scaling(corner) = rho / (rho + (corner < 2 ? s : -s) * d + (corner % 2 == 0 ? t : -t) / d);
  });
  const Eigen::VectorXd corners =
      log_determinants(filter_.pattern(), filter_.links(), Eigen::MatrixXd::Constant(1, 4, -rho), scalings);
  if (!corners.allFinite()) refuse_singular_filter(rho);
  const double of_scalings = (scaling(0) * scaling(3) / (scaling(1) * scaling(2))).log().sum();
  return (of_scalings + (corners[1] - corners[0]) + (corners[2] - corners[3])) / (4 * s * t);
}

// The log-determinant changes by sum_i log(1 + t s_i^2) over the singular values s_i of G, so truncation is at most
// (t tr G'G)^2 / 3, relatively. Rounding the entries of A'A changes it by about epsilon tr (A'A)^-1.
SPATIALFIT_INLINE std::optional<CountedValue> Frobenius::by_normal_difference(double rho, const Jet& curve,
                                                                              double accuracy) const {
  const double guess = std::max(-curve.curvature, filter_.weights().matrix().squaredNorm());
  const double change = std::sqrt(accuracy) / 2;
  const double rounding = epsilon * (static_cast<double>(filter_.pattern().size()) + 4 * square(rho) * guess);
  if (!(guess > 0.0 && rounding < accuracy * change)) return std::nullopt;
  const double t = change / guess;
  const Eigen::Matrix2d coefficients{{-rho, -rho}, {square(rho) + t, square(rho) - t}};
  const Eigen::VectorXd sides = log_determinants(normal_.pattern(), normal_.terms(), coefficients);
  const double value = (sides[0] - sides[1]) / (coefficients(1, 0) - coefficients(1, 1));
  if (!(square(t * value) < 3 * accuracy)) return std::nullopt;
  return CountedValue{value, 2};
}

SPATIALFIT_INLINE CountedValue Frobenius::general(double rho) const {
  if (!normal_.is_sparse()) return {by_columns(rho), 1};
  const std::optional<SparseFactor> factor =
      SparseFactor::compute(normal_.pattern(), normal_.pattern().identity() - rho * normal_.terms().col(0) +
                                                   square(rho) * normal_.terms().col(1));
  if (!factor) return {by_columns(rho), 2};
  const double value = normal_.pattern().trace_of_product(factor->selected_inverse(), normal_.terms().col(1));
  // A'A has the square of A's condition number. The columns cost O(n) solves, so at large n more error is put up with.
  const double condition = square(rho) * std::min(value, 10.0 / square(region_.reach(rho)));
  if (epsilon * condition < (normal_.pattern().size() <= 5000 ? 1e-9 : 1e-6)) return {value, 1};
  return {by_columns(rho), 2};
}

SPATIALFIT_INLINE double Frobenius::by_columns(double rho) const {
  constexpr Index block = 32;
  const Eigen::SparseMatrix<double>& w = filter_.weights().matrix();
  const FilterFactor factor = filter_.factor(rho);
  Eigen::VectorXd parts(chunk_count(w.cols(), block));
  parallel_chunks(w.cols(), block, [&](Index begin, Index end) {
    parts[begin / block] = factor.solve(w.middleCols(begin, end - begin).toDense()).squaredNorm();
  });
  return parts.sum();
}

}  // namespace spatialfit::detail
