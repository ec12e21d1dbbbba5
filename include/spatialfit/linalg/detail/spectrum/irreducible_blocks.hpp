/// The diagonal blocks of a square matrix's block triangular form, one for each strongly connected component of its
/// stored entries. They share out its spectrum. O(entries) time; Tarjan (1972), SIAM Journal on Computing 1, 146-160.
#pragma once

#include <vector>

#include <Eigen/SparseCore>

#include <spatialfit/core/types.hpp>

namespace spatialfit::detail {

/// The small blocks come first.
[[nodiscard]] std::vector<Eigen::SparseMatrix<double>> irreducible_blocks(const Eigen::SparseMatrix<double>& a);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/linalg/detail/spectrum/irreducible_blocks.ipp>
#endif
