/// Panel data, checked and put in order: the weights are matched to the units, and units with missing values leave
/// both. Columns are handed out stacked period by period, and results are put back in the order of the table.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/areal/detail/data/sample.hpp>
#include <spatialfit/areal/detail/model/fixed_effects.hpp>
#include <spatialfit/core/detail/huge_pages.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/panel/panel.hpp>
#include <spatialfit/weights/detail/id_index.hpp>

namespace spatialfit::detail {

/// W x in each period of a stacked column.
[[nodiscard]] inline Eigen::VectorXd stacked_lag(const Weights& w, VectorView x) {
  Eigen::VectorXd lag = Eigen::VectorXd::Zero(x.size());
  for (Index top = 0; top < x.size(); top += w.size())
    add_product(view(lag).segment(top, w.size()), 1.0, w.matrix(), x.segment(top, w.size()));
  return lag;
}

/// The weights in the order of the panel's units, which may be only some of theirs unless `missing` is Missing::Fail.
/// They are matched by id unless none of the units is among their ids, and then by position, with a warning.
[[nodiscard]] inline Weights weights_for_units(std::string_view where, const spatialfit::Panel& panel,
                                               const Weights& weights, Missing missing,
                                               std::vector<std::string>& warnings) {
  if (panel.has_ids() && weights.has_ids()) {
    const std::vector<std::string> labels = panel.unit_labels();
    if (labels == weights.ids()) return weights;
    IdIndex known{weights.ids(), where};
    for (const std::string& label : labels) {
      if (!known.find(label)) continue;
      const RowMatch match = match_rows(Table{}.add("unit", labels).set_id("unit"), weights.neighbours(), missing);
      warnings.insert(warnings.end(), match.warnings.begin(), match.warnings.end());
      return match.units.empty() ? weights : weights.subset(match.units);
    }
    warnings.push_back(message("no unit, such as ", quote(labels[0]), ", is among the ids of the weights, such as ",
                               quote(weights.ids()[0]), ", so the sorted units were matched to them by position"));
  }
  if (weights.size() == panel.units()) return weights;
  throw InvalidArgument(message(where, ": the panel has ", panel.units(), " units but the weights have ",
                                weights.size(), "; they need one row for each unit, not for each row of the table"));
}

namespace panel {

/// Throws if a spot check shows that the design comes from a table in another order than the panel's.
inline void require_same_order(std::string_view where, const Design& design, const spatialfit::Panel& panel) {
  constexpr Index spots = 61;  // Few reorderings leave this many rows, evenly spread, in place.
  check_same_rows(where, "the data", design.rows(), "the panel", panel.rows());
  for (const std::string& name : panel.index().names()) {
    if (!panel.has_ids() || !design.data().has(name)) continue;
    for (Index row = 0; row < design.rows(); row += 1 + design.rows() / spots) {
      if (design.data().column(name).label(row) == panel.index().column(name).label(row)) continue;
      throw InvalidArgument(message(where, ": the design and the panel differ in ", name, " in ",
                                    design.data().describe_row(row), "; make both from the same table"));
    }
  }
}

/// Names the place of a row: "state 'Ohio' in year '1990'".
inline std::string describe_place(const spatialfit::Panel& panel, Index row) {
  const Table& index = panel.index();
  return message(index.names()[0], ' ', quote(index.column(0).label(row)), " in ", index.names()[1], ' ',
                 quote(index.column(1).label(row)));
}

}  // namespace panel

class PanelSample {
 public:
  /// `where` is the public function or class, for messages.
  PanelSample(std::string_view where, const Design& given, const spatialfit::Panel& given_panel,
              const std::vector<Weights>& given_weights, Missing policy, const Durbin& durbin)
      : design{given}, panel{given_panel}, missing_{policy} {
    panel::require_same_order(where, design, panel);
    weights = areal::transformed(
        given_weights, [&](const Weights& w) { return weights_for_units(where, panel, w, policy, warnings); });
    warnings = areal::weight_warnings(weights, warnings);
    std::vector<Index> kept = complete_units(where);
    std::vector<Index> unlinked;
    areal::drop_unlinked_rows(weights, kept, unlinked, warnings);
    if (std::ssize(kept) < units()) keep_units(where, kept);
    for (const std::string& doubt : given.warnings()) warnings.push_back(doubt);
    if (durbin.any()) lagged = durbin_columns(durbin, design, weights.front());
    names = design.names();
    for (const Index j : lagged) names.push_back("lag." + design.names()[j]);
    if (design.has_offset()) offset_ = stacked(design.offset());
  }

  [[nodiscard]] Index units() const { return panel.units(); }
  [[nodiscard]] Index periods() const { return panel.periods(); }
  [[nodiscard]] Index rows() const { return panel.rows(); }

  /// The position of each row's unit.
  [[nodiscard]] std::vector<Index> units_of_rows() const {
    std::vector<Index> unit_of(rows());
    for (Index i = 0; i < rows(); ++i) unit_of[panel.stacked_rows()[i]] = i % units();
    return unit_of;
  }

  /// The offset, stacked.
  [[nodiscard]] VectorView offset() const { return design.has_offset() ? offset_ : design.offset(); }

  /// The column of X that column j of Z is, or is the lag of.
  [[nodiscard]] Index source_of(Index j) const { return j < design.cols() ? j : lagged[j - design.cols()]; }

  /// Stacks values that are in the order of the rows used.
  [[nodiscard]] Eigen::VectorXd stacked(VectorView values) const {
    Eigen::VectorXd result(rows());
    stack(values, result);
    return result;
  }

  /// These columns of Z, which is X followed by the Durbin terms, stacked.
  [[nodiscard]] Eigen::MatrixXd regressors(const std::vector<Index>& columns) const {
    Eigen::MatrixXd z(rows(), std::ssize(columns));
    prefer_huge_pages(z.data(), sizeof(double) * z.size());
    for (Index j = 0; j < z.cols(); ++j) {
      stack(view(design.matrix()).col(source_of(columns[j])), view(z).col(j));
      if (columns[j] >= design.cols()) view(z).col(j).assign(stacked_lag(weights.front(), view(z).col(j)));
    }
    return z;
  }

  /// Puts stacked values in the order of the rows used.
  [[nodiscard]] Eigen::VectorXd in_table_order(VectorView values) const {
    Eigen::VectorXd ordered(rows());
    view(ordered).scatter(panel.stacked_rows(), values);
    return ordered;
  }

  /// Puts stacked values in the order of the rows used or, with Missing::Exclude, of all rows.
  [[nodiscard]] Eigen::VectorXd unstacked(VectorView values) const {
    Eigen::VectorXd ordered = in_table_order(values);
    if (missing_ != Missing::Exclude || omitted.empty()) return ordered;
    Eigen::VectorXd all = Eigen::VectorXd::Constant(rows() + std::ssize(omitted), nan);
    view(all).scatter(used_, ordered);
    return all;
  }

  /// Checks a new response, given for all rows or for the rows used, and stacks it.
  [[nodiscard]] Eigen::VectorXd checked_response(std::string_view where, VectorView y) const {
    if (y.size() == rows()) {
      check_all_finite(where, "y", MatrixView{y});
      return stacked(y);
    }
    check_same_rows(where, "y", y.size(), "the data", rows() + std::ssize(omitted));
    Eigen::VectorXd given = y.copy();
    for (const Index row : omitted) given[row] = 0.0;
    check_all_finite(where, "y", MatrixView{given});
    return stacked(view(given).gather(used_));
  }

  Design design;            ///< It covers the rows used, in the order of the table.
  spatialfit::Panel panel;  ///< It covers the rows used.
  std::vector<Weights> weights;
  std::vector<Index> omitted;
  std::vector<Index> lagged;       ///< The columns of X whose lags follow it in Z.
  std::vector<std::string> names;  ///< The names of the columns of Z.
  std::vector<std::string> warnings;

 private:
  /// Takes a few units at a time, so that a table that is sorted by unit passes through the cache only once.
  void stack(VectorView values, VectorSpan result) const {
    constexpr Index run = 256;  // All the periods of this many units stay in the cache.
    const std::vector<Index>& order = panel.stacked_rows();
    for (Index first = 0; first < units(); first += run) {
      const Index count = std::min(run, units() - first);
      for (Index top = first; top < rows(); top += units()) {
        for (Index i = top; i < top + count; ++i) result[i] = values[order[i]];
      }
    }
  }

  /// The units that miss no value. Throws if there are others, unless they may be dropped.
  [[nodiscard]] std::vector<Index> complete_units(std::string_view where) {
    std::vector<Index> kept = every_row(units());
    const std::vector<Index> incomplete = design.incomplete_rows();
    if (incomplete.empty()) return kept;
    const std::string first = panel::describe_place(panel, incomplete[0]);
    if (missing_ == Missing::Fail) {
      require_complete(design, where,
                       Message{"that is ", first, ", and the panel must be balanced: fill in the value, or ",
                               mention("set the option missing to Missing::Omit", "missing", "Omit", "give "),
                               " to drop the whole unit"});
    }
    const std::vector<Index> unit_of = units_of_rows();
    for (const Index row : incomplete) kept[unit_of[row]] = -1;
    kept.erase(std::remove(kept.begin(), kept.end(), -1), kept.end());
    warnings.push_back(message("to keep the panel balanced, all periods of ",
                               counted(units() - std::ssize(kept), "unit"),
                               " were dropped; the first missing value is that of ", first));
    return kept;
  }

  /// Drops every row of the units that are not in the ascending list.
  void keep_units(std::string_view where, const std::vector<Index>& kept) {
    check_at_least(where, "the number of complete units", std::ssize(kept), 1);
    const std::vector<Index> unit_of = units_of_rows();
    for (Index row = 0; row < rows(); ++row)
      (std::binary_search(kept.begin(), kept.end(), unit_of[row]) ? used_ : omitted).push_back(row);
    design = design.select(used_);
    panel = panel.select(used_);
    weights = areal::transformed(weights, [&](const Weights& w) { return w.subset(kept); });
  }

  Missing missing_;
  Eigen::VectorXd offset_;   // It is empty if the design has none.
  std::vector<Index> used_;  // It is empty unless rows were omitted.
};

}  // namespace spatialfit::detail
