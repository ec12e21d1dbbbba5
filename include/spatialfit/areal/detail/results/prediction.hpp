/// Prediction from an estimated model. areal/prediction.hpp has the formulas, and ArealFit describes each function.
#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include <spatialfit/areal/detail/model/estimates.hpp>
#include <spatialfit/areal/prediction.hpp>

namespace spatialfit::detail {
namespace areal {

inline Eigen::VectorXd standard_errors(double sigma2, VectorView relative_variances) {
  return relative_variances.map([sigma2](double v) { return std::sqrt(std::max(sigma2 * v, 0.0)); });
}

/// Predicts the rows of `design` that have no response, under a `structure` that covers all its rows.
inline ArealPrediction predict_rows(const EstimatedModel& model, const ArealStructure& structure, const Design& design,
                                    const std::vector<Weights>& weights) {
  const std::vector<Index> targets = design.rows_without_response();
  if (targets.empty()) return {};
  const std::vector<Index> known = design.rows_with_response();
  Eigen::VectorXd trend =
      view(design.offset()) + multiply_vector(model.sample.regressors(design, weights), model.estimates.beta);
  if (const AbsorbedFactor* absorbed = model.estimates.absorbed)
    view(trend) += absorbed->of_rows(model.where("predict"), model.estimates.effects, design);
  Eigen::VectorXd mu = trend;
  // Under other weights rho need not be feasible.
  if (structure.lagged()) mu = structure.lag_jacobian().filter().factor_anywhere(model.rho()).solve(trend);
  const FieldConditional given = ArealProcess{structure, model.estimates.theta}.field()->conditional(
      targets, known, view(view(design.response()) - mu).gather(known));
  return {.rows = targets,
          .trend = view(trend).gather(targets),
          .reduced_form = view(mu).gather(targets),
          .mean = view(given.mean) + view(mu).gather(targets),
          .standard_error = standard_errors(model.estimates.sigma2, given.variance)};
}

/// A line for each estimate that is not feasible under a `structure` that has other weights than the fit.
inline std::vector<std::string> infeasible_estimates(const ArealStructure& structure, VectorView theta) {
  const ArealProcess process{structure, theta};
  std::vector<std::string> lines;
  for (Index j = 0; j < theta.size(); ++j) {
    const FilterAt& filter = j == 0 && structure.lagged() ? process.lag_filter() : process.error_filter();
    if (!filter.is_feasible())
      lines.push_back(message(structure.parameter_names()[j], " = ", theta[j], " is not feasible"));
  }
  return lines;
}

inline Design encoded_for_prediction(const EstimatedModel& model, const Design& data, std::string_view function) {
  data.require_predictors(model.where(function), "prediction needs the regressors of every unit");
  return model.sample.design.encode(data);
}

}  // namespace areal

/// `case_weights` covers all the rows of the data.
[[nodiscard]] inline ArealPrediction predict_omitted_rows(const EstimatedModel& model,
                                                          const CaseWeights& case_weights) {
  const ArealSample& sample = model.sample;
  const Design all = areal::encoded_for_prediction(model, sample.all_design, "predict_missing");
  const ArealStructure structure = model.structure.rebuilt_for(all.rows(), sample.all_weights, case_weights);
  ArealPrediction result =
      areal::predict_rows(model, structure, all.with_response(sample.spread(model.response.y)), sample.all_weights);
  for (const std::string& line : areal::infeasible_estimates(structure, model.estimates.theta)) {
    result.warnings.push_back(line + " for the weights of all rows, so the predictions may mean nothing");
  }
  for (const Weights& w : sample.all_weights) {
    if (w.island_policy() == Islands::ZeroLag || w.islands().empty()) continue;
    result.warnings.push_back("the predictions take the lag to be zero where there are no neighbours: " +
                              describe_units(w.neighbours(), w.islands()));
    break;
  }
  return result;
}

[[nodiscard]] inline ArealPrediction predict_new_rows(const EstimatedModel& model, const Design& data,
                                                      const Weights& weights) {
  const std::string where = model.where("predict");
  const std::vector<Weights>& own = model.sample.weights;
  if (own.size() > 1 || model.structure.errors().case_weights().any()) {
    throw InvalidArgument(Message{where,
                                  ": the model has case weights or several weights matrices; put the new rows in its "
                                  "data without a response, fit with ",
                                  mention("Missing::Omit", "missing", "Omit"), ", and call predict_missing()"});
  }
  if (!own.empty() && weights.style() != own.front().style()) {
    throw InvalidArgument(message(where, ": the weights have the style '", to_string(weights.style()),
                                  "' but the fit used '", to_string(own.front().style()), "'"));
  }
  const std::vector<Weights> matched{matched_weights(where, data, weights)};
  const ArealStructure structure = model.structure.rebuilt_for(data.rows(), matched, {});
  const std::vector<std::string> infeasible = areal::infeasible_estimates(structure, model.estimates.theta);
  if (!infeasible.empty()) throw InvalidArgument(message(where, ": ", infeasible[0], " for these weights"));
  return areal::predict_rows(model, structure, areal::encoded_for_prediction(model, data, "predict"), matched);
}

[[nodiscard]] inline ArealPrediction predict_left_out(const EstimatedModel& model) {
  ArealPrediction result{.rows = model.sample.used, .trend = model.trend()};
  result.reduced_form = model.process.reduced_form(result.trend);
  const FieldConditional given = model.process.field()->leave_one_out(view(model.response.y) - result.reduced_form);
  result.mean = view(result.reduced_form) + given.mean;
  result.standard_error = areal::standard_errors(model.estimates.sigma2, given.variance);
  return result;
}

}  // namespace spatialfit::detail
