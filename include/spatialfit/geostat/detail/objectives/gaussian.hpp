/// The Gaussian likelihood of y ~ N(X beta, s B), from the cross-products Z'B^-1 Z of Z = [X y]. With M = X'B^-1 X, the
/// deviance D of generalised least squares, and m = n for ML or n - p for REML,
///
///     -2 log-likelihood = log|B| + D / s + m log(2 pi s) + [REML] log|M|,     which is least at s = D / m.
#pragma once

#include <optional>
#include <vector>

#include <spatialfit/geostat/detail/objectives/objective.hpp>
#include <spatialfit/geostat/detail/solvers/solver.hpp>
#include <spatialfit/geostat/detail/solvers/trace_anchor.hpp>

namespace spatialfit::detail {

/// The negative log-likelihood and its derivatives, at s = 1 or, with `profile`, at the best s.
[[nodiscard]] ObjectiveValue gaussian_likelihood(const GaussianTerms& terms, const CovarianceModel& model,
                                                 ParameterList wanted, bool restricted, bool profile);

/// That likelihood as a function of theta. It refers to the solver, the model and z, which must outlive it.
class GaussianObjective final : public Objective {
 public:
  GaussianObjective(const CovarianceSolver& solver, const CovarianceModel& model, MatrixView z, bool restricted)
      : solver_{solver}, model_{model}, z_{z}, restricted_{restricted} {}

  [[nodiscard]] bool can_profile() const override { return true; }
  void set_tolerance(double tolerance) override { anchor_.set_tolerance(tolerance); }
  [[nodiscard]] SPATIALFIT_INLINE ObjectiveValue evaluate(const Theta& theta, ParameterList wanted,
                                                          bool profile) override;

  /// The solver's terms at theta. Those of the best evaluation so far are remembered, which saves a factorisation at
  /// the end of a search.
  [[nodiscard]] std::optional<GaussianTerms> terms(const Theta& theta, ParameterList wanted) const;

 private:
  const CovarianceSolver& solver_;
  const CovarianceModel& model_;
  MatrixView z_;
  bool restricted_;
  TraceAnchor anchor_;

  double best_value_ = infinity;
  Theta best_theta_;
  std::vector<Index> best_wanted_;
  std::optional<GaussianTerms> best_terms_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/objectives/gaussian.ipp>
#endif
