#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <optional>
#include <vector>

#include <spatialfit/linalg/detail/sparse/factor.hpp>
#include <spatialfit/linalg/detail/spectrum/extremes.hpp>
#include <spatialfit/linalg/detail/spectrum/full.hpp>
#include <spatialfit/linalg/detail/spectrum/irreducible_blocks.hpp>
#include <spatialfit/linalg/detail/spectrum/krylov.hpp>

namespace spatialfit::detail {
namespace extremes {

using Matrix = Eigen::SparseMatrix<double>;

inline constexpr Index dense_order = 120;  // up to which the whole spectrum is quicker
inline constexpr double accuracy = 1e-12;  // relative to the norm

/// The least and greatest absolute sums of rows, or of columns if that gives less. No modulus passes the greatest.
inline Interval absolute_sums(const Matrix& a) {
  Eigen::VectorXd rows = Eigen::VectorXd::Zero(a.rows());
  Eigen::VectorXd columns = rows;
  for (Index j = 0; j < a.cols(); ++j) {
    for (Matrix::InnerIterator entry{a, j}; entry; ++entry) {
      rows[entry.index()] += std::abs(entry.value());
      columns[j] += std::abs(entry.value());
    }
  }
  const Eigen::VectorXd& sums = rows.maxCoeff() <= columns.maxCoeff() ? rows : columns;
  return {sums.minCoeff(), sums.maxCoeff()};
}

inline bool is_non_negative(const Matrix& compressed) { return (compressed.coeffs() >= 0.0).all(); }

inline LinearOperator product_with(const Matrix& a) {
  return {a.rows(), [&a](VectorRef x) -> Eigen::VectorXd { return a * x; }};
}

inline LinearOperator solution_by(const SparseFactor& factor) {
  return {factor.pattern().size(), [&factor](VectorRef x) -> Eigen::VectorXd { return factor.solve(x); }};
}

/// s I - A has a Cholesky factor just when s is above the spectrum, and Lanczos on its inverse gives a bound from
/// below. Each round narrows that bracket about a hundredfold, or at worst halves it.
inline double bracket_greatest(const Matrix& a) {
  const SparsePattern pattern{a, Symmetry::Symmetric};
  const Eigen::VectorXd values = pattern.place(a);
  const Eigen::VectorXd identity = pattern.identity();
  Interval bracket{-1.0, 1.0 + 2e-6};
  for (double shift = 1.0 + 1e-6; bracket.width() > accuracy;) {
    const std::optional<SparseFactor> factor = SparseFactor::compute(pattern, shift * identity - values);
    (factor ? bracket.upper : bracket.lower) = shift;
    const std::optional<double> found =
        factor ? lanczos_greatest(solution_by(*factor), {.tolerance = 1e-2}) : std::nullopt;
    if (found) {
      bracket.lower = std::max(bracket.lower, shift - 1.0 / *found);
      if (log_determinant(pattern, (bracket.lower + accuracy) * identity - values)) break;
    }
    shift = bracket.lower + (found ? 0.01 : 0.5) * bracket.width();
  }
  return bracket.lower;
}

/// For a symmetric matrix of norm 1.
inline double symmetric_greatest(const Matrix& a) {
  if (a.rows() <= dense_order) return symmetric_eigenvalues(Eigen::MatrixXd{a}).maxCoeff();
  const std::optional<double> value = lanczos_greatest(product_with(a), {.tolerance = 1e-9});
  return value ? *value : bracket_greatest(a);
}

template <class Values>
double greatest_of(const Values& values, Extreme extreme) {
  double greatest = -infinity;
  for (const std::complex<double> value : values) {
    greatest = std::max(greatest, extreme == Extreme::RealPart ? value.real() : std::abs(value));
  }
  return greatest;
}

/// The greatest real part among the eigenvalues nearest to a shift that closes in from the right. It passes no real
/// eigenvalue, and so no point where I - rho A is singular.
inline std::optional<double> approach_greatest(const Matrix& a) {
  const SparsePattern pattern{a, Symmetry::General};
  const Eigen::VectorXd values = pattern.place(a);
  double shift = 1.0 + 1e-6;
  for (int round = 0; round < 8; ++round) {
    const std::optional<SparseFactor> factor = SparseFactor::compute(pattern, shift * pattern.identity() - values);
    if (!factor) break;
    const auto nearest = [&](double tolerance) {
      std::vector<std::complex<double>> found = arnoldi_greatest(solution_by(*factor), Extreme::Modulus, {tolerance});
      for (std::complex<double>& value : found) value = shift - 1.0 / value;
      return greatest_of(found, Extreme::RealPart);
    };
    if (const double value = nearest(1e-10); value > -infinity) return value;
    const double estimate = nearest(1e-2);
    if (estimate == -infinity) break;
    shift = estimate + 0.1 * (shift - estimate);
  }
  return std::nullopt;
}

/// For an irreducible matrix of norm 1.
inline std::optional<double> irreducible_greatest(const Matrix& a, Extreme extreme) {
  if (a.rows() <= dense_order) return greatest_of(general_eigenvalues(Eigen::MatrixXd{a}), extreme);
  const std::vector<std::complex<double>> found = arnoldi_greatest(product_with(a), extreme, {.restarts = 30});
  if (!found.empty()) return greatest_of(found, extreme);
  return extreme == Extreme::RealPart ? approach_greatest(a) : std::nullopt;
}

inline SpectrumEnd general_greatest(const Matrix& a, Extreme extreme) {
  SpectrumEnd end{.value = -infinity};
  for (const Matrix& block : irreducible_blocks(a)) {
    const Interval sums = absolute_sums(block);
    if (sums.upper * (1.0 - accuracy) <= end.value) continue;
    // The Perron root of a non-negative matrix is greatest in both senses, and lies between its row sums.
    const bool perron = is_non_negative(block);
    const std::optional<double> ratio =
        perron && sums.width() <= accuracy * sums.upper
            ? 1.0
            : irreducible_greatest(block / sums.upper, perron ? Extreme::RealPart : extreme);
    const double value = sums.upper * std::min(ratio.value_or(1.0), 1.0);
    if (value > end.value) end = {value, ratio.has_value()};
  }
  return end;
}

inline SpectrumEnd greatest(Matrix a, Symmetry symmetry, Extreme extreme) {
  a.prune([](Index /*row*/, Index /*column*/, double value) { return value != 0.0; });
  if (a.nonZeros() == 0) return {};
  if (symmetry == Symmetry::General) return general_greatest(a, extreme);
  const Interval sums = absolute_sums(a);
  const bool perron = is_non_negative(a);
  if (perron && sums.width() <= accuracy * sums.upper) return {sums.upper};
  a /= sums.upper;
  double ratio = symmetric_greatest(a);
  if (extreme == Extreme::Modulus && !perron) ratio = std::max(ratio, symmetric_greatest(a *= -1.0));
  return {sums.upper * std::min(ratio, 1.0)};
}

}  // namespace extremes

SPATIALFIT_INLINE SpectrumEnd least_real_part(const Eigen::SparseMatrix<double>& matrix, Symmetry symmetry) {
  const SpectrumEnd end = extremes::greatest(-matrix, symmetry, Extreme::RealPart);
  return {0.0 - end.value, end.exact};
}

SPATIALFIT_INLINE SpectrumEnd greatest_real_part(const Eigen::SparseMatrix<double>& matrix, Symmetry symmetry) {
  return extremes::greatest(matrix, symmetry, Extreme::RealPart);
}

SPATIALFIT_INLINE SpectrumEnd spectral_radius(const Eigen::SparseMatrix<double>& matrix, Symmetry symmetry) {
  return extremes::greatest(matrix, symmetry, Extreme::Modulus);
}

}  // namespace spatialfit::detail
