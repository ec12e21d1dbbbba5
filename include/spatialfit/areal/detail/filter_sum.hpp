/// The sparse matrices F(c) = I - sum c_j N_j for fixed N_j, and exact traces of the form tr(B M^-1). These need M^-1
/// only where B has entries, which selected inversion gives for the cost of a few factorisations.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include <Eigen/SparseCore>

#include <spatialfit/linalg/detail/sparse/algebra.hpp>
#include <spatialfit/linalg/detail/sparse/factor.hpp>
#include <spatialfit/weights/weight_matrix.hpp>

namespace spatialfit::detail {

/// log|det F|, and tr(N_j F^-1) for each j, which is minus its gradient.
struct FilterSlope {
  double log_det = 0.0;
  Eigen::VectorXd traces{};
};

/// An immutable handle. Its pattern is analysed on first need, for Cholesky if every N_j is symmetric.
class FilterSum {
 public:
  explicit FilterSum(std::vector<Weights> terms);

  [[nodiscard]] const std::vector<Weights>& terms() const { return terms_; }
  [[nodiscard]] Index size() const { return std::ssize(terms_); }
  [[nodiscard]] bool is_symmetric() const;

  [[nodiscard]] SparseMatrix matrix(VectorRef c) const;
  /// F X.
  [[nodiscard]] Eigen::MatrixXd apply(VectorRef c, MatrixRef x) const;
  /// Whether every real part of an eigenvalue of F is positive, so that F(t c) is non-singular for 0 <= t <= 1.
  [[nodiscard]] bool is_feasible(VectorRef c) const;

  /// These two give nothing where F cannot be factorised.
  [[nodiscard]] std::optional<SparseFactor> try_factor(VectorRef c) const;
  [[nodiscard]] std::optional<FilterSlope> slope(VectorRef c) const;
  /// This one throws NumericalError there.
  [[nodiscard]] SparseFactor factor(VectorRef c) const;

 private:
  struct Layout;
  struct Shared;
  [[nodiscard]] const Layout& layout() const;

  std::vector<Weights> terms_;
  std::shared_ptr<const Shared> shared_;
};

/// A B, through dense storage where that is quicker. Throws LimitExceeded if it is hopelessly full.
[[nodiscard]] SparseMatrix sparse_product(const SparseMatrix& a, const SparseMatrix& b);
/// A'B, likewise.
[[nodiscard]] SparseMatrix sparse_cross(const SparseMatrix& a, const SparseMatrix& b);

/// A factor of M on a pattern that also holds the entries of `others`. Throws NumericalError if there is none.
[[nodiscard]] SparseFactor factor_covering(const SparseMatrix& m, Symmetry symmetry,
                                           const std::vector<SparseMatrix>& others = {});

/// tr(B M^-1) for each B of `numerators`. With Symmetry::Symmetric, M is positive definite and each B symmetric.
[[nodiscard]] Eigen::VectorXd quotient_traces(const std::vector<SparseMatrix>& numerators, const SparseMatrix& m,
                                              Symmetry symmetry);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/areal/detail/filter_sum.ipp>
#endif
