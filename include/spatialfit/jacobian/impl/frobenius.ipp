#pragma once

#include <algorithm>
#include <cmath>

#include <spatialfit/core/detail/huge_pages.hpp>
#include <spatialfit/core/parallel.hpp>
#include <spatialfit/jacobian/detail/frobenius.hpp>
#include <spatialfit/jacobian/detail/interpolant.hpp>

namespace spatialfit::detail {

// With p steps h, 2h, ... and extrapolation, truncation is at most (p!)^2 (2h / reach)^2p / (p + 1), relatively. That
// sets h, and the order rises until rounding in the log-determinants is small enough too.
SPATIALFIT_INLINE CountedValue Frobenius::operator()(double rho, const Jet& curve, double accuracy) const {
  if (filter_.pattern().symmetry() == Symmetry::General || columns_are_quickest()) return general(rho);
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
    return {in_squared_step(0.0).value, 4 * order};
  }
  return general(rho);
}

// For a diagonal R with the sign of rho, log|I - S R| = log|rho R^-1 - rho S| - log|rho R^-1|.
SPATIALFIT_INLINE double Frobenius::mixed_difference(double rho, double step) const {
  const auto d = filter_.weights().symmetric_form().diagonal.array();
  const double s = step / d.maxCoeff();
  const double t = step * d.minCoeff();
  Eigen::MatrixXd terms(filter_.pattern().slots(), 5);
  prefer_huge_pages(terms.data(), sizeof(double) * terms.size());
  terms.col(4) = filter_.links();
  terms.bottomLeftCorner(terms.rows() - d.size(), 4).setZero();
  const auto diagonal = [&](Index corner) { return terms.col(corner).head(d.size()).array(); };
  diagonal(0) = rho / (rho + s * d + t / d);
  diagonal(1) = rho / (rho + s * d - t / d);
  diagonal(2) = rho / (rho - s * d - t / d);
  diagonal(3) = rho / (rho - s * d + t / d);
  Eigen::MatrixXd coefficients = Eigen::MatrixXd::Identity(5, 4);
  coefficients.row(4).setConstant(-rho);
  const Eigen::VectorXd corners = log_determinants(filter_.pattern(), terms, coefficients);
  if (!corners.allFinite()) refuse_singular_filter(rho);
  const double of_diagonals = (diagonal(0) * diagonal(2) / (diagonal(1) * diagonal(3))).log().sum();
  return (of_diagonals - (corners[0] - corners[1]) - (corners[2] - corners[3])) / (4 * s * t);
}

SPATIALFIT_INLINE CountedValue Frobenius::general(double rho) const {
  if (columns_are_quickest()) return {by_columns(rho), 1};
  const NormalMatrix& normal = normal_.get([this] { return normal_matrix(); });
  const std::optional<SparseFactor> factor =
      SparseFactor::compute(normal.pattern, normal.pattern.identity() - rho * (normal.sum - rho * normal.product));
  if (!factor) return {by_columns(rho), 2};
  const double value = normal.pattern.trace_of_product(factor->selected_inverse(), normal.product);
  // A'A has the square of A's condition number. The columns cost O(n) solves, so at large n more error is put up with.
  const double condition = square(rho) * std::min(value, 10.0 / square(region_.reach(rho)));
  if (epsilon * condition < (normal.pattern.size() <= 5000 ? 1e-9 : 1e-6)) return {value, 1};
  return {by_columns(rho), 2};
}

SPATIALFIT_INLINE Frobenius::NormalMatrix Frobenius::normal_matrix() const {
  using Sparse = Eigen::SparseMatrix<double>;
  const Sparse& w = filter_.weights().matrix();
  const Sparse transpose = w.transpose();
  const Sparse sum = w + transpose;
  const Sparse product = transpose * w;
  const SparsePattern pattern{sum + product, Symmetry::Symmetric};
  return {pattern, pattern.place(sum), pattern.place(product)};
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

SPATIALFIT_INLINE bool Frobenius::columns_are_quickest() const {
  const Index n = filter_.pattern().size();
  return n <= 100 || filter_.weights().matrix().nonZeros() > n * n / 20;
}

}  // namespace spatialfit::detail
