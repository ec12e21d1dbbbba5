/// The impacts of a fit by instruments. Z and Y each come from a design of their own, and each gets the impacts of a
/// model that has those columns alone, with the coefficients and the covariance that the whole fit gave them.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include <spatialfit/areal/detail/moments/problem.hpp>
#include <spatialfit/areal/detail/results/impacts.hpp>
#include <spatialfit/areal/detail/results/marginal_impacts.hpp>

namespace spatialfit::detail {
namespace areal {

/// The estimates of `count` coefficients from `first` on, and of theta. An intercept at position -1 borrows the first
/// coefficient, and the NaN of a lambda that lacks a standard error become 0, since no impact depends on either.
inline ArealEstimates part_of(const ArealEstimates& all, Index first, Index count) {
  std::vector<Index> positions(count);
  for (Index j = 0; j < count; ++j) positions[j] = std::max<Index>(first + j, 0);
  Eigen::VectorXd beta = view(all.beta).gather(positions);
  for (Index j = 0; j < all.theta.size(); ++j) positions.push_back(all.beta.size() + j);
  Eigen::MatrixXd v = square_part(*all.covariance, positions);
  for (Index i = 0; i < v.size(); ++i) v(i) = std::isnan(v(i)) ? 0.0 : v(i);
  return {std::move(beta), all.theta, all.sigma2, std::move(v), all.df};
}

inline void append_rows(CoefficientTable& table, const CoefficientTable& more) {
  for (const std::string& name : more.names) table.names.push_back(name);
  for (const auto column : {&CoefficientTable::estimates, &CoefficientTable::standard_errors}) {
    Eigen::VectorXd both(std::ssize(table.names));
    view(both).head((table.*column).size()).assign(table.*column);
    view(both).tail((more.*column).size()).assign(more.*column);
    table.*column = std::move(both);
  }
}

}  // namespace areal

/// The solution must have a covariance. The impacts are by column, or `marginal` ones by variable.
[[nodiscard]] inline Impacts moment_impacts(const MomentSolution& s, bool marginal = false) {
  const Equation& equation = s.problem->equation;
  const ArealStructure& structure = s.problem->structure();
  const bool feasible = s.problem->is_feasible(s.estimates);
  ArealEstimates all = s.estimates;
  Traces traces;
  if (!feasible) {
    all.theta[0] = 0.0;  // Only the names of the impacts will be kept.
  } else if (equation.lagged && !marginal) {
    traces = structure.lag_jacobian().traces(all.theta[0], {.precompute = s.precompute, .with_gtg = false});
  }
  const auto impacts_of = [&](const ArealSample& sample, Index first) {
    const EstimatedModel part{sample, structure, s.response, areal::part_of(all, first, std::ssize(sample.names))};
    return marginal ? marginal_impacts(part) : areal_impacts(part, traces);
  };

  Impacts impacts = impacts_of(equation.sample, 0);
  Impacts of_endogenous;
  if (const ExtraColumns& y = equation.endogenous; y.cols() > 0) {
    // The design of Y may start with an intercept, which has no impact and so may borrow any coefficient.
    of_endogenous = impacts_of({equation.name, *y.design(), equation.sample.weights, Missing::Fail},
                               equation.exogenous_count() - y.first());
  }
  for (const std::string& warning : of_endogenous.warnings) impacts.warnings.push_back(warning);
  for (const std::string& name : of_endogenous.total.names) {
    if (std::count(impacts.total.names.begin(), impacts.total.names.end(), name) == 0) continue;
    impacts.warnings.push_back(message(quote(name),
                                       " has a row for its exogenous terms and one for its endogenous terms; ",
                                       "its whole impact is their sum"));
  }
  for (const auto kind : {&Impacts::direct, &Impacts::indirect, &Impacts::total}) {
    areal::append_rows(impacts.*kind, of_endogenous.*kind);
    if (feasible) continue;
    view((impacts.*kind).estimates).fill(nan);
    view((impacts.*kind).standard_errors).fill(nan);
  }
  return impacts;
}

}  // namespace spatialfit::detail
