/// The impacts of a panel model, which are those of the areal model that holds in each period.
#pragma once

#include <utility>
#include <vector>

#include <spatialfit/areal/detail/results/impacts.hpp>
#include <spatialfit/areal/detail/results/marginal_impacts.hpp>
#include <spatialfit/panel/detail/solution.hpp>

namespace spatialfit::detail {
namespace panel {

/// The estimates for every column of the sample. An intercept that gave way to fixed effects has the coefficient 0.
inline ArealEstimates for_all_columns(const PanelSolution& s) {
  const Index k = std::ssize(s.problem->sample->names);
  const Eigen::MatrixXd& v = s.covariance();
  std::vector<Index> places = s.problem->regressors.columns;
  ArealEstimates all{Eigen::VectorXd::Zero(k), s.estimates.theta, s.estimates.sigma2};
  view(all.beta).scatter(places, s.estimates.beta);
  for (Index j = 0; j < all.theta.size(); ++j) places.push_back(k + j);
  Eigen::MatrixXd wide = Eigen::MatrixXd::Zero(k + all.theta.size(), k + all.theta.size());
  for (Index j = 0; j < std::ssize(places); ++j)
    view(wide).col(places[j]).scatter(places, view(v).col(j).head(std::ssize(places)));
  all.covariance = std::move(wide);
  return all;
}

}  // namespace panel

/// The impacts are by column, or `marginal` ones by variable.
[[nodiscard]] inline Impacts panel_impacts(const PanelSolution& s, bool marginal = false) {
  const PanelSample& own = *s.problem->sample;
  ArealSample all_periods{s.problem->structure.name(), own.design, {}, Missing::Fail};
  all_periods.weights = own.weights;
  all_periods.lagged = own.lagged;
  all_periods.names = own.names;
  const EstimatedModel model{all_periods, s.problem->structure, {}, panel::for_all_columns(s)};
  return marginal ? marginal_impacts(model, own.units_of_rows()) : areal_impacts(model, s.lag_traces);
}

}  // namespace spatialfit::detail
