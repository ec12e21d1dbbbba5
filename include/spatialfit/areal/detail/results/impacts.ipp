#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include <spatialfit/areal/detail/results/impacts.hpp>
#include <spatialfit/jacobian/detail/sparse_traces.hpp>

namespace spatialfit::detail {
namespace areal {

/// An impact is beta x of_beta + gamma x of_gamma. The multipliers are the trace or the sum of A^-1 and of G, over n.
struct Multipliers {
  double of_beta;
  double of_gamma;
  double of_beta_slope;  ///< The slopes are the derivatives in rho, which come from G A^-1 and G G.
  double of_gamma_slope;

  /// `g` and `gg` are the trace or the sum of G and of G G, over n. The rest follows from A^-1 = I + rho G.
  [[nodiscard]] static Multipliers from(double rho, double g, double gg) {
    return {1.0 + rho * g, g, g + rho * gg, gg};
  }

  friend Multipliers operator-(const Multipliers& a, const Multipliers& b) {
    return {a.of_beta - b.of_beta, a.of_gamma - b.of_gamma, a.of_beta_slope - b.of_beta_slope,
            a.of_gamma_slope - b.of_gamma_slope};
  }
};

inline Multipliers total_multipliers(const EstimatedModel& model) {
  constexpr double rounding = 1e-13;  // Row sums that differ by less are taken to be equal.
  const double rho = model.rho();
  const Weights& w = model.structure.lag_weights();
  const VectorView sums = w.row_sums();
  if (sums.largest() - sums.smallest() <= rounding * std::abs(sums[0])) {
    const double g = sums[0] / (1.0 - rho * sums[0]);  // The vector of ones is an eigenvector.
    return Multipliers::from(rho, g, square(g));
  }
  const Eigen::VectorXd once = model.process.reduced_form(sums);
  const Eigen::VectorXd twice = model.process.reduced_form(multiply_vector(w.matrix(), once));
  return Multipliers::from(rho, view(once).mean(), view(twice).mean());
}

inline CoefficientTable impact_table(const EstimatedModel& model, const Multipliers& multipliers) {
  const Design& design = model.sample.design;
  const std::vector<Index>& lagged = model.sample.lagged;
  const Eigen::VectorXd& beta = model.estimates.beta;
  const Index count = design.cols() - (design.has_intercept() ? 1 : 0);
  CoefficientTable table{{}, Eigen::VectorXd(count), Eigen::VectorXd(count), model.estimates.df};
  for (Index j = 0; j < design.cols(); ++j) {
    if (design.intercept_column() == j) continue;
    // The gradient of the impact has entries at beta_j and, if the model has them, at gamma_j and rho.
    const auto lag = std::find(lagged.begin(), lagged.end(), j);
    const Index lag_column = design.cols() + (lag - lagged.begin());
    const double gamma = lag != lagged.end() ? beta[lag_column] : 0.0;
    std::vector<Index> involved{j};
    std::vector<double> gradient{multipliers.of_beta};
    const auto involve = [&](Index parameter, double derivative) {
      involved.push_back(parameter);
      gradient.push_back(derivative);
    };
    if (lag != lagged.end()) involve(lag_column, multipliers.of_gamma);
    if (model.structure.lagged())
      involve(beta.size(), beta[j] * multipliers.of_beta_slope + gamma * multipliers.of_gamma_slope);
    double variance = 0.0;
    for (Index a = 0; a < std::ssize(involved); ++a) {
      for (Index b = 0; b < std::ssize(involved); ++b) {
        variance += gradient[a] * (*model.estimates.covariance)(involved[a], involved[b]) * gradient[b];
      }
    }
    table.estimates[std::ssize(table.names)] = beta[j] * multipliers.of_beta + gamma * multipliers.of_gamma;
    table.standard_errors[std::ssize(table.names)] = std::sqrt(std::max(0.0, variance));
    table.names.push_back(design.names()[j]);
  }
  return table;
}

}  // namespace areal

SPATIALFIT_INLINE Impacts areal_impacts(const EstimatedModel& model, const Traces& lag_traces) {
  using areal::Multipliers;
  Multipliers direct = Multipliers::from(0.0, 0.0, 0.0);
  Multipliers total = direct;
  if (model.structure.lagged()) {
    const auto n = static_cast<double>(model.structure.lag_weights().size());
    direct = Multipliers::from(model.rho(), lag_traces.g / n, lag_traces.gg / n);
    total = areal::total_multipliers(model);
  } else if (!model.sample.lagged.empty()) {  // Without rho, G is W.
    const Weights& w = model.sample.weights.front();
    direct.of_gamma = sparse_trace(w.matrix()) / static_cast<double>(w.size());
    total.of_gamma = view(w.row_sums()).mean();
  }
  return {.direct = areal::impact_table(model, direct),
          .indirect = areal::impact_table(model, total - direct),
          .total = areal::impact_table(model, total)};
}

}  // namespace spatialfit::detail
