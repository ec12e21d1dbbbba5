#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include <spatialfit/data/detail/margins.hpp>
#include <spatialfit/data/detail/regressors.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>

namespace spatialfit::detail {
namespace margins {

/// A central difference over this share of the scale of x leaves errors near 1e-10, from curvature and from rounding.
inline constexpr double relative_step = 1e-5;
/// The scale of a value is its size, as suits a logarithm, but at most the column's range and at least this share of
/// it.
inline constexpr double least_scale = 1e-4;
/// The slopes on the two sides of a value differ by more than this share only at a jump, a corner or a turning point.
inline constexpr double smoothness = 0.1;

/// Where the two sides disagree, the flatter one is free of any jump, and opposite signs mean a slope of 0.
inline double slope_between(double left, double right) {
  if (std::isnan(left + right) || std::abs(left - right) <= smoothness * std::abs(left + right))
    return 0.5 * (left + right);
  return left * right <= 0.0 ? 0.0 : std::abs(left) < std::abs(right) ? left : right;
}

inline bool uses(const Variable& variable, const std::string& column) {
  return std::find(variable.columns.begin(), variable.columns.end(), column) != variable.columns.end();
}

class Margins {
 public:
  Margins(const Regressors& fitted, MatrixView weightings, MarginVisitor visit)
      : fitted_{fitted}, formula_{*fitted.formula}, weightings_{weightings}, visit_{visit}, moved_(formula_.inputs()) {
    for (Index v = 0; v < formula_.inputs(); ++v) values_.push_back(coded_value(fitted, v, fitted.data));
  }

  void visit_all() {
    NameIndex done;
    for (Index v = 0; v < std::ssize(formula_.variables); ++v) {
      for (const std::string& column : formula_.variables[v].columns) {
        if (!enters_numbers(column) || !done.add(column)) continue;
        if (is_categorical(fitted_.data.column(column))) {
          visit_labels(column);
        } else {
          visit_slope(column);
        }
      }
      if (!moved_[v]) visit_variable(v);
    }
  }

 private:
  [[nodiscard]] Index rows() const { return weightings_.rows(); }
  [[nodiscard]] Eigen::MatrixXd zeros() const {
    return Eigen::MatrixXd::Zero(weightings_.cols(), fitted_.matrix.cols() + 1);
  }

  [[nodiscard]] bool enters_numbers(const std::string& column) const {
    for (std::size_t v = 0; v < formula_.variables.size(); ++v) {
      if (!values_[v].has_labels() && uses(formula_.variables[v], column)) return true;
    }
    return false;
  }

  static bool is_categorical(const Column& cells) {
    if (!cells.is_numeric()) return true;
    const VectorView x = cells.numbers();
    Index binary = 0;
    while (binary < x.size() && (x[binary] == 0.0 || x[binary] == 1.0)) ++binary;
    return binary == x.size() && x.smallest() < x.largest();
  }

  /// Returns the columns that the variable reads, with other cells in one of them.
  [[nodiscard]] Table changed(Index v, const std::string& column, const Column& cells) const {
    Table table;
    for (const std::string& name : formula_.input(v).columns)
      table.add(name, name == column ? cells : fitted_.data.column(name));
    return table;
  }

  /// Returns U'[X o] with other values for the inputs `which`, in the terms and offsets that have any of them.
  Eigen::MatrixXd sums_with(const std::vector<Index>& which, std::vector<Value> others) {
    for (std::size_t k = 0; k < which.size(); ++k) std::swap(values_[which[k]], others[k]);
    Eigen::MatrixXd sums = zeros();
    for (Index t = 0; t < std::ssize(formula_.terms); ++t) {
      const TermVariables& inside = formula_.terms[t];
      if (std::find_first_of(inside.begin(), inside.end(), which.begin(), which.end()) == inside.end()) continue;
      const Term& term = fitted_.terms[t + (formula_.intercept ? 1 : 0)];
      Eigen::MatrixXd columns = Eigen::MatrixXd::Zero(rows(), term.count);
      fill_term(fitted_, t, values_, columns);
      view(sums).middle_cols(term.first, term.count).assign(cross(weightings_, columns));
    }
    for (std::size_t k = 0; k < which.size(); ++k) {
      if (which[k] >= std::ssize(formula_.variables))
        view(sums).col(sums.cols() - 1) += cross_vector(weightings_, values_[which[k]].numbers);
      std::swap(values_[which[k]], others[k]);
    }
    return sums;
  }

  /// A term is linear in each of its variables, so their derivatives add up by the product rule.
  void visit_slope(const std::string& column) {
    const VectorView x = fitted_.data.numbers(column);
    const double range = x.largest() > x.smallest() ? x.largest() - x.smallest() : std::max(x.largest_abs(), 1.0);
    const Eigen::VectorXd steps = x.map(
        [range](double value) { return relative_step * std::clamp(std::abs(value), least_scale * range, range); });
    const Column below{x - steps};
    const Column above{x + steps};
    Eigen::MatrixXd sums = zeros();
    bool has_slope = false;
    for (Index v = 0; v < formula_.inputs(); ++v) {
      if (values_[v].has_labels() || !uses(formula_.input(v), column)) continue;
      const Value lower = coded_value(fitted_, v, changed(v, column, below));
      Value slopes = coded_value(fitted_, v, changed(v, column, above));
      bool flat = true;
      for (Index k = 0; k < slopes.numbers.size(); ++k) {
        const Index i = k % rows();
        const double left = (values_[v].numbers[k] - lower.numbers[k]) / (x[i] - below.numbers()[i]);
        const double right = (slopes.numbers[k] - values_[v].numbers[k]) / (above.numbers()[i] - x[i]);
        slopes.numbers[k] = std::isnan(x[i]) ? 0.0 : slope_between(left, right);  // is.na() may have filled the row in.
        flat = flat && slopes.numbers[k] == 0.0;
      }
      if (flat) continue;
      moved_[v] = true;
      has_slope = has_slope || v < std::ssize(formula_.variables);
      sums += sums_with({v}, {slopes});
    }
    if (has_slope) visit_(column, sums);
  }

  /// Gives every row each label of the column in turn, and evaluates anew all that reads it.
  void visit_labels(const std::string& column) {
    const Column& cells = fitted_.data.column(column);
    const Value labels = text_value(cells.labels(), true);
    std::vector<Index> which;
    for (Index v = 0; v < formula_.inputs(); ++v) {
      if (!uses(formula_.input(v), column)) continue;
      which.push_back(v);
      if (formula_.input(v).columns.size() == 1) moved_[v] = true;
    }
    Eigen::MatrixXd first;
    for (Index level = 0; level < std::ssize(labels.labels); ++level) {
      Index row = 0;
      while (labels[row] != static_cast<double>(level)) ++row;
      const Column same = cells.select(std::vector<Index>(rows(), row));
      std::vector<Value> others;
      others.reserve(which.size());
      for (const Index v : which) others.push_back(coded_value(fitted_, v, changed(v, column, same)));
      Eigen::MatrixXd sums = sums_with(which, std::move(others));
      if (level == 0) first = sums;
      sums -= first;
      if (level > 0) visit_(cells.is_numeric() ? column : column + labels.labels[level], sums);
    }
    for (const Index v : which) moved_[v] = moved_[v] || !values_[v].has_labels();
  }

  /// Changes a variable that no column has moved: a factor, or numbers that only jump.
  void visit_variable(Index v) {
    Value other = values_[v];
    const auto sums_at = [&](Index level) {
      view(other.numbers).fill(static_cast<double>(level));
      return sums_with({v}, {other});
    };
    const std::string& label = formula_.variables[v].label;
    if (!other.has_labels()) return visit_(label, sums_at(1));
    const Eigen::MatrixXd first = sums_at(0);
    for (Index level = 1; level < std::ssize(other.labels); ++level) {
      Eigen::MatrixXd sums = sums_at(level);
      sums -= first;
      visit_(label + other.labels[level], sums);
    }
  }

  const Regressors& fitted_;
  const Formula& formula_;
  MatrixView weightings_;
  MarginVisitor visit_;
  std::vector<bool> moved_;  // The margin of some column has accounted for this input.
  std::vector<Value> values_;
};

}  // namespace margins

SPATIALFIT_INLINE void visit_margins(const Design& design, MatrixView weightings, MarginVisitor visit) {
  if (regressors_of(design).formula) return margins::Margins{regressors_of(design), weightings, visit}.visit_all();
  for (Index j = 0; j < design.cols(); ++j) {
    Eigen::MatrixXd sums = Eigen::MatrixXd::Zero(weightings.cols(), design.cols() + 1);
    for (Index k = 0; k < sums.rows(); ++k) sums(k, j) = weightings.col(k).sum();
    if (design.intercept_column() != j) visit(design.names()[j], sums);
  }
}

SPATIALFIT_INLINE std::vector<std::string> shared_columns(const Design& design) {
  const Regressors& fitted = regressors_of(design);
  std::vector<std::string> shared;
  NameIndex seen;
  NameIndex listed;
  for (Index t = 0; fitted.formula && t < std::ssize(fitted.formula->terms); ++t) {
    const TermVariables& term = fitted.formula->terms[t];
    const bool is_basis = fitted.terms[t + (design.has_intercept() ? 1 : 0)].count > 1 && term.size() == 1 &&
                          fitted.coding.levels[term[0]].empty();
    for (const Index v : term) {
      for (const std::string& column : fitted.formula->variables[v].columns) {
        if ((!seen.add(column) || is_basis) && listed.add(column)) shared.push_back(column);
      }
    }
  }
  return shared;
}

}  // namespace spatialfit::detail
