/// The two ways in which solvers build their GaussianTerms: from a factor of the whole matrix, or as a sum over small
/// independent pieces.
#pragma once

#include <optional>
#include <vector>

#include <spatialfit/core/detail/function_ref.hpp>
#include <spatialfit/geostat/detail/solvers/solver.hpp>
#include <spatialfit/linalg/detail/dense/least_squares.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>

namespace spatialfit::detail {

/// Averages a square matrix with its transpose.
[[nodiscard]] inline Eigen::MatrixXd average_with_transpose(const Eigen::MatrixXd& a) {
  const Eigen::MatrixXd sum = a + view(a).transposed().copy();
  return 0.5 * sum;
}

/// Fills terms.cross_derivatives and terms.information, given U = B^-1 Z, products[k] = B_k U and a function that
/// applies B^-1. Returns false unless X'B^-1 X is positive semi-definite.
///
/// The information is the average of the observed and the expected one, w_j'P w_k / 2s with w_k = B_k P y, where P is
/// the projection of REML. It needs no product of n x n matrices. Gilmour, Thompson and Cullis (1995), Biometrics 51.
[[nodiscard]] bool add_average_information(GaussianTerms& terms, MatrixView u,
                                           const std::vector<Eigen::MatrixXd>& products,
                                           FunctionRef<Eigen::MatrixXd(const Eigen::MatrixXd&)> solve);

/// Adds the pieces [begin, end) to `terms`, or returns false if one is not positive definite. To each matrix it may add
/// any other whose symmetric part is right.
using AddPieces = FunctionRef<bool(Index begin, Index end, GaussianTerms& terms)>;

/// Runs tasks of at least `grain` pieces in parallel, and sums them in a fixed order.
[[nodiscard]] std::optional<GaussianTerms> sum_pieces(Index pieces, Index grain, MatrixView z, Index parameters,
                                                      AddPieces add);

/// The number of rows that a pilot on a subsample should use, or 0 if a pilot would not pay.
[[nodiscard]] Index pilot_size(Index rows, Index coefficients);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/solvers/gaussian_terms.ipp>
#endif
