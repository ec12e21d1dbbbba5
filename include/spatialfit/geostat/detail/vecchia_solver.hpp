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
#include <string>

#include <spatialfit/geostat/detail/problem.hpp>
#include <spatialfit/geostat/detail/solver.hpp>
#include <spatialfit/geostat/detail/vecchia_plan.hpp>

namespace spatialfit::detail {

[[nodiscard]] inline std::uint64_t vecchia_signature(Vecchia options) {
  return RandomStream{options.seed, static_cast<std::uint64_t>(options.neighbours)}();
}

class VecchiaSolver final : public CovarianceSolver {
 public:
  VecchiaSolver(const std::shared_ptr<const GeostatProblem>& problem, Vecchia options);
  /// On any plan; on a sample of the conditionals it serves as a pilot alone.
  VecchiaSolver(std::shared_ptr<const GeostatProblem> problem, VecchiaPlan plan, std::uint64_t seed);

  [[nodiscard]] std::optional<GaussianTerms> evaluate(const CovarianceParameters& parameters, MatrixRef z,
                                                      ParameterList wanted) const override;
  [[nodiscard]] std::shared_ptr<const CovarianceFactor> factorise(
      const CovarianceParameters& parameters) const override;
  [[nodiscard]] Approximation approximation() const override { return Vecchia{plan_->neighbours(), seed_}; }
  [[nodiscard]] std::string description(const CovarianceParameters& parameters) const override;
  [[nodiscard]] std::uint64_t signature() const override { return vecchia_signature({plan_->neighbours(), seed_}); }
  [[nodiscard]] std::shared_ptr<const CovarianceSolver> pilot() const override { return pilot_; }

 private:
  std::shared_ptr<const GeostatProblem> problem_;
  std::shared_ptr<const VecchiaPlan> plan_;
  std::uint64_t seed_;
  std::shared_ptr<const CovarianceSolver> pilot_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/vecchia_solver.ipp>
#endif
