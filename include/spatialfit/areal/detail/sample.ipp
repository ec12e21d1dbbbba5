#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include <spatialfit/areal/detail/sample.hpp>

namespace spatialfit::detail {
namespace areal {

inline void check_options(ArealKind kind, const ArealOptions& options, const Design& design, bool has_weights) {
  const auto refuse_if = [&](bool wrong, std::string_view why) {
    if (wrong) throw InvalidArgument(message(kind.name, ": ", why));
  };
  check_search_options(kind.name, options.search);
  check_level(kind.name, "rank_tolerance", options.rank_tolerance);
  const Index precisions = options.precision_weights.size();
  const Index variances = options.variance_weights.size();
  refuse_if(precisions > 0 && variances > 0, "give precision_weights or variance_weights, not both");
  refuse_if(kind.lagged && precisions + variances > 0, "a model with a lag of y takes no case weights");
  if (precisions > 0) check_same_rows(kind.name, "precision_weights", precisions, "the data", design.rows());
  if (variances > 0) check_same_rows(kind.name, "variance_weights", variances, "the data", design.rows());
  const bool lag_model = kind.lagged && kind.errors == ErrorFamily::Independent;
  refuse_if(!lag_model && options.information != Information::Expected, "observed information is for SarLag only");
  refuse_if(!has_weights && options.durbin.any(), "Durbin terms need the weights; use Slx or SarLag");
}

/// Applies `change` to each weights matrix, and only once to copies of one, which so stay copies.
template <std::invocable<const Weights&> Change>
std::vector<Weights> transformed(const std::vector<Weights>& weights, const Change& change) {
  std::vector<Weights> result;
  result.reserve(weights.size());
  for (const Weights& w : weights) {
    result.push_back(!result.empty() && same_weights(w, weights.front()) ? result.front() : change(w));
  }
  return result;
}

inline std::vector<Index> lagged_columns(const Durbin& durbin, const Design& design, const Weights& w) {
  std::vector<bool> chosen(design.cols(), durbin.all());
  if (const std::optional<Index> intercept = design.intercept_column(); intercept && durbin.all()) {
    const Eigen::VectorXd& sums = w.row_sums();
    chosen[*intercept] =
        w.style() != Style::Row && sums.maxCoeff() - sums.minCoeff() > 1e-12 * sums.lpNorm<Eigen::Infinity>();
  }
  for (const std::string& label : durbin.terms()) {
    const Term& term = design.term(label);
    std::fill_n(chosen.begin() + term.first, term.count, true);
  }
  std::vector<Index> columns;
  for (Index j = 0; j < design.cols(); ++j) {
    if (chosen[j]) columns.push_back(j);
  }
  return columns;
}

/// Whether the table has the weights' key column in another order, although it was not declared as the id.
inline bool ignores_key(const Design& design, const Weights& w) {
  const std::string& key = w.neighbours().id_name();
  if (design.data().has_ids() || key.empty() || !design.data().has(key)) return false;
  try {
    const std::vector<Index> rows = w.neighbours().rows_of(design.data().labels(key));
    return !std::is_sorted(rows.begin(), rows.end());
  } catch (const InvalidArgument&) {
    return false;  // the column holds something else
  }
}

inline std::vector<std::string> weight_warnings(const Design& design, const std::vector<Weights>& weights) {
  std::vector<std::string> warnings;
  const auto add = [&](const std::string& text) {
    if (std::find(warnings.begin(), warnings.end(), text) == warnings.end()) warnings.push_back(text);
  };
  for (const Weights& w : weights) {
    for (const std::string& text : w.neighbours().warnings()) add(text);
    if (!ignores_key(design, w)) continue;
    add(message("rows were matched to the weights by position, but column '", w.neighbours().id_name(),
                "' has their ids in another order; call set_id on the table to match by id"));
  }
  return warnings;
}

}  // namespace areal

SPATIALFIT_INLINE std::vector<Index> every_row(Index count) {
  std::vector<Index> rows(count);
  std::iota(rows.begin(), rows.end(), 0);
  return rows;
}

SPATIALFIT_INLINE Weights matched_weights(std::string_view where, const Design& design, const Weights& weights) {
  check_same_rows(where, "the data", design.rows(), "the weights matrix", weights.size());
  return design.data().has_ids() && weights.has_ids() ? weights.aligned_to(design.ids()) : weights;
}

SPATIALFIT_INLINE ArealSample::ArealSample(ArealKind kind, const Design& given, std::vector<Weights> given_weights,
                                           ArealOptions given_options)
    : options{std::move(given_options)}, all_design{given}, all_weights{std::move(given_weights)}, design{given} {
  areal::check_options(kind, options, given, !all_weights.empty());
  all_weights = areal::transformed(all_weights, [&](const Weights& w) { return matched_weights(kind.name, given, w); });
  warnings = areal::weight_warnings(given, all_weights);

  if (options.missing == Missing::Fail) {
    given.require_complete(kind.name, "remove that row, or set the option missing to Missing::Omit or Exclude");
  } else {
    omitted = given.incomplete_rows();
  }
  used = omitted.empty() ? every_row(given.rows()) : given.complete_rows();
  check_at_least(kind.name, "the number of complete rows", std::ssize(used), 1);
  weights = all_weights;
  if (!omitted.empty()) {
    design = given.select(used);
    weights = areal::transformed(all_weights, [&](const Weights& w) { return w.subset(used); });
  }

  if (options.durbin.any()) lagged = areal::lagged_columns(options.durbin, design, weights.front());
  if (!lagged.empty()) widened = regressors(design, weights.front());
  names = design.names();
  for (const Index j : lagged) names.push_back("lag." + design.names()[j]);
}

SPATIALFIT_INLINE Eigen::MatrixXd ArealSample::regressors(const Design& other, const Weights& w) const {
  Eigen::MatrixXd z(other.rows(), other.cols() + std::ssize(lagged));
  z.leftCols(other.cols()) = other.matrix();
  for (Index j = 0; j < std::ssize(lagged); ++j) z.col(other.cols() + j) = w.lag(other.matrix().col(lagged[j]));
  return z;
}

SPATIALFIT_INLINE Eigen::VectorXd ArealSample::root_precision(std::string_view where,
                                                              const std::vector<Index>& which) const {
  const bool inverse = options.variance_weights.size() > 0;
  const Eigen::VectorXd& given = inverse ? options.variance_weights : options.precision_weights;
  if (given.size() == 0) return {};
  for (const Index row : which) {
    if (given[row] > 0.0 && std::isfinite(given[row])) continue;
    throw InvalidArgument(message(where, ": ", inverse ? "variance_weights" : "precision_weights", " is ",
                                  std::isnan(given[row]) ? "missing" : number_text(given[row]), " in row ", row,
                                  "; a case weight must be positive and finite"));
  }
  const Eigen::VectorXd root = given(which).cwiseSqrt();
  return inverse ? root.cwiseInverse() : root;
}

SPATIALFIT_INLINE Eigen::VectorXd ArealSample::padded(Eigen::VectorXd values) const {
  if (options.missing != Missing::Exclude || omitted.empty()) return values;
  Eigen::VectorXd all = Eigen::VectorXd::Constant(all_design.rows(), nan);
  all(used) = values;
  return all;
}

}  // namespace spatialfit::detail
