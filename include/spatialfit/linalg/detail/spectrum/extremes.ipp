#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <optional>
#include <span>
#include <vector>

#include <spatialfit/linalg/detail/sparse/factor.hpp>
#include <spatialfit/linalg/detail/spectrum/extremes.hpp>
#include <spatialfit/linalg/detail/spectrum/full.hpp>
#include <spatialfit/linalg/detail/spectrum/irreducible_blocks.hpp>
#include <spatialfit/linalg/detail/spectrum/krylov.hpp>

namespace spatialfit::detail {
namespace extremes {

inline constexpr Index dense_order = 120;  // Up to this order, the whole spectrum is quicker.
inline constexpr double accuracy = 1e-12;  // It is relative to the norm.

/// The first shift lies this far beyond the norm, so that the shifted matrix is safely regular.
inline constexpr double first_margin = 1e-6;

/// A rough pass only places the next shift. Lanczos's value errs by about the square of its residual.
inline constexpr KrylovEffort rough{.tolerance = 1e-2};
inline constexpr KrylovEffort lanczos_effort{.tolerance = 1e-9};
/// Arnoldi has more restarts, since its way out costs an LU factorisation for each shift.
inline constexpr KrylovEffort arnoldi_effort{.restarts = 30};

/// Each round of approach_greatest keeps this share of the distance to the spectrum, so that the last is within 1e-8.
inline constexpr double approach_share = 0.1;
inline constexpr int approach_rounds = 8;

inline VectorSpan entries_of(SparseMatrix& compressed) { return {compressed.valuePtr(), compressed.nonZeros()}; }

/// The least and greatest absolute sums of rows, or of columns if that gives less. No modulus passes the greatest.
inline Interval absolute_sums(const SparseMatrix& a) {
  Eigen::VectorXd rows = Eigen::VectorXd::Zero(a.rows());
  Eigen::VectorXd columns = rows;
  for (Index j = 0; j < a.cols(); ++j) {
    for (SparseMatrix::InnerIterator entry{a, j}; entry; ++entry) {
      rows[entry.index()] += std::abs(entry.value());
      columns[j] += std::abs(entry.value());
    }
  }
  const VectorView sums = view(rows).largest() <= view(columns).largest() ? rows : columns;
  return {sums.smallest(), sums.largest()};
}

/// The values of shift I - A.
inline Eigen::VectorXd shifted(const SparsePattern& pattern, VectorView a, double shift) {
  Eigen::VectorXd values = -a;
  view(values).head(pattern.size()) += shift;
  return values;
}

/// s I - A has a Cholesky factor just when s is above the spectrum, and Lanczos on its inverse gives a bound from
/// below. Each round narrows that bracket about a hundredfold, or at worst halves it.
inline double bracket_greatest(const SparseMatrix& a) {
  const SparsePattern pattern{a, Symmetry::Symmetric};
  const Eigen::VectorXd values = pattern.place(a);
  Interval bracket{-1.0, 1.0 + 2.0 * first_margin};
  for (double shift = 1.0 + first_margin; bracket.width() > accuracy;) {
    const std::optional<SparseFactor> factor = SparseFactor::compute(pattern, shifted(pattern, values, shift));
    (factor ? bracket.upper : bracket.lower) = shift;
    const std::optional<double> found = factor ? lanczos_greatest(*factor, rough) : std::nullopt;
    if (found) {
      bracket.lower = std::max(bracket.lower, shift - 1.0 / *found);
      if (log_determinant(pattern, shifted(pattern, values, bracket.lower + accuracy))) break;
    }
    shift = bracket.lower + (found ? rough.tolerance : 0.5) * bracket.width();
  }
  return bracket.lower;
}

/// The greatest eigenvalue of a symmetric matrix of norm 1.
inline double symmetric_greatest(const SparseMatrix& a) {
  if (a.rows() <= dense_order) return symmetric_eigenvalues(to_dense(a))[a.rows() - 1];
  const std::optional<double> value = lanczos_greatest(a, lanczos_effort);
  return value ? *value : bracket_greatest(a);
}

inline double greatest_of(std::span<const std::complex<double>> values, Extreme extreme) {
  double greatest = -infinity;
  for (const std::complex<double> value : values) {
    greatest = std::max(greatest, extreme == Extreme::RealPart ? value.real() : std::abs(value));
  }
  return greatest;
}

/// The greatest real part among the eigenvalues nearest to a shift that closes in from the right. It passes no real
/// eigenvalue, and so no point where I - rho A is singular.
inline std::optional<double> approach_greatest(const SparseMatrix& a) {
  const SparsePattern pattern{a, Symmetry::General};
  const Eigen::VectorXd values = pattern.place(a);
  double shift = 1.0 + first_margin;
  for (int round = 0; round < approach_rounds; ++round) {
    const std::optional<SparseFactor> factor = SparseFactor::compute(pattern, shifted(pattern, values, shift));
    if (!factor) break;
    const auto nearest = [&](KrylovEffort effort) {
      std::vector<std::complex<double>> found = arnoldi_greatest(*factor, Extreme::Modulus, effort);
      for (std::complex<double>& value : found) value = shift - 1.0 / value;
      return greatest_of(found, Extreme::RealPart);
    };
    if (const double value = nearest({}); value > -infinity) return value;
    const double estimate = nearest(rough);
    if (estimate == -infinity) break;
    shift = estimate + approach_share * (shift - estimate);
  }
  return std::nullopt;
}

/// The greatest real part or modulus in the spectrum of an irreducible matrix of norm 1.
inline std::optional<double> irreducible_greatest(const SparseMatrix& a, Extreme extreme) {
  if (a.rows() <= dense_order) {
    const Eigen::VectorXcd values = general_eigenvalues(to_dense(a));
    return greatest_of({values.data(), values.data() + values.size()}, extreme);
  }
  const std::vector<std::complex<double>> found = arnoldi_greatest(a, extreme, arnoldi_effort);
  if (!found.empty()) return greatest_of(found, extreme);
  return extreme == Extreme::RealPart ? approach_greatest(a) : std::nullopt;
}

inline SpectrumEnd general_greatest(const SparseMatrix& a, Extreme extreme) {
  SpectrumEnd end{.value = -infinity};
  for (SparseMatrix& block : irreducible_blocks(a)) {
    const Interval sums = absolute_sums(block);
    if (sums.upper * (1.0 - accuracy) <= end.value) continue;
    // The Perron root of a non-negative matrix is greatest in both senses, and lies between its row sums.
    const bool perron = entries_of(block).smallest() >= 0.0;
    if (sums.upper > 0.0) entries_of(block) /= sums.upper;
    const std::optional<double> ratio = perron && sums.width() <= accuracy * sums.upper
                                            ? 1.0
                                            : irreducible_greatest(block, perron ? Extreme::RealPart : extreme);
    const double value = sums.upper * std::min(ratio.value_or(1.0), 1.0);
    if (value > end.value) end = {value, ratio.has_value()};
  }
  return end;
}

/// The greatest real part or modulus in the spectrum of sign A.
inline SpectrumEnd greatest(double sign, SparseMatrix a, Symmetry symmetry, Extreme extreme) {
  a.prune([](Index /*row*/, Index /*column*/, double value) { return value != 0.0; });
  if (a.nonZeros() == 0) return {};
  entries_of(a) *= sign;
  if (symmetry == Symmetry::General) return general_greatest(a, extreme);
  const Interval sums = absolute_sums(a);
  const bool perron = entries_of(a).smallest() >= 0.0;
  if (perron && sums.width() <= accuracy * sums.upper) return {sums.upper};
  entries_of(a) /= sums.upper;
  double ratio = symmetric_greatest(a);
  if (extreme == Extreme::Modulus && !perron) {
    entries_of(a) *= -1.0;
    ratio = std::max(ratio, symmetric_greatest(a));
  }
  return {sums.upper * std::min(ratio, 1.0)};
}

}  // namespace extremes

SPATIALFIT_INLINE SpectrumEnd least_real_part(const Eigen::SparseMatrix<double>& matrix, Symmetry symmetry) {
  const SpectrumEnd end = extremes::greatest(-1.0, matrix, symmetry, Extreme::RealPart);
  return {0.0 - end.value, end.exact};
}

SPATIALFIT_INLINE SpectrumEnd greatest_real_part(const Eigen::SparseMatrix<double>& matrix, Symmetry symmetry) {
  return extremes::greatest(1.0, matrix, symmetry, Extreme::RealPart);
}

SPATIALFIT_INLINE SpectrumEnd spectral_radius(const Eigen::SparseMatrix<double>& matrix, Symmetry symmetry) {
  return extremes::greatest(1.0, matrix, symmetry, Extreme::Modulus);
}

}  // namespace spatialfit::detail
