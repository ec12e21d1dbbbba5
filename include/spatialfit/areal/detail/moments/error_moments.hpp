/// The two moments that identify lambda in u = lambda N u + e. With F = I - lambda N they are
///
///     m_r(lambda) = (F u)'A_r (F u),       A_1 = c (N'N - diag(d)),       A_2 = N.
///
/// For equal variances each d_i is tau = tr N'N / n and c = 1 / sqrt(1 + tau^2), so that both A_r have the trace 0
/// (Kelejian and Prucha 1999). For any variances d is the diagonal of N'N and c = 1, so that both have a zero diagonal
/// (Kelejian and Prucha 2010). N'N is never stored, because a unit with many neighbours would fill it.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>

#include <spatialfit/areal/moment_options.hpp>
#include <spatialfit/jacobian/detail/feasible_region.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>
#include <spatialfit/linalg/detail/sparse/algebra.hpp>

namespace spatialfit::detail {

/// A polynomial of degree four or less, with its constant first.
struct Quartic {
  std::array<double, 5> c{};

  [[nodiscard]] double value(double x) const { return c[0] + x * (c[1] + x * (c[2] + x * (c[3] + x * c[4]))); }
  [[nodiscard]] double slope(double x) const { return c[1] + x * (2.0 * c[2] + x * (3.0 * c[3] + x * 4.0 * c[4])); }

  /// The lowest local minimum that lies in the region, if there is one. The region is asked about the lower minimum
  /// first, since an answer may cost an eigenvalue.
  [[nodiscard]] std::optional<double> lowest_minimum(const FeasibleRegion& region) const {
    const double reach = 0x1p20 * region.radius();  // An interval without an end is searched this far.
    // The slope is monotone between its turning points, and c[4] >= 0 makes it rise on the two outer pieces.
    Interval turns{reach, reach};
    if (const double discriminant = 9.0 * square(c[3]) - 24.0 * c[4] * c[2]; discriminant > 0.0) {
      const double q = -3.0 * c[3] - std::copysign(std::sqrt(discriminant), c[3]);
      turns = {std::clamp(q / (12.0 * c[4]), -reach, reach), std::clamp(2.0 * c[2] / q, -reach, reach)};
      if (turns.lower > turns.upper) std::swap(turns.lower, turns.upper);
    }
    std::optional<double> lower = rising_root({-reach, turns.lower}, region.radius());
    std::optional<double> higher = rising_root({turns.upper, reach}, region.radius());
    if (lower && higher && value(*higher) < value(*lower)) std::swap(lower, higher);
    if (lower && region.contains(*lower)) return lower;
    return higher && region.contains(*higher) ? higher : std::nullopt;
  }

 private:
  /// The point where the slope turns from negative to positive, by bisection down to the rounding of `unit`.
  [[nodiscard]] std::optional<double> rising_root(Interval bracket, double unit) const {
    if (!(slope(bracket.lower) < 0.0 && slope(bracket.upper) > 0.0)) return std::nullopt;
    for (;;) {
      const double middle = 0.5 * (bracket.lower + bracket.upper);
      if (bracket.width() <= 2.0 * epsilon * (unit + std::abs(middle))) return middle;
      (slope(middle) < 0.0 ? bracket.lower : bracket.upper) = middle;
    }
  }
};

class ErrorMoments {
 public:
  /// The weights must outlive the moments.
  ErrorMoments(const Weights& weights, Variances variances) : n_{weights.matrix()}, diagonal_{column_dots(n_, n_)} {
    if (variances == Variances::Equal) {
      const double tau = view(diagonal_).mean();
      view(diagonal_).fill(tau);
      scale_ = 1.0 / std::hypot(1.0, tau);
    } else {
      transposed(n_).swap(rows_);
      combination(1.0, n_, 1.0, rows_).swap(both_ways_);
    }
  }

  /// N v.
  [[nodiscard]] Eigen::VectorXd lag(VectorView v) const { return multiply_vector(n_, v); }

  /// The 2 x 3 matrix whose row r has the coefficients of 1, lambda and lambda^2 in m_r, given u and N u.
  [[nodiscard]] Eigen::MatrixXd polynomials(VectorView u, VectorView once) const {
    const Eigen::VectorXd lagged = lag(once);
    const VectorView twice = lagged;
    const auto first = [this](VectorView a, VectorView lag_of_a, VectorView b, VectorView lag_of_b) {
      double own = 0.0;
      for (Index i = 0; i < a.size(); ++i) own += diagonal_[i] * a[i] * b[i];
      return scale_ * (lag_of_a.dot(lag_of_b) - own);
    };
    Eigen::MatrixXd m(2, 3);
    m(0, 0) = first(u, once, u, once);
    m(0, 1) = -2.0 * first(u, once, once, twice);
    m(0, 2) = first(once, twice, once, twice);
    m(1, 0) = u.dot(once);
    m(1, 1) = -u.dot(twice) - once.squared_norm();
    m(1, 2) = once.dot(twice);
    return m;
  }

  /// The objective m'C m, from the polynomials of the moments and a 2 x 2 weighting C.
  [[nodiscard]] static Quartic objective(MatrixView polynomials, MatrixView weighting) {
    // Moments are squares of the data already, so they are scaled before they are squared again.
    Eigen::MatrixXd m = polynomials.copy();
    view(m) *= 1.0 / VectorView{m.data(), m.size()}.largest_abs();
    Eigen::MatrixXd products = cross(m, multiply(weighting, m));
    view(products) *= 1.0 / view(products).diagonal().largest_abs();
    Quartic quartic;
    for (Index i = 0; i < products.rows(); ++i) {
      for (Index j = 0; j < products.cols(); ++j) quartic.c[i + j] += products(i, j);
    }
    return quartic;
  }

  // The rest is for Variances::Any, and has S_r = A_r + A_r'.

  /// S_r e, for r = 0 or 1.
  [[nodiscard]] Eigen::VectorXd symmetric_product(Index r, VectorView e) const {
    if (r == 1) return cross_vector(both_ways_, e);
    Eigen::VectorXd product = cross_vector(n_, cross_vector(rows_, e));
    for (Index i = 0; i < product.size(); ++i) product[i] = 2.0 * (product[i] - diagonal_[i] * e[i]);
    return product;
  }

  /// The 2 x 2 matrix of tr(S_r V S_s V) / 2 for V = diag(v). Its time is the sum over the units of the square of their
  /// number of neighbours.
  [[nodiscard]] Eigen::MatrixXd traces(VectorView v) const {
    using Entry = SparseMatrix::InnerIterator;
    Eigen::VectorXd column = Eigen::VectorXd::Zero(v.size());  // It holds one column of A_1 at a time.
    Eigen::MatrixXd t = Eigen::MatrixXd::Zero(2, 2);
    // The matrices are symmetric, so the entries above the diagonal are half of each sum.
    for (Index j = 0; j < v.size(); ++j) {
      for (Entry to_j{n_, j}; to_j; ++to_j) {
        for (Entry other{rows_, to_j.index()}; other && other.index() < j; ++other)
          column[other.index()] += to_j.value() * other.value();
      }
      double first = 0.0, mixed = 0.0, second = 0.0;
      for (Entry link{both_ways_, j}; link && link.index() < j; ++link) {
        mixed += link.value() * column[link.index()] * v[link.index()];
        second += square(link.value()) * v[link.index()];
      }
      for (Entry to_j{n_, j}; to_j; ++to_j) {
        for (Entry other{rows_, to_j.index()}; other && other.index() < j; ++other)
          first += square(std::exchange(column[other.index()], 0.0)) * v[other.index()];
      }
      t(0, 0) += 4.0 * first * v[j];
      t(1, 0) += 2.0 * mixed * v[j];
      t(1, 1) += second * v[j];
    }
    mirror_lower(t);
    return t;
  }

 private:
  const SparseMatrix& n_;
  Eigen::VectorXd diagonal_;
  double scale_ = 1.0;
  SparseMatrix rows_;       // This is N', whose columns are the rows of N.
  SparseMatrix both_ways_;  // This is S_2 = N + N'.
};

}  // namespace spatialfit::detail
