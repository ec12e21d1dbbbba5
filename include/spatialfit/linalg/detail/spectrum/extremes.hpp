/// The ends of the spectrum of a sparse matrix: the least and greatest real parts and the greatest modulus.
///
/// Small matrices get their whole spectrum. Large ones are scaled to norm 1 and given to Lanczos or Arnoldi, one end at
/// a time. Where that stalls (chains, rings, grids) the iteration runs on the inverse of a shifted matrix, and in the
/// symmetric case Cholesky factorisations then prove the answer to 1e-12 of the norm. A general matrix is first split
/// into its strongly connected components, so a nilpotent one gives exactly 0.
#pragma once

#include <Eigen/SparseCore>

#include <spatialfit/core/types.hpp>
#include <spatialfit/linalg/detail/sparse/pattern.hpp>

namespace spatialfit::detail {

struct SpectrumEnd {
  double value = 0.0;
  bool exact = true;  ///< If not, the iteration failed and `value` is a bound that no eigenvalue passes.
};

/// With Symmetry::Symmetric, `matrix` must be symmetric and hold both triangles.
[[nodiscard]] SpectrumEnd least_real_part(const Eigen::SparseMatrix<double>& matrix, Symmetry symmetry);
[[nodiscard]] SpectrumEnd greatest_real_part(const Eigen::SparseMatrix<double>& matrix, Symmetry symmetry);
[[nodiscard]] SpectrumEnd spectral_radius(const Eigen::SparseMatrix<double>& matrix, Symmetry symmetry);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/linalg/detail/spectrum/extremes.ipp>
#endif
