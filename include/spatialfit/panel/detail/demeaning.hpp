/// The projection U that removes fixed effects from a stacked column, by subtracting the mean of each unit, of each
/// period, or both. With unit effects it keeps T - 1 contrasts among the periods, and with time effects n - 1 among the
/// units. Lee and Yu (2010) count those alone.
#pragma once

#include <string_view>

#include <spatialfit/areal/detail/ml/concentrated_likelihood.hpp>
#include <spatialfit/areal/detail/model/fixed_effects.hpp>
#include <spatialfit/panel/options.hpp>

namespace spatialfit::detail {

/// The mean over the periods of each of n units, in each stacked column.
[[nodiscard]] inline Eigen::MatrixXd unit_means(MatrixView stacked, Index n) {
  Eigen::MatrixXd means = Eigen::MatrixXd::Zero(n, stacked.cols());
  for (Index top = 0; top < stacked.rows(); top += n) view(means) += stacked.middle_rows(top, n);
  view(means) *= static_cast<double>(n) / static_cast<double>(stacked.rows());
  return means;
}

/// Adds alpha times a value for each unit to every period of a stacked column.
inline void add_to_periods(VectorSpan stacked, double alpha, VectorView of_units) {
  for (Index top = 0; top < stacked.size(); top += of_units.size())
    stacked.segment(top, of_units.size()).add(alpha, of_units);
}

class Demeaning final : public EffectProjection {
 public:
  /// For random effects it removes the means of the units, whose share of the likelihood is dealt with apart.
  Demeaning(Index units, Index periods, Effects effects, PanelTransform transform)
      : units_{units},
        periods_{periods},
        by_unit_{effects != Effects::Pooled && effects != Effects::Time},
        by_period_{effects == Effects::Time || effects == Effects::TwoWay},
        fixed_{effects != Effects::Pooled && effects != Effects::Random},
        contrasts_{fixed_ && transform == PanelTransform::LeeYu} {}

  void remove(VectorSpan column) const override {
    if (by_unit_) add_to_periods(column, -1.0, view(unit_means(column, units_)).col(0));
    for (Index top = 0; by_period_ && top < column.size(); top += units_)
      column.segment(top, units_) -= column.segment(top, units_).mean();
  }

  [[nodiscard]] bool by_unit() const { return by_unit_; }
  [[nodiscard]] bool by_period() const { return by_period_; }
  /// Whether there are fixed effects.
  [[nodiscard]] bool fixed() const { return fixed_; }
  /// Whether the likelihood is that of the contrasts.
  [[nodiscard]] bool contrasts() const { return contrasts_; }
  /// Whether it is that of contrasts among the units, on which W lacks its eigenvalue 1.
  [[nodiscard]] bool contrasts_units() const { return contrasts_ && by_period_; }

  /// The number of dummies that the fixed effects stand for.
  [[nodiscard]] Index dummies() const {
    return fixed_ ? units_ * periods_ - (units_ - (by_period_ ? 1 : 0)) * (periods_ - (by_unit_ ? 1 : 0)) : 0;
  }
  /// n*, the number of units that the likelihood counts.
  [[nodiscard]] Index counted_units() const { return units_ - (contrasts_units() ? 1 : 0); }
  /// T*, the number of periods that the likelihood counts.
  [[nodiscard]] Index counted_periods() const { return periods_ - (contrasts_ && by_unit_ ? 1 : 0); }
  [[nodiscard]] LikelihoodCounts counts() const {
    return {static_cast<double>(counted_units() * counted_periods()), static_cast<double>(counted_periods())};
  }

  /// Names the fixed effects, for messages.
  [[nodiscard]] std::string_view describe() const {
    if (!by_period_) return "the unit effects";
    return by_unit_ ? "the unit and time effects" : "the time effects";
  }

 private:
  Index units_;
  Index periods_;
  bool by_unit_;
  bool by_period_;
  bool fixed_;
  bool contrasts_;
};

}  // namespace spatialfit::detail
