/// The impacts of an estimated model, with standard errors by the delta method. areal/impacts.hpp has the definitions.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include <spatialfit/areal/detail/model/estimates.hpp>
#include <spatialfit/areal/impacts.hpp>
#include <spatialfit/data/detail/margins.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/linalg/detail/sparse/algebra.hpp>

namespace spatialfit::detail {
namespace areal {

/// The trace or the sum, over n, of I, G and G G. Since A^-1 = I + rho G, an impact is
///     beta (identity + rho g) + gamma g,
/// and the derivative of g in rho is gg. Without a lag of y, rho is 0 and G is W.
struct Multipliers {
  double identity = 1.0;
  double g = 0.0;
  double gg = 0.0;
};

inline Multipliers total_multipliers(const EstimatedModel& model) {
  constexpr double rounding = 1e-13;  // Row sums that differ by less are taken to be equal.
  const double rho = model.rho();
  const Weights& w = model.structure.lag_weights();
  const VectorView sums = w.row_sums();
  if (sums.largest() - sums.smallest() <= rounding * std::abs(sums[0])) {
    const double g = sums[0] / (1.0 - rho * sums[0]);  // The vector of ones is an eigenvector.
    return {1.0, g, square(g)};
  }
  const Eigen::VectorXd once = model.process.reduced_form(sums);
  const Eigen::VectorXd twice = model.process.reduced_form(multiply_vector(w.matrix(), once));
  return {1.0, view(once).mean(), view(twice).mean()};
}

inline CoefficientTable impact_table(const EstimatedModel& model, const Multipliers& multipliers) {
  const Design& design = model.sample.design;
  const std::vector<Index>& lagged = model.sample.lagged;
  const Eigen::VectorXd& beta = model.estimates.beta;
  const double rho = model.rho();
  const auto [identity, g, gg] = multipliers;
  const Index count = design.cols() - (design.has_intercept() ? 1 : 0);
  CoefficientTable table{{}, Eigen::VectorXd(count), Eigen::VectorXd(count), model.estimates.df};
  for (Index j = 0; j < design.cols(); ++j) {
    if (design.intercept_column() == j) continue;
    const Index lag = design.cols() + (std::find(lagged.begin(), lagged.end(), j) - lagged.begin());
    const bool has_gamma = lag < beta.size();
    const bool has_rho = model.structure.lagged();
    const double gamma = has_gamma ? beta[lag] : 0.0;
    // The gradient has entries at beta_j, gamma_j and rho. One that the model lacks is 0, and so may lie anywhere.
    const std::array involved{j, has_gamma ? lag : j, has_rho ? beta.size() : j};
    const std::array gradient{identity + rho * g, has_gamma ? g : 0.0,
                              has_rho ? beta[j] * (g + rho * gg) + gamma * gg : 0.0};
    constexpr double negative = 1e-8;  // Only a HAC covariance gives a variance this far below 0, for its terms' size.
    double variance = 0.0;
    double size = 0.0;
    for (std::size_t a = 0; a < involved.size(); ++a) {
      for (std::size_t b = 0; b < involved.size(); ++b) {
        const double term = gradient[a] * (*model.estimates.covariance)(involved[a], involved[b]) * gradient[b];
        variance += term;
        size += std::abs(term);
      }
    }
    table.estimates[std::ssize(table.names)] = beta[j] * gradient[0] + gamma * g;
    table.standard_errors[std::ssize(table.names)] =
        variance < -negative * size ? nan : std::sqrt(std::max(0.0, variance));
    table.names.push_back(design.names()[j]);
  }
  return table;
}

inline std::vector<std::string> impact_warnings(const Design& design) {
  const std::vector<std::string> shared = shared_columns(design);
  if (shared.empty()) return {};
  std::string names;
  for (const std::string& name : shared) names += message(names.empty() ? "" : ", ", quote(name));
  return {message(names, shared.size() == 1 ? " enters" : " enter", " several terms or columns, none of which can ",
                  "change alone; the marginal impacts give the whole effect of each variable")};
}

}  // namespace areal

/// The estimates must have a covariance. `lag_traces` are those of G at rho, and are read only if y is lagged.
[[nodiscard]] inline Impacts areal_impacts(const EstimatedModel& model, const Traces& lag_traces) {
  const auto n = static_cast<double>(model.structure.units());
  areal::Multipliers direct;
  areal::Multipliers total;
  if (model.structure.lagged()) {
    direct = {1.0, lag_traces.g / n, lag_traces.gg / n};
    total = areal::total_multipliers(model);
  } else if (!model.sample.lagged.empty()) {
    direct.g = sparse_trace(model.sample.weights.front().matrix()) / n;
    total.g = view(model.sample.weights.front().row_sums()).mean();
  }
  return {.direct = areal::impact_table(model, direct),
          .indirect = areal::impact_table(model, {0.0, total.g - direct.g, total.gg - direct.gg}),
          .total = areal::impact_table(model, total),
          .warnings = areal::impact_warnings(model.sample.design)};
}

}  // namespace spatialfit::detail
