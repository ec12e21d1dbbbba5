/// Adds group effects to any solver's matrix B, by Woodbury's identity. For S = B + Z G Z', let L = G^1/2, H = Z'B^-1 Z
/// and M = I + L H L. Columns Y have the standardised effects T = M^-1 L Z'B^-1 Y and the remainder V = Y - Z L T:
///
///     log|S| = log|B| + log|M|,     S^-1 Y = B^-1 V,     Y'S^-1 Y = V'B^-1 V + T'T.
///
/// Since T minimises that sum, its derivatives in the parameters of B are those of V'B^-1 V at a fixed V. Under
/// Vecchia's approximation H takes O(n m^2) time, and the q effects take O(q^3).
#pragma once

#include <memory>
#include <utility>

#include <spatialfit/geostat/detail/solvers/pooled_effects.hpp>
#include <spatialfit/geostat/detail/solvers/solver.hpp>

namespace spatialfit::detail {

class GroupedFactor final : public CovarianceFactor {
 public:
  /// `rest` is the factor of B.
  GroupedFactor(std::shared_ptr<const PooledEffects> effects, std::shared_ptr<const CovarianceFactor> rest,
                const CovarianceModel& model);

  [[nodiscard]] SPATIALFIT_INLINE Eigen::MatrixXd solve(Eigen::MatrixXd m) const override;
  [[nodiscard]] Eigen::MatrixXd half_solve(Eigen::MatrixXd m) const override {
    return rest_->half_solve(shrink(std::move(m)));
  }
  [[nodiscard]] Eigen::MatrixXd decorrelate(Eigen::MatrixXd m) const override {
    return rest_->decorrelate(shrink(std::move(m)));
  }
  [[nodiscard]] SPATIALFIT_INLINE Eigen::VectorXd inverse_diagonal() const override;

  /// Whether the effects so outweigh B that M is singular to working precision. Nothing else may then be called.
  [[nodiscard]] bool singular() const { return singular_; }

  /// Turns Y into V, and returns the predicted effects L T.
  [[nodiscard]] Eigen::MatrixXd remove_effects(MatrixSpan y) const;
  /// The covariance L M^-1 L of the effects, given the data and the trend.
  [[nodiscard]] Eigen::MatrixXd effect_covariance() const;

 private:
  friend class GroupedSolver;

  /// L Z'B^-1 Y.
  [[nodiscard]] Eigen::MatrixXd scores(MatrixView y) const;
  /// Takes from Y so much of its effects that a root of B^-1 then acts as a root of S^-1.
  [[nodiscard]] Eigen::MatrixXd shrink(Eigen::MatrixXd y) const;

  std::shared_ptr<const PooledEffects> effects_;
  std::shared_ptr<const CovarianceFactor> rest_;
  Eigen::MatrixXd cross_;  // H
  Eigen::VectorXd roots_;  // It is the diagonal of L.
  Eigen::MatrixXd lower_;  // It is the Cholesky factor of M.
  bool singular_;
};

class GroupedSolver final : public CovarianceSolver {
 public:
  /// `rest` is the solver of B. Its information must be the expected one.
  GroupedSolver(SharedRows rows, std::shared_ptr<const PooledEffects> effects, SharedSolver rest)
      : rows_{std::move(rows)}, effects_{std::move(effects)}, rest_{std::move(rest)} {}

  [[nodiscard]] SPATIALFIT_INLINE std::optional<GaussianTerms> evaluate(const CovarianceModel& model, MatrixView z,
                                                                        ParameterList wanted) const override;
  [[nodiscard]] SPATIALFIT_INLINE FactorResult factorise(const CovarianceModel& model) const override;
  /// The pilot is Vecchia's approximation of the whole of S.
  [[nodiscard]] SPATIALFIT_INLINE SharedSolver pilot(const CovarianceModel& model, Index coefficients,
                                                     const ProgressCallback& progress) const override;

 private:
  /// Adds what the effects contribute to the derivatives in the parameters of B, which `terms` already has without
  /// them. `inverse` is M^-1. Returns false if B is singular nearby.
  [[nodiscard]] bool add_changes_of_rest(const GroupedFactor& factor, const CovarianceModel& model, MatrixView inverse,
                                         ParameterList wanted, GaussianTerms& terms) const;

  SharedRows rows_;
  std::shared_ptr<const PooledEffects> effects_;
  SharedSolver rest_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/solvers/grouped.ipp>
#endif
