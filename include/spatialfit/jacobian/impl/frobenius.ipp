#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include <spatialfit/core/detail/huge_pages.hpp>
#include <spatialfit/core/parallel.hpp>
#include <spatialfit/jacobian/detail/frobenius.hpp>
#include <spatialfit/jacobian/detail/interpolant.hpp>

namespace spatialfit::detail {

/// The lower triangle of W'W, with a stored zero wherever only W or W' has an entry. Eigen's product and sums would
/// give the same, but their temporaries cost as much as the rest of a fit.
inline Eigen::SparseMatrix<double> lower_gram_with_links(const Eigen::SparseMatrix<double>& w) {
  using Entry = Eigen::SparseMatrix<double>::InnerIterator;
  const Eigen::SparseMatrix<double> transpose = w.transpose();
  Eigen::SparseMatrix<double> lower(w.rows(), w.cols());
  lower.reserve(3 * w.nonZeros());
  Eigen::VectorXd sums = Eigen::VectorXd::Zero(w.cols());
  std::vector<Index> last_column(w.cols(), -1);
  std::vector<Index> rows;
  for (Index j = 0; j < w.cols(); ++j) {
    const auto add = [&](Index i, double value) {
      if (i < j) return;
      if (std::exchange(last_column[i], j) != j) rows.push_back(i);
      sums[i] += value;
    };
    for (Entry from_j{transpose, j}; from_j; ++from_j) add(from_j.index(), 0.0);
    for (Entry to_j{w, j}; to_j; ++to_j) {
      add(to_j.index(), 0.0);
      for (Entry other{transpose, to_j.index()}; other; ++other) add(other.index(), to_j.value() * other.value());
    }
    std::ranges::sort(rows);
    lower.startVec(j);
    for (const Index i : rows) lower.insertBack(i, j) = std::exchange(sums[i], 0.0);
    rows.clear();
  }
  lower.finalize();
  return lower;
}

SPATIALFIT_INLINE CountedValue Frobenius::operator()(double rho, const Jet& curve, double accuracy) const {
  std::optional<CountedValue> found;
  if (!columns_are_quickest() && filter_.pattern().symmetry() == Symmetry::Symmetric) {
    found = by_scaling(rho, curve, accuracy);
    // A hub leaves only the n solves to fall back on, and a few digits are not worth those.
    for (double looser = 4 * accuracy; !found && looser <= 2e-6 && !normal_matrix_is_sparse(); looser *= 4) {
      found = by_scaling(rho, curve, looser);
    }
  }
  if (!found && normal_matrix_is_sparse()) found = by_normal_difference(rho, curve, accuracy);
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
  const auto scaling = [&](Index corner) {
    return rho / (rho + (corner < 2 ? s : -s) * d + (corner % 2 == 0 ? t : -t) / d);
  };
  Eigen::Vector4d corners;
  parallel_for(4, [&](Index corner) {
    LargeBuffer buffer{filter_.pattern().slots()};
    auto values = Eigen::VectorXd::Map(buffer.data(), filter_.pattern().slots());
    values = -rho * filter_.links();
    values.head(d.size()).array() += scaling(corner);
    corners[corner] = log_determinant(filter_.pattern(), values).value_or(nan);
  });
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
  const Eigen::Matrix<double, 3, 2> coefficients{{1.0, 1.0}, {-rho, -rho}, {square(rho) + t, square(rho) - t}};
  const Eigen::VectorXd sides = log_determinants(normal_matrix().pattern, normal_matrix().terms, coefficients);
  const double value = (sides[0] - sides[1]) / (coefficients(2, 0) - coefficients(2, 1));
  if (!(square(t * value) < 3 * accuracy)) return std::nullopt;
  return CountedValue{value, 2};
}

SPATIALFIT_INLINE CountedValue Frobenius::general(double rho) const {
  if (!normal_matrix_is_sparse()) return {by_columns(rho), 1};
  const NormalMatrix& normal = normal_matrix();
  const std::optional<SparseFactor> factor =
      SparseFactor::compute(normal.pattern, normal.terms * Eigen::Vector3d{1.0, -rho, square(rho)});
  if (!factor) return {by_columns(rho), 2};
  const double value = normal.pattern.trace_of_product(factor->selected_inverse(), normal.terms.col(2));
  // A'A has the square of A's condition number. The columns cost O(n) solves, so at large n more error is put up with.
  const double condition = square(rho) * std::min(value, 10.0 / square(region_.reach(rho)));
  if (epsilon * condition < (normal.pattern.size() <= 5000 ? 1e-9 : 1e-6)) return {value, 1};
  return {by_columns(rho), 2};
}

SPATIALFIT_INLINE const Frobenius::NormalMatrix& Frobenius::normal_matrix() const {
  return normal_.get([this] {
    const Eigen::SparseMatrix<double>& w = filter_.weights().matrix();
    const Eigen::SparseMatrix<double> product = lower_gram_with_links(w);
    const SparsePattern pattern{product, Symmetry::Symmetric};
    NormalMatrix normal{pattern, Eigen::MatrixXd(pattern.slots(), 3)};
    prefer_huge_pages(normal.terms.data(), sizeof(double) * normal.terms.size());
    normal.terms.leftCols(2).setZero();
    normal.terms.col(0).head(w.cols()).setOnes();
    const std::vector<Index> slots = pattern.slots_of(w);
    for (Index k = 0; k < w.nonZeros(); ++k) normal.terms(slots[k], 1) += w.coeffs()[k];
    normal.terms.col(1).head(w.cols()) *= 2.0;
    normal.terms.col(2) = pattern.place(product);
    return normal;
  });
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

// The neighbours of one unit are all linked in W'W, so a hub puts a dense block into it.
SPATIALFIT_INLINE bool Frobenius::normal_matrix_is_sparse() const {
  const Neighbours& neighbours = filter_.weights().neighbours();
  std::size_t most = 0;
  for (Index i = 0; i < neighbours.size(); ++i) most = std::max(most, neighbours.of(i).size());
  return most <= 5000 && !columns_are_quickest();
}

}  // namespace spatialfit::detail
