/// The spatial filter F(c) = I - sum_j c_j W_j for fixed weights W_j, analysed once and factorised for any c. With one
/// matrix it is I - rho W, and with none it is the identity.
///
/// Cholesky's method serves if every W_j is symmetric, or if there is one W and it has the form D^-1/2 S D^1/2 with a
/// symmetric S. In that case I - rho S is factorised, and F^-1 = D^-1/2 (I - rho S)^-1 D^1/2. LU serves for the rest.
#pragma once

#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include <spatialfit/core/detail/lazy.hpp>
#include <spatialfit/linalg/detail/sparse/algebra.hpp>
#include <spatialfit/linalg/detail/sparse/factor.hpp>
#include <spatialfit/weights/weight_matrix.hpp>

namespace spatialfit::detail {

/// One number as a vector, for a filter of one matrix. The view must not outlive the number.
[[nodiscard]] inline VectorView as_vector(const double& x) { return {&x, 1}; }

/// The count of factorisations that a fit reports, which is handed down to where each is made. A counter refers to the
/// caller's total, and one that is made without a total counts nothing.
class FactorCounter {
 public:
  FactorCounter() = default;
  explicit FactorCounter(int& total) : total_{&total} {}

  void add(Index factorisations) const {
    if (total_ != nullptr) *total_ += static_cast<int>(factorisations);
  }

 private:
  int* total_ = nullptr;
};

/// A factorisation of F at one c. Any number of threads may use it.
class FilterFactor {
 public:
  /// `root` is the diagonal of D^1/2, or is empty for D = I.
  FilterFactor(SparseFactor factor, Eigen::VectorXd root) : factor_{std::move(factor)}, root_{std::move(root)} {}

  /// log|det F|.
  [[nodiscard]] double log_det() const { return factor_.log_determinant(); }
  /// F^-1 B.
  [[nodiscard]] Eigen::MatrixXd solve(MatrixView b) const;
  /// F'^-1 B.
  [[nodiscard]] Eigen::MatrixXd solve_transposed(MatrixView b) const;
  /// The factor of F itself, or of I - rho S.
  [[nodiscard]] const SparseFactor& sparse() const { return factor_; }

 private:
  SparseFactor factor_;
  Eigen::VectorXd root_;
};

/// Symmetric if W is similar to a symmetric matrix, and otherwise General.
[[nodiscard]] inline Symmetry symmetry_of(const Weights& weights) {
  return weights.is_similar_to_symmetric() ? Symmetry::Symmetric : Symmetry::General;
}

/// An immutable handle, whose copies share the analysis. The analysis is made on first need.
class SpatialFilter {
 public:
  /// The identity of order n.
  explicit SpatialFilter(Index n) : size_{n} {}
  /// Symmetry::Symmetric throws unless W is similar to a symmetric matrix.
  SpatialFilter(const Weights& weights, Symmetry symmetry);
  /// The filter of two or more matrices.
  explicit SpatialFilter(std::vector<Weights> terms);

  [[nodiscard]] Index size() const { return size_; }
  /// The matrices W_j.
  [[nodiscard]] const std::vector<Weights>& terms() const { return terms_; }
  [[nodiscard]] Symmetry symmetry() const { return symmetry_; }
  /// "sparse Cholesky" or "sparse LU".
  [[nodiscard]] const char* method() const {
    return symmetry_ == Symmetry::Symmetric ? "sparse Cholesky" : "sparse LU";
  }

  struct Analysis {
    SparsePattern pattern;
    std::vector<Eigen::VectorXd> links;  ///< Entry j holds the values on the pattern of W_j, or of S.
    double bound;                        ///< A bound on the spectral radius of S, or infinity if there is no S.
  };
  /// Analyses the pattern, unless that has been done.
  const Analysis& analysis() const;
  [[nodiscard]] bool is_analysed() const { return analysis_->ready(); }

  /// log|det F| of a filter of one matrix for each rho. Throws NumericalError where a factorisation fails. No factor is
  /// stored, and batches of four are quickest.
  [[nodiscard]] Eigen::VectorXd log_dets(VectorView rhos, FactorCounter counter) const;
  /// Gives nothing if F is singular or, for Cholesky's method, if c is not feasible.
  [[nodiscard]] std::optional<FilterFactor> try_factor(VectorView c, FactorCounter counter = {}) const;
  /// Factorises a filter of one matrix, or throws NumericalError.
  [[nodiscard]] FilterFactor factor(double rho, FactorCounter counter = {}) const;
  /// Like factor(), but it turns to LU where rho is not feasible, and so throws only if F is singular.
  [[nodiscard]] FilterFactor factor_anywhere(double rho) const;

  /// (I - rho W)^-1 b to rounding, by the quickest route if no other solve at this rho will follow.
  [[nodiscard]] Eigen::VectorXd solve_once(double rho, VectorView b, FactorCounter counter = {}) const;
  /// The number of Chebyshev iterations that solve_once() takes, or nothing if a factorisation is quicker.
  [[nodiscard]] std::optional<Index> iterations(double rho) const;

 private:
  [[nodiscard]] bool uses_symmetric_form() const { return terms_.size() == 1 && symmetry_ == Symmetry::Symmetric; }

  Index size_;
  std::vector<Weights> terms_;
  Symmetry symmetry_ = Symmetry::Symmetric;
  std::shared_ptr<const Lazy<Analysis>> analysis_;
};

/// A filter at one c. It is factorised on first need and at most once, and not at all where it is the identity. The
/// filter must outlive it.
class FilterAt {
 public:
  FilterAt(const SpatialFilter& filter, Eigen::VectorXd c, FactorCounter counter = {})
      : filter_{filter}, c_{std::move(c)}, counter_{counter} {}

  [[nodiscard]] const Eigen::VectorXd& coefficients() const { return c_; }
  [[nodiscard]] FactorCounter counter() const { return counter_; }
  [[nodiscard]] bool is_identity() const { return view(c_).largest_abs() == 0.0; }
  /// Whether the factorisation succeeds. Where it does not, everything that needs it throws NumericalError.
  [[nodiscard]] bool is_regular() const;
  /// Whether every eigenvalue of F has a positive real part, so that F(t c) is regular for 0 <= t <= 1.
  [[nodiscard]] bool is_feasible() const;

  [[nodiscard]] SparseMatrix matrix() const;                           ///< F
  [[nodiscard]] Eigen::MatrixXd apply(MatrixView x) const;             ///< F X
  [[nodiscard]] Eigen::VectorXd apply_transposed(VectorView x) const;  ///< F'x
  [[nodiscard]] Eigen::MatrixXd solve(MatrixView b) const { return is_identity() ? b.copy() : factor().solve(b); }
  [[nodiscard]] const FilterFactor& factor() const;
  /// tr(W_j F^-1) for each j, which is minus the gradient of log|F|. It takes a selected inverse.
  [[nodiscard]] Eigen::VectorXd traces() const;

 private:
  [[nodiscard]] const std::optional<FilterFactor>& try_factor() const;

  const SpatialFilter& filter_;
  Eigen::VectorXd c_;
  FactorCounter counter_;
  Lazy<std::optional<FilterFactor>> factor_;
};

/// Throws the NumericalError that says that I - rho W has no factor.
[[noreturn]] void refuse_singular_filter(double rho);

/// Throws the NumericalError that says that a matrix of an areal model is singular.
[[noreturn]] void refuse_singular_matrix();

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/jacobian/detail/spatial_filter.ipp>
#endif
