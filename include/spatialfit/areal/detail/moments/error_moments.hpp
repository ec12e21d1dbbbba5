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
#include <concepts>
#include <memory>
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

/// The lags of the errors u, from which the moments follow at every lambda.
struct ErrorLags {
  Eigen::VectorXd once;   ///< N u
  Eigen::VectorXd twice;  ///< N N u
};

class ErrorMoments {
 public:
  /// The weights must outlive the moments.
  ErrorMoments(const Weights& weights, Variances variances) : n_{weights.matrix()}, diagonal_(n_.cols()) {
    const int* const starts = n_.outerIndexPtr();
    for (Index j = 0; j < n_.cols(); ++j) {
      double sum = 0.0;
      for (int k = starts[j]; k < starts[j + 1]; ++k) sum += square(n_.valuePtr()[k]);
      diagonal_[j] = sum;
    }
    if (variances == Variances::Equal) {
      const double tau = view(diagonal_).mean();
      view(diagonal_).fill(tau);
      scale_ = 1.0 / std::hypot(1.0, tau);
    }
    transposed(n_).swap(rows_);
  }

  /// N v, which is quicker by rows than by columns.
  [[nodiscard]] Eigen::VectorXd lag(VectorView v) const { return cross_vector(rows_, v); }

  [[nodiscard]] ErrorLags lags(VectorView u) const {
    ErrorLags result{lag(u), {}};
    result.twice = lag(result.once);
    return result;
  }

  /// The 2 x 3 matrix whose row r has the coefficients of 1, lambda and lambda^2 in m_r.
  [[nodiscard]] Eigen::MatrixXd polynomials(VectorView u, const ErrorLags& lagged) const {
    const VectorView once = lagged.once;
    const VectorView twice = lagged.twice;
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

  /// S_r e for r = 0 or 1, given e and N e.
  [[nodiscard]] Eigen::VectorXd symmetric_product(Index r, VectorView e, VectorView lag_of_e) const {
    Eigen::VectorXd product = cross_vector(n_, r == 0 ? lag_of_e : e);
    if (r == 0) {
      for (Index i = 0; i < product.size(); ++i) product[i] = 2.0 * (product[i] - diagonal_[i] * e[i]);
    } else {
      view(product) += lag_of_e;
    }
    return product;
  }

  /// The 2 x 2 matrix of tr(S_r V S_s V) / 2 for V = diag(e^2). Its time is the sum over the units of the square of
  /// their number of neighbours.
  [[nodiscard]] Eigen::MatrixXd traces(VectorView e) const {
    // Entry i of the present column of A_1 and of S_2 counts only if its `column` is the present one.
    struct Entry {
      Index column;
      double first;
      double second;
      double variance;
    };
    const std::unique_ptr<Entry[]> entries{new Entry[e.size()]};
    double first = 0.0, mixed = 0.0, second = 0.0;
    // The matrices are symmetric, so the entries above the diagonal are half of each sum.
    for (Index j = 0; j < e.size(); ++j) {
      const double variance = square(e[j]);
      entries[j] = {j, 0.0, 0.0, variance};
      const auto entry = [&](Index i) -> Entry& {
        if (entries[i].column != j) entries[i] = {j, 0.0, 0.0, entries[i].variance};
        return entries[i];
      };
      // A term x raises the square of an entry c by (2 c + x) x, so no second pass over the column is needed.
      visit_above(n_, j, e.size(), [&](Index row, double to_j) {
        visit_above(rows_, row, j, [&](Index i, double to_i) {
          Entry& at = entry(i);
          const double term = to_i * to_j;
          first += (2.0 * at.first + term) * term * at.variance * variance;
          at.first += term;
        });
      });
      const auto add_link = [&](Index i, double term) {
        Entry& at = entry(i);
        mixed += at.first * term * at.variance * variance;
        second += (2.0 * at.second + term) * term * at.variance * variance;
        at.second += term;
      };
      visit_above(n_, j, j, add_link);
      visit_above(rows_, j, j, add_link);
    }
    Eigen::MatrixXd t = Eigen::MatrixXd::Constant(2, 2, 2.0 * mixed);
    t(0, 0) = 4.0 * first;
    t(1, 1) = second;
    return t;
  }

 private:
  /// Calls visit(i, a_ij) for the stored entries of column j of a compressed matrix that lie above the row `end`.
  template <std::invocable<Index, double> Visit>
  static void visit_above(const SparseMatrix& a, Index j, Index end, const Visit& visit) {
    const int* const rows = a.innerIndexPtr();
    const int last = a.outerIndexPtr()[j + 1];
    for (int k = a.outerIndexPtr()[j]; k < last && rows[k] < end; ++k) visit(rows[k], a.valuePtr()[k]);
  }

  const SparseMatrix& n_;
  Eigen::VectorXd diagonal_;
  double scale_ = 1.0;
  SparseMatrix rows_;  // This is N', whose columns are the rows of N.
};

}  // namespace spatialfit::detail
