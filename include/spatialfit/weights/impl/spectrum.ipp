#pragma once

#include <algorithm>
#include <complex>
#include <vector>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/core/detail/indices.hpp>
#include <spatialfit/linalg/detail/spectrum/extremes.hpp>
#include <spatialfit/linalg/detail/spectrum/full.hpp>
#include <spatialfit/linalg/detail/spectrum/irreducible_blocks.hpp>
#include <spatialfit/weights/spectrum.hpp>

namespace spatialfit {

SPATIALFIT_INLINE Eigen::VectorXcd eigenvalues(const Weights& weights) {
  detail::check_dense_fits("eigenvalues", weights.size(), weights.size(), 3,
                           "use a sparse Jacobian method, or ask for the ends of the spectrum alone");
  Eigen::VectorXcd values(weights.size());
  if (weights.is_similar_to_symmetric()) {
    const Eigen::VectorXd real = detail::symmetric_eigenvalues(detail::to_dense(weights.symmetric_form().matrix));
    std::copy_n(real.data(), real.size(), values.data());
    return values;
  }
  // The work goes block by block, or rounding would scatter the zeros of a nilpotent part.
  Eigen::VectorXcd unsorted(weights.size());
  std::complex<double>* next = unsorted.data();
  for (const Eigen::SparseMatrix<double>& block : detail::irreducible_blocks(weights.matrix())) {
    next = std::copy_n(detail::general_eigenvalues(detail::to_dense(block)).data(), block.rows(), next);
  }
  std::vector<Index> order = detail::all_indices(weights.size());
  detail::sort_indices(order, [&w = unsorted](Index i, Index j) {
    return w[i].real() != w[j].real() ? w[i].real() < w[j].real() : w[i].imag() < w[j].imag();
  });
  for (Index i = 0; i < values.size(); ++i) values[i] = unsorted[order[i]];
  return values;
}

SPATIALFIT_INLINE Interval eigenvalue_range(const Weights& weights) {
  const bool similar = weights.is_similar_to_symmetric();
  const Eigen::SparseMatrix<double>& matrix = similar ? weights.symmetric_form().matrix : weights.matrix();
  const auto symmetry = similar ? detail::Symmetry::Symmetric : detail::Symmetry::General;
  const detail::SpectrumEnd least = detail::least_real_part(matrix, symmetry);
  const detail::SpectrumEnd greatest = detail::greatest_real_part(matrix, symmetry);
  if (!least.exact || !greatest.exact) {
    throw NumericalError(
        detail::message("eigenvalue_range: the iteration did not converge; the real parts lie within [", least.value,
                        ", ", greatest.value, "], and all the eigenvalues would settle them"));
  }
  return {least.value, greatest.value};
}

SPATIALFIT_INLINE Interval feasible_interval(Interval real_parts) {
  detail::check_within("feasible_interval", "the least real part", real_parts.lower,
                       {-detail::infinity, real_parts.upper});
  return {real_parts.lower < 0.0 ? 1.0 / real_parts.lower : -detail::infinity,
          real_parts.upper > 0.0 ? 1.0 / real_parts.upper : detail::infinity};
}

SPATIALFIT_INLINE Interval feasible_interval(const Weights& weights) {
  return feasible_interval(eigenvalue_range(weights));
}

}  // namespace spatialfit
