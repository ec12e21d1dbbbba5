/// The pattern of a family of square sparse matrices, ordered and analysed once for any number of factorisations.
///
/// A matrix of the family is a plain vector of values, one for each slot of the pattern, so linear combinations need
/// no index work:
///     const SparsePattern pattern{S, Symmetry::Symmetric};
///     const Eigen::VectorXd s = pattern.place(S);
///     log_determinant(pattern, pattern.identity() - rho * s);     // factor.hpp
/// The first size() slots are the diagonal, in the caller's order. Then come the linked pairs {i, j}: one slot each in
/// a symmetric pattern, two in a general one.
#pragma once

#include <memory>
#include <vector>

#include <Eigen/SparseCore>

#include <spatialfit/linalg/detail/dense/view.hpp>

namespace spatialfit::detail {

/// Symmetric matrices are factorised by Cholesky's method, general ones by LU.
enum class Symmetry { Symmetric, General };

struct FrontTree;

/// An immutable handle: cheap to copy, and safe to share among threads.
class SparsePattern {
 public:
  /// The pattern holds the diagonal, every entry that `matrix` stores (zero or not) and its mirror image. Throws
  /// LimitExceeded if one factorisation could not fit in memory.
  SparsePattern(const Eigen::SparseMatrix<double>& matrix, Symmetry symmetry);

  [[nodiscard]] Index size() const;
  [[nodiscard]] Symmetry symmetry() const;
  /// The length of a vector of values.
  [[nodiscard]] Index slot_count() const;
  /// The numbers in a stored factor.
  [[nodiscard]] Index factor_entries() const;
  /// The additions and multiplications of one factorisation.
  [[nodiscard]] double flops() const;
  /// Roughly the processor cycles that one factorisation takes. The estimate is the same on every machine.
  [[nodiscard]] double cycles() const;

  [[nodiscard]] Eigen::VectorXd identity() const;
  [[nodiscard]] Eigen::VectorXd diagonal(VectorView entries) const;

  /// The values of `matrix`, whose entries must lie in the pattern. A symmetric one may hold one triangle or both.
  [[nodiscard]] Eigen::VectorXd place(const Eigen::SparseMatrix<double>& matrix) const;
  /// The slot of each entry that `matrix` stores, column by column.
  [[nodiscard]] std::vector<Index> slots_of(const Eigen::SparseMatrix<double>& matrix) const;
  /// The matrix that has these values, with both triangles.
  [[nodiscard]] Eigen::SparseMatrix<double> to_matrix(VectorView values) const;

  /// tr(AB) from the values of A and B.
  [[nodiscard]] double trace_of_product(VectorView a, VectorView b) const;

  [[nodiscard]] const std::shared_ptr<const FrontTree>& tree() const { return tree_; }

 private:
  std::shared_ptr<const FrontTree> tree_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/linalg/detail/sparse/pattern.ipp>
#endif
