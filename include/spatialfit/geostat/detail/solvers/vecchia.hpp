/// Vecchia's likelihood with its derivatives and expected information, in one pass over the conditionals. For each,
/// with K = L D L', weights a and variance d as in conditionals.hpp, and u_k = L^-1 K_k a for the derivative K_k:
///
///     d_k = the last entry of u_k,     a_k = -L'^-1 D^-1 u_k with that entry set to 0,
///     information_jk = u_j'D^-1 u_k / d - d_j d_k / (2 d^2).
///
/// So a parameter adds O(m^2) flops to the O(m^3) of the factorisation. Guinness (2021) uses the same sums.
#pragma once

#include <memory>
#include <optional>
#include <utility>

#include <spatialfit/geostat/detail/solvers/solver.hpp>
#include <spatialfit/geostat/detail/solvers/vecchia_plan.hpp>

namespace spatialfit::detail {

class VecchiaSolver final : public CovarianceSolver {
 public:
  explicit VecchiaSolver(std::shared_ptr<const VecchiaPlan> plan) : plan_{std::move(plan)} {}

  [[nodiscard]] SPATIALFIT_INLINE std::optional<GaussianTerms> evaluate(const CovarianceModel& model, MatrixView z,
                                                                        ParameterList wanted) const override;
  [[nodiscard]] SPATIALFIT_INLINE FactorResult factorise(const CovarianceModel& model) const override;
  /// The pilot takes a sample of the conditionals.
  [[nodiscard]] SPATIALFIT_INLINE SharedSolver pilot(const CovarianceModel& model, Index coefficients,
                                                     const ProgressCallback& progress) const override;

 private:
  std::shared_ptr<const VecchiaPlan> plan_;
};

/// Vecchia's approximation as the pilot of an exact solver, or null if the rows are few or the model has no field.
[[nodiscard]] SharedSolver pilot_of_exact(const CovarianceRows& rows, const CovarianceModel& model,
                                          const ProgressCallback& progress);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/solvers/vecchia.ipp>
#endif
