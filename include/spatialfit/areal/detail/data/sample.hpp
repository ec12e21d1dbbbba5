/// Areal data, checked and put in order: the weights are matched to the rows, rows with missing values leave both, and
/// the Durbin terms join the design. A sample knows nothing of the model or of how it is estimated.
#pragma once

#include <algorithm>
#include <numeric>
#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/areal/detail/data/complete_rows.hpp>
#include <spatialfit/areal/detail/data/durbin_terms.hpp>
#include <spatialfit/areal/options.hpp>
#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/data/detail/doubts.hpp>
#include <spatialfit/linalg/detail/dense/view.hpp>
#include <spatialfit/linalg/detail/sparse/algebra.hpp>
#include <spatialfit/weights/matching.hpp>

namespace spatialfit::detail {

/// Returns the weights in the order of the design's rows, as match_rows() pairs them, and adds its doubts to
/// `warnings`.
[[nodiscard]] inline Weights matched_weights(std::string_view where, const Design& design, const Weights& weights,
                                             Missing missing = Missing::Fail,
                                             std::vector<std::string>* warnings = nullptr) {
  const RowMatch match =
      design.rows() > weights.size() ? RowMatch{} : match_rows(design.data(), weights.neighbours(), missing);
  if (warnings != nullptr) warnings->insert(warnings->end(), match.warnings.begin(), match.warnings.end());
  if (!match.units.empty()) return weights.subset(match.units);
  check_same_rows(where, "the data", design.rows(), "the weights matrix", weights.size());
  return weights;
}

/// What a caller can do about an incomplete row.
[[nodiscard]] inline Message omit_remedy() {
  return Message{"remove that row, or ", mention("set the option missing to Missing::Omit", "missing", "Omit", "give "),
                 " or ", mention("Exclude", "", "Exclude")};
}

inline void require_links(std::string_view where, const std::vector<Weights>& weights) {
  for (const Weights& w : weights) {
    if (w.neighbours().link_count() > 0) continue;
    throw InvalidArgument(Message{where, ": the weights have no links, so there is no dependence to estimate; use ",
                                  mention("Ols", "model", "Ols")});
  }
}

/// Whether two handles are copies of one.
[[nodiscard]] inline bool same_weights(const Weights& a, const Weights& b) { return &a.matrix() == &b.matrix(); }

/// The list 0, ..., count - 1.
[[nodiscard]] inline std::vector<Index> every_row(Index count) {
  std::vector<Index> rows(count);
  std::iota(rows.begin(), rows.end(), 0);
  return rows;
}

namespace areal {

/// Returns the warnings of the weights and then the others, each once.
inline std::vector<std::string> weight_warnings(const std::vector<Weights>& weights,
                                                const std::vector<std::string>& others) {
  std::vector<std::string> warnings;
  const auto add = [&](const std::vector<std::string>& texts) {
    for (const std::string& text : texts) {
      if (std::find(warnings.begin(), warnings.end(), text) == warnings.end()) warnings.push_back(text);
    }
  };
  for (const Weights& w : weights) add(w.neighbours().warnings());
  add(others);
  return warnings;
}

/// Moves the rows that the weights cannot use from `used` to `omitted`, and warns of those that are dropped as islands.
inline void drop_unlinked_rows(const std::vector<Weights>& weights, std::vector<Index>& used,
                               std::vector<Index>& omitted, std::vector<std::string>& warnings) {
  std::vector<Index> usable = usable_rows(weights, used);
  if (usable.size() == used.size()) return;
  const Neighbours& first = weights.front().neighbours();
  std::vector<Index> islands;
  for (const Index row : used) {
    if (std::binary_search(usable.begin(), usable.end(), row)) continue;
    omitted.push_back(row);
    if (!std::binary_search(first.omitted_rows().begin(), first.omitted_rows().end(), row)) islands.push_back(row);
  }
  std::sort(omitted.begin(), omitted.end());
  used = std::move(usable);
  if (!islands.empty())
    warnings.push_back("the rows dropped include those without neighbours: " + describe_units(first, islands));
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

struct ArealSample {
  /// `where` is the public function or class, for messages. The last two arguments may show further gaps.
  ArealSample(std::string_view where, const Design& given, const std::vector<Weights>& given_weights, Missing policy,
              const Durbin& durbin = {}, VectorView case_weights = {}, const Inference& inference = {})
      : missing{policy}, all_design{given}, design{given} {
    all_weights = areal::transformed(
        given_weights, [&](const Weights& w) { return matched_weights(where, given, w, missing, &warnings); });
    weights = all_weights;
    warnings = areal::weight_warnings(all_weights, warnings);
    if (missing == Missing::Fail) {
      require_complete(given, where, omit_remedy());
      used = every_row(given.rows());
    } else {
      areal::sort_out_rows(given, case_weights, inference, used, omitted);
    }
    areal::drop_unlinked_rows(all_weights, used, omitted, warnings);
    check_at_least(where, "the number of complete rows", std::ssize(used), 1);
    if (!omitted.empty()) {
      design = given.select(used);
      weights = areal::transformed(all_weights, [&](const Weights& w) { return w.subset(used); });
    }
    for (const std::string& doubt : given.warnings()) warnings.push_back(doubt);
    if (case_weights.size() > 0)
      warn_of_no_data("case weight", spread(case_weights.gather(used)), given.data(), warnings);

    if (durbin.any()) lagged = durbin_columns(durbin, design, weights.front());
    if (!lagged.empty()) widened = regressors(design, weights);
    refuse_copied_lags(where, design, lagged, widened);
    names = design.names();
    for (const Index j : lagged) names.push_back("lag." + design.names()[j]);
  }

  [[nodiscard]] Index rows() const { return design.rows(); }
  /// Z, which is X followed by the Durbin terms.
  [[nodiscard]] const Eigen::MatrixXd& regressors() const { return lagged.empty() ? design.matrix() : widened; }
  /// The same columns for other rows, whose design has the coding of this one. Durbin terms use the first weights.
  [[nodiscard]] Eigen::MatrixXd regressors(const Design& other, const std::vector<Weights>& other_weights) const {
    return lagged.empty() ? other.matrix() : with_durbin_terms(other.matrix(), lagged, other_weights.front());
  }

  /// Spreads values on the rows used over all rows, with NaN in the others.
  [[nodiscard]] Eigen::VectorXd spread(VectorView values) const {
    Eigen::VectorXd all = Eigen::VectorXd::Constant(all_design.rows(), nan);
    view(all).scatter(used, values);
    return all;
  }

  /// Spreads the values if the caller chose Missing::Exclude, and otherwise returns them as they are.
  [[nodiscard]] Eigen::VectorXd padded(Eigen::VectorXd values) const {
    if (missing == Missing::Exclude && !omitted.empty()) return spread(values);
    return values;
  }

  /// Throws unless there are rows enough for these parameters and a variance, and links for the spatial ones.
  void require_estimable(std::string_view where, Index coefficients, Index spatial_parameters) const {
    const Index count = coefficients + spatial_parameters;
    if (rows() <= count) {
      throw InvalidArgument(message(where, ": ", rows(), " rows are too few for ", count,
                                    " parameters and a variance; use more rows or fewer terms"));
    }
    if (spatial_parameters > 0) require_links(where, weights);
  }

  /// Checks a new response, given for all rows or for the rows used, and returns it on the rows used.
  [[nodiscard]] Eigen::VectorXd checked_response(std::string_view where, VectorView y) const {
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

  Missing missing;
  Design all_design;
  std::vector<Weights> all_weights;  ///< They match all_design row for row.
  std::vector<Index> used;
  std::vector<Index> omitted;
  Design design;                   ///< This and everything below covers the rows used.
  std::vector<Weights> weights;    ///< These are handles to the caller's own, unless rows were dropped or reordered.
  std::vector<Index> lagged;       ///< The columns of X whose lags follow it in Z.
  Eigen::MatrixXd widened;         ///< Z, if there are Durbin terms.
  std::vector<std::string> names;  ///< The names of the columns of Z.
  std::vector<std::string> warnings;
};

}  // namespace spatialfit::detail
