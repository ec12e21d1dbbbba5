/// A factor whose levels each have an effect on the mean, although its dummies D never join the regressors. If the
/// design has an intercept, the first level has no dummy, as in a formula. So every other coefficient, the intercept
/// included, is that of the fit with dummies.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/areal/detail/model/error_model.hpp>
#include <spatialfit/areal/detail/model/fixed_effects.hpp>
#include <spatialfit/data/detail/levels.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/linalg/detail/sparse/factor.hpp>

namespace spatialfit::detail {

/// As an EffectProjection it serves independent errors, for which the whitened dummies are P^1/2 D.
class AbsorbedFactor final : public EffectProjection {
 public:
  /// `name` is a column of the design's table. The error model must outlive this object.
  AbsorbedFactor(std::string_view where, const Design& design, std::string_view name, const ErrorModel& errors)
      : name_{name}, errors_{errors}, levels_{column_of(where, design, name)}, first_{design.has_intercept() ? 1 : 0} {
    const Index n = design.rows();
    for (Index row = 0; row < n; ++row) {
      if (levels_.codes[row] != Levels::none) continue;
      throw InvalidArgument(Message{where, ": ", name, " is missing in ", design.data().describe_row(row),
                                    "; remove that row, or ",
                                    mention("set the option missing to Missing::Omit", "missing", "Omit", "give ")});
    }
    if (levels_.count() < 2) throw InvalidArgument(message(where, ": ", quote(name), " has only one level to absorb"));
    labels_ = design.data().column(name).select(levels_.first_rows).labels();
    root_ = errors.case_weights().any() ? errors.case_weights().root().copy() : Eigen::VectorXd::Ones(n);
    totals_ = sums(root_);
    ColumnBuilder transpose{size(), n, n};
    for (Index row = 0; row < n; ++row, transpose.next_column()) {
      if (levels_.codes[row] >= first_) transpose.add(levels_.codes[row] - first_, 1.0);
    }
    transposed(transpose.finish()).swap(dummies_);
  }

  /// The design without a response in the rows that miss the factor, so that a sample omits them too.
  [[nodiscard]] static Design with_gaps_of(std::string_view where, const Design& design, std::string_view name) {
    const Column& column = column_of(where, design, name);
    Eigen::VectorXd y = design.response();
    for (Index row = 0; row < y.size(); ++row) {
      if (column.is_missing(row)) y[row] = nan;
    }
    return design.with_response(y);
  }

  [[nodiscard]] const std::vector<std::string>& labels() const { return labels_; }
  /// The number of dummies, which count as parameters.
  [[nodiscard]] Index size() const { return levels_.count() - first_; }

  void remove(VectorSpan column) const override {
    const Eigen::VectorXd means = weighted_means(column);
    for (Index row = 0; row < column.size(); ++row) column[row] -= root_[row] * means[levels_.codes[row]];
  }

  /// What the dummies add to the leverage of a row, which is its entry on the diagonal of the projection on P^1/2 D.
  [[nodiscard]] double leverage(Index row) const {
    const Index level = levels_.codes[row];
    return level < first_ ? 0.0 : square(root_[row]) / totals_[level];
  }

  /// The factor of D'L'L D under the filter `f` of the errors, or nothing unless that matrix is positive definite.
  [[nodiscard]] std::optional<SparseFactor> normal_factor(const FilterAt& f) const {
    const SparseMatrix normal = errors_.precision_form(f, dummies_);
    const SparsePattern pattern{normal, Symmetry::Symmetric};
    return SparseFactor::compute(pattern, pattern.place(normal));
  }

  /// D'L'L X, the right-hand sides of the generalised regression of X on the dummies.
  [[nodiscard]] Eigen::MatrixXd normal_sides(const FilterAt& f, MatrixView x) const {
    Eigen::MatrixXd sides(size(), x.cols());
    for (Index j = 0; j < x.cols(); ++j)
      view(sides).col(j).assign(cross_vector(dummies_, errors_.precision_product(f, x.col(j))));
    return sides;
  }

  /// What the generalised regression on the dummies leaves of X, given normal_factor(f).
  [[nodiscard]] Eigen::MatrixXd residuals(const FilterAt& f, const SparseFactor& normal, MatrixView x) const {
    Eigen::MatrixXd left = x.copy();
    view(left) -= multiply(dummies_, normal.solve(normal_sides(f, x)));
    return left;
  }
  [[nodiscard]] Eigen::MatrixXd residuals(const FilterAt& f, MatrixView x) const {
    return residuals(f, regular_normal_factor(f), x);
  }

  /// The effect of each level that best explains u, by generalised least squares. A level without a dummy has 0.
  [[nodiscard]] Eigen::VectorXd effects(const FilterAt& f, VectorView u) const {
    if (f.is_identity()) return weighted_means(u.times(root_));
    Eigen::VectorXd all = Eigen::VectorXd::Zero(levels_.count());
    view(all).tail(size()).assign(view(regular_normal_factor(f).solve(normal_sides(f, u))).col(0));
    return all;
  }

  /// What these effects add to each row used.
  [[nodiscard]] Eigen::VectorXd of_rows(VectorView effects) const { return effects.gather(levels_.codes); }

  /// What these effects add to each row of another design. Throws if a level is missing or is new.
  [[nodiscard]] Eigen::VectorXd of_rows(std::string_view where, VectorView effects, const Design& other) const {
    NameIndex known;
    for (const std::string& label : labels_) known.add(label);
    const Column& column = column_of(where, other, name_);
    Eigen::VectorXd values(other.rows());
    for (Index row = 0; row < other.rows(); ++row) {
      const Index level = known.find(column.label(row));
      if (level == NameIndex::absent) {
        throw InvalidArgument(message(where, ": ", name_, " is ",
                                      column.is_missing(row) ? "missing" : quote(column.label(row)), " in ",
                                      other.data().describe_row(row), ", and the fit has no effect for that level"));
      }
      values[row] = effects[level];
    }
    return values;
  }

 private:
  [[nodiscard]] static const Column& column_of(std::string_view where, const Design& design, std::string_view name) {
    if (design.data().cols() > 0) return design.data().column(name);
    throw InvalidArgument(Message{where, ": ", mention("absorb"), " names the column ", quote(name),
                                  ", but the design has no table; make it from a formula"});
  }

  [[nodiscard]] SparseFactor regular_normal_factor(const FilterAt& f) const {
    const std::optional<SparseFactor> factor = normal_factor(f);
    if (!factor) refuse_singular_matrix();
    return *factor;
  }

  /// The sum over each level of P^1/2 x.
  [[nodiscard]] Eigen::VectorXd sums(VectorView x) const {
    Eigen::VectorXd result = Eigen::VectorXd::Zero(levels_.count());
    for (Index row = 0; row < x.size(); ++row) result[levels_.codes[row]] += root_[row] * x[row];
    return result;
  }

  /// The weighted mean over each level of P^-1/2 x, or 0 for a level without a dummy.
  [[nodiscard]] Eigen::VectorXd weighted_means(VectorView x) const {
    Eigen::VectorXd means = view(sums(x)).over(totals_);
    view(means).head(first_).fill(0.0);
    return means;
  }

  std::string name_;
  const ErrorModel& errors_;
  Levels levels_;
  Index first_;  // The levels from this one on have a dummy.
  std::vector<std::string> labels_;
  Eigen::VectorXd root_;    // This is the diagonal of P^1/2.
  Eigen::VectorXd totals_;  // Each level has the sum of its case weights.
  SparseMatrix dummies_;
};

}  // namespace spatialfit::detail
