/// Vecchia's approximation B at one value of the parameters: B^-1 = A'D^-1 A, where row i of A holds the weights a of
/// the conditional of row i, and D their variances. It takes 8 n m bytes, and O(n m) time for each column it acts on.
#pragma once

#include <memory>
#include <optional>

#include <spatialfit/covariance/detail/assembly.hpp>
#include <spatialfit/geostat/detail/solver.hpp>
#include <spatialfit/geostat/detail/vecchia_plan.hpp>

namespace spatialfit::detail {

/// Arguments and results have their rows in the order of the data.
class VecchiaFactor final : public CovarianceFactor {
 public:
  /// `plan` comes from plan_vecchia.
  VecchiaFactor(std::shared_ptr<const VecchiaPlan> plan, const CovarianceAssembly& assembly);

  /// A row whose conditional is singular, if there is one. B then has no inverse, but the last two methods still work.
  [[nodiscard]] std::optional<Index> singular_row() const { return singular_row_; }

  [[nodiscard]] Eigen::MatrixXd solve(Eigen::MatrixXd m) const override;
  /// D^-1/2 A M.
  [[nodiscard]] Eigen::MatrixXd half_solve(Eigen::MatrixXd m) const override;
  [[nodiscard]] Eigen::MatrixXd decorrelate(Eigen::MatrixXd m) const override { return half_solve(std::move(m)); }

  /// A^-1 D^1/2 M: white noise becomes a draw with covariance B.
  [[nodiscard]] Eigen::MatrixXd half_product(Eigen::MatrixXd m) const;
  /// D^1/2 A'^-1 M, whose Gram matrix is M'B M.
  [[nodiscard]] Eigen::MatrixXd half_product_transposed(Eigen::MatrixXd m) const;

 private:
  /// The neighbours' part of row k of A times x, and the same row times `factor` added to x.
  [[nodiscard]] double row_times(Index k, const Eigen::VectorXd& x) const;
  void add_row(Index k, double factor, Eigen::VectorXd& x) const;
  [[nodiscard]] Eigen::VectorXd whiten(const Eigen::VectorXd& x) const;

  std::shared_ptr<const VecchiaPlan> plan_;
  Eigen::MatrixXd weights_;  // of the neighbours, a column a conditional
  Eigen::VectorXd deviations_;
  std::optional<Index> singular_row_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/vecchia_factor.ipp>
#endif
