/// Vecchia's approximation B at one value of the parameters. B^-1 = A'D^-1 A, where row i of A holds the weights a of
/// the conditional of row i, and D holds the variances. It takes 8 n m bytes, and O(n m) time for each column it acts
/// on.
#pragma once

#include <memory>
#include <utility>

#include <spatialfit/geostat/detail/solvers/solver.hpp>
#include <spatialfit/geostat/detail/solvers/vecchia_plan.hpp>

namespace spatialfit::detail {

/// Arguments and results have their rows in the order of the data.
class VecchiaFactor final : public CovarianceFactor {
 public:
  /// `plan` must have a conditional for every row, as those of plan_vecchia do.
  VecchiaFactor(std::shared_ptr<const VecchiaPlan> plan, const CovarianceModel& model);

  /// A row whose conditional is singular, or `absent`. B then has no inverse, but the two half products still work.
  [[nodiscard]] Index singular_row() const { return singular_row_; }

  [[nodiscard]] SPATIALFIT_INLINE Eigen::MatrixXd solve(Eigen::MatrixXd m) const override;
  /// D^-1/2 A M.
  [[nodiscard]] SPATIALFIT_INLINE Eigen::MatrixXd half_solve(Eigen::MatrixXd m) const override;
  [[nodiscard]] Eigen::MatrixXd decorrelate(Eigen::MatrixXd m) const override { return half_solve(std::move(m)); }
  [[nodiscard]] SPATIALFIT_INLINE Eigen::VectorXd inverse_diagonal() const override;
  [[nodiscard]] SPATIALFIT_INLINE Eigen::MatrixXd cross_products(const Loadings& z) const override;
  /// A^-1 D^1/2 M, which turns white noise into a draw with covariance B.
  [[nodiscard]] Eigen::MatrixXd half_product(Eigen::MatrixXd m) const;
  /// D^1/2 A'^-1 M, whose Gram matrix is M'B M.
  [[nodiscard]] Eigen::MatrixXd half_product_transposed(Eigen::MatrixXd m) const;

 private:
  /// Lets `change` work on each column of M, with its entries in the order of the plan.
  [[nodiscard]] Eigen::MatrixXd by_columns(Eigen::MatrixXd m,
                                           void (*change)(const VecchiaFactor&, Eigen::VectorXd&)) const;
  /// The neighbours' part of row k of A, times x.
  [[nodiscard]] double row_times(Index k, const Eigen::VectorXd& x) const;
  /// Adds `factor` times the neighbours' part of row k of A to x.
  void add_row(Index k, double factor, Eigen::VectorXd& x) const;
  [[nodiscard]] Eigen::VectorXd whiten(const Eigen::VectorXd& x) const;

  std::shared_ptr<const VecchiaPlan> plan_;
  AlignedMatrix weights_;  // Column k holds the weights of the neighbours in conditional k.
  Eigen::VectorXd deviations_;
  Index singular_row_ = absent;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/solvers/vecchia_factor.ipp>
#endif
