/// The ends of the spectrum of a sparse matrix: the least and greatest real parts and the greatest modulus.
#pragma once

#include <Eigen/SparseCore>

#include <spatialfit/core/types.hpp>
#include <spatialfit/linalg/sparse_pattern.hpp>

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
