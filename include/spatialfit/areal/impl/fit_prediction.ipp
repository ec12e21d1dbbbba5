// Conditional distributions of some units given the others; prediction.hpp has the formulas.
#pragma once

#include <cmath>
#include <utility>

#include <spatialfit/areal/detail/solution.hpp>
#include <spatialfit/areal/fit.hpp>

namespace spatialfit {
namespace detail::areal {

/// Of the target units, for a field of mean 0.
struct Conditional {
  Eigen::VectorXd mean;
  Eigen::VectorXd variance;
};

inline Eigen::VectorXd column_sums(const SparseMatrix& m) { return m.transpose() * Eigen::VectorXd::Ones(m.rows()); }

/// The columns `which` of the identity.
inline SparseMatrix selector(Index size, const std::vector<Index>& which) {
  SparseMatrix columns(size, std::ssize(which));
  columns.reserve(Eigen::VectorXi::Ones(columns.cols()));
  for (Index j = 0; j < columns.cols(); ++j) columns.insert(which[j], j) = 1.0;
  columns.makeCompressed();
  return columns;
}

inline Conditional from_precision(const CrossProduct& precision, const SparseMatrix& targets, const SparseMatrix& known,
                                  VectorRef values) {
  const SparseMatrix left = precision.left * targets;
  const SparseFactor factor = factor_covering(sparse_cross(left, precision.right * targets), Symmetry::Symmetric);
  const Eigen::VectorXd pull = left.transpose() * (precision.right * (known * values));
  return {-factor.solve(pull), factor.selected_inverse().head(targets.cols())};
}

/// With C = S_st, the variance S_tt - C'S_ss^-1 C needs S_ss^-1 only on the pattern of C C'.
inline Conditional from_covariance(const CrossProduct& factors, const SparseMatrix& targets, const SparseMatrix& known,
                                   VectorRef values) {
  const SparseMatrix covariance = sparse_cross(factors.left, factors.right);
  const Eigen::VectorXd prior = targets.transpose() * covariance.diagonal();
  if (known.cols() == 0) return {Eigen::VectorXd::Zero(targets.cols()), prior};
  const SparseMatrix c = sparse_cross(known, covariance * targets);
  const SparseMatrix size = c.cwiseAbs();
  const SparseFactor factor = factor_covering(sparse_cross(known, covariance * known), Symmetry::Symmetric,
                                              {sparse_product(size, SparseMatrix(size.transpose()))});
  const SparseMatrix gains = c.cwiseProduct(sparse_product(factor.pattern().to_matrix(factor.selected_inverse()), c));
  const Eigen::VectorXd solved = factor.solve(values);
  return {c.transpose() * solved, prior - column_sums(gains)};
}

/// The rows of `design` that have no response, under `structure`, which covers all its rows.
inline ArealPrediction predict_rows(const ArealSolution& s, const ArealStructure& structure, const Design& design,
                                    const std::vector<Weights>& weights) {
  ArealPrediction result{.rows = design.rows_without_response()};
  if (result.rows.empty()) return result;
  const bool durbin = !s.sample().lagged.empty();
  const Eigen::VectorXd trend =
      design.offset() + (durbin ? s.sample().regressors(design, weights.front()) : design.matrix()) * s.beta;
  const Eigen::VectorXd mu = structure.reduced(s.theta, trend);
  const Eigen::VectorXd deviations = structure.scaled(design.response() - mu);
  const Eigen::VectorXd scales = structure.unscaled(Eigen::VectorXd::Ones(design.rows()));

  Conditional given{Eigen::VectorXd::Zero(std::ssize(result.rows)), Eigen::VectorXd::Ones(std::ssize(result.rows))};
  if (s.theta.size() > 0) {
    const std::vector<Index> known = design.rows_with_response();
    const auto condition = structure.family() == ErrorFamily::Sma ? from_covariance : from_precision;
    given = condition(structure.sparse_moment(s.theta), selector(design.rows(), result.rows),
                      selector(design.rows(), known), deviations(known));
  }
  result.trend = trend(result.rows);
  result.reduced_form = mu(result.rows);
  result.mean = result.reduced_form + scales(result.rows).cwiseProduct(given.mean);
  result.standard_error = scales(result.rows).cwiseProduct((s.sigma2 * given.variance).cwiseMax(0.0).cwiseSqrt());
  return result;
}

/// A line for each estimate that is not feasible under `structure`, which has other weights than the fit.
inline std::vector<std::string> infeasible_estimates(const ArealSolution& s, const ArealStructure& structure) {
  std::vector<std::string> lines;
  for (Index j = 0; j < s.theta.size(); ++j) {
    const bool feasible = j == 0 && structure.lagged() ? structure.lag().is_feasible(s.theta.head(1))
                                                       : structure.errors().is_feasible(structure.shifts(s.theta));
    if (!feasible) lines.push_back(message(s.problem->names[j], " = ", s.theta[j], " is not feasible"));
  }
  return lines;
}

inline Design encoded_for_prediction(const ArealSolution& s, const Design& data, std::string_view function) {
  data.require_predictors(s.where(function), "prediction needs the regressors of every unit");
  return s.sample().design.encode(data);
}

}  // namespace detail::areal

SPATIALFIT_INLINE ArealPrediction ArealFit::predict_missing() const {
  const detail::ArealSolution& s = solution();
  const detail::ArealSample& sample = s.sample();
  if (sample.omitted.empty()) return {};
  const Design all = detail::areal::encoded_for_prediction(s, sample.all_design, "predict_missing");
  Eigen::VectorXd y = Eigen::VectorXd::Constant(all.rows(), detail::nan);
  y(sample.used) = s.y;
  const detail::ArealStructure structure{
      s.structure().kind(), sample.all_weights,
      sample.root_precision(s.where("predict_missing"), detail::every_row(all.rows()))};
  ArealPrediction result = detail::areal::predict_rows(s, structure, all.with_response(y), sample.all_weights);
  for (const std::string& line : detail::areal::infeasible_estimates(s, structure)) {
    result.warnings.push_back(line + " for the weights of all rows, so the predictions may mean nothing");
  }
  return result;
}

SPATIALFIT_INLINE ArealPrediction ArealFit::predict(const Design& data, const Weights& weights) const {
  const detail::ArealSolution& s = solution();
  const std::string where = s.where("predict");
  if (s.sample().weights.size() > 1 || s.structure().weighted()) {
    throw InvalidArgument(where +
                          ": the model has case weights or several weights matrices; put the new rows in its data "
                          "without a response, fit with Missing::Omit, and call predict_missing()");
  }
  if (!s.sample().weights.empty() && weights.style() != s.sample().weights.front().style()) {
    throw InvalidArgument(detail::message(where, ": the weights have the style '", to_string(weights.style()),
                                          "' but the fit used '", to_string(s.sample().weights.front().style()), "'"));
  }
  const std::vector<Weights> matched{detail::matched_weights(where, data, weights)};
  const detail::ArealStructure structure{s.structure().kind(), matched, {}};
  const std::vector<std::string> infeasible = detail::areal::infeasible_estimates(s, structure);
  if (!infeasible.empty()) throw InvalidArgument(detail::message(where, ": ", infeasible[0], " for these weights"));
  return detail::areal::predict_rows(s, structure, detail::areal::encoded_for_prediction(s, data, "predict"), matched);
}

SPATIALFIT_INLINE ArealPrediction ArealFit::leave_one_out() const {
  const detail::ArealSolution& s = solution();
  const detail::ArealStructure& structure = s.structure();
  ArealPrediction result{.rows = s.sample().used, .trend = s.trend()};
  result.reduced_form = structure.lagged() ? Eigen::VectorXd(s.lag_factor().solve(result.trend)) : result.trend;
  // Unit i misses its prediction by (R r)_i / R_ii, with variance sigma^2 / R_ii.
  Eigen::VectorXd product = structure.scaled(s.y - result.reduced_form);
  Eigen::VectorXd diagonal = Eigen::VectorXd::Ones(observations());
  if (structure.family() == detail::ErrorFamily::Sma) {
    const detail::CrossProduct covariance = structure.sparse_moment(s.theta);
    const detail::SparseFactor factor =
        detail::factor_covering(detail::sparse_cross(covariance.left, covariance.right), detail::Symmetry::Symmetric);
    product = factor.solve(product);
    diagonal = factor.selected_inverse().head(observations());
  } else if (s.theta.size() > 0) {
    const detail::CrossProduct precision = structure.sparse_moment(s.theta);
    product = precision.left.transpose() * (precision.right * product);
    diagonal = detail::areal::column_sums(precision.left.cwiseProduct(precision.right));
  }
  result.mean = s.y - structure.unscaled(product.cwiseQuotient(diagonal));
  result.standard_error = structure.unscaled((s.sigma2 / diagonal.array()).sqrt().matrix());
  return result;
}

}  // namespace spatialfit
