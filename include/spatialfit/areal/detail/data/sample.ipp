#pragma once

#include <algorithm>
#include <numeric>
#include <optional>

#include <spatialfit/areal/detail/data/durbin_terms.hpp>
#include <spatialfit/areal/detail/data/sample.hpp>
#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/linalg/detail/sparse/algebra.hpp>

namespace spatialfit::detail {
namespace areal {

/// Whether the table has the weights' key column in another order, although it was not declared as the id.
inline bool ignores_key(const Design& design, const Weights& w) {
  const std::string& key = w.neighbours().id_name();
  if (design.data().has_ids() || key.empty() || !design.data().has(key)) return false;
  try {
    const std::vector<Index> rows = w.neighbours().rows_of(design.data().labels(key));
    return !std::is_sorted(rows.begin(), rows.end());
  } catch (const InvalidArgument&) {
    return false;  // The column holds something other than the ids.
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

/// Applies `change` to each weights matrix, and only once to copies of the first, which so stay copies.
template <std::invocable<const Weights&> Change>
std::vector<Weights> transformed(const std::vector<Weights>& weights, const Change& change) {
  std::vector<Weights> result;
  result.reserve(weights.size());
  for (const Weights& w : weights) {
    result.push_back(!result.empty() && same_weights(w, weights.front()) ? result.front() : change(w));
  }
  return result;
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

SPATIALFIT_INLINE ArealSample::ArealSample(std::string_view where, const Design& given,
                                           const std::vector<Weights>& given_weights, Missing policy,
                                           const Durbin& durbin)
    : missing{policy},
      all_design{given},
      all_weights{
          areal::transformed(given_weights, [&](const Weights& w) { return matched_weights(where, given, w); })},
      design{given},
      weights{all_weights},
      warnings{areal::weight_warnings(given, all_weights)} {
  if (missing == Missing::Fail) {
    require_complete(
        given, where,
        Message{"remove that row, or ", mention("set the option missing to Missing::Omit", "missing", "Omit", "give "),
                " or ", mention("Exclude", "", "Exclude")});
  } else {
    omitted = given.incomplete_rows();
  }
  used = omitted.empty() ? every_row(given.rows()) : given.complete_rows();
  check_at_least(where, "the number of complete rows", std::ssize(used), 1);
  if (!omitted.empty()) {
    design = given.select(used);
    weights = areal::transformed(all_weights, [&](const Weights& w) { return w.subset(used); });
  }

  if (durbin.any()) lagged = durbin_columns(durbin, design, weights.front());
  if (!lagged.empty()) widened = regressors(design, weights);
  names = design.names();
  for (const Index j : lagged) names.push_back("lag." + design.names()[j]);
}

SPATIALFIT_INLINE Eigen::MatrixXd ArealSample::regressors(const Design& other,
                                                          const std::vector<Weights>& other_weights) const {
  return lagged.empty() ? other.matrix() : with_durbin_terms(other.matrix(), lagged, other_weights.front());
}

SPATIALFIT_INLINE Eigen::VectorXd ArealSample::spread(VectorView values) const {
  Eigen::VectorXd all = Eigen::VectorXd::Constant(all_design.rows(), nan);
  view(all).scatter(used, values);
  return all;
}

SPATIALFIT_INLINE Eigen::VectorXd ArealSample::padded(Eigen::VectorXd values) const {
  if (missing == Missing::Exclude && !omitted.empty()) return spread(values);
  return values;
}

SPATIALFIT_INLINE Eigen::VectorXd ArealSample::checked_response(std::string_view where, VectorView y) const {
  Eigen::VectorXd given = y.copy();
  const bool all_rows = y.size() != rows();
  if (all_rows) {
    check_same_rows(where, "y", y.size(), "the data", all_design.rows());
    for (const Index row : omitted) given[row] = 0.0;
  }
  check_all_finite(where, "y", MatrixView{given});
  if (all_rows) return view(given).gather(used);
  return given;
}

}  // namespace spatialfit::detail
