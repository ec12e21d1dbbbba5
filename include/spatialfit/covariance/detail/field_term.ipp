#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include <spatialfit/covariance/detail/field_term.hpp>
#include <spatialfit/covariance/detail/pair_arithmetic.hpp>

namespace spatialfit::detail {
namespace field_term {

/// Pairs are evaluated this many at a time, so that the intermediate arrays stay in the first-level cache.
inline constexpr Index span = 512;

/// The scaled distances e^first, ..., e^last, evenly spaced in their logarithm, and beside them their correlations.
inline Eigen::MatrixXd tabulate(const Kernel& kernel, double first, double last, Index count) {
  Eigen::MatrixXd table(count, 2);
  for (Index i = 0; i < count; ++i)
    table(i, 0) = std::exp(first + (last - first) * static_cast<double>(i) / static_cast<double>(count - 1));
  kernel({.count = count, .e = table.data(), .value = table.data() + count});
  return table;
}

/// The PairFunction of a field.
class Evaluator {
 public:
  Evaluator(const FieldTerm& field, const Theta& theta, ParameterList wanted)
      : metric_{&field.metric()},
        kernel_{field.family().kernel(field.shape_at(theta))},
        length_{field.length(theta)},
        sill_{theta[field.variance()]},
        sill_column_{position_in(wanted, field.variance())},
        range_column_{position_in(wanted, field.range())},
        shape_column_{position_in(wanted, field.shape())} {
    bool wants_metric = false;
    for (const Index parameter : wanted) {
      log_derivatives_.push_back(metric_->log_derivative(theta, parameter));
      wants_metric = wants_metric || log_derivatives_.back().size() > 0;
    }
    wants_slope_ = wants_metric || range_column_ != absent || shape_column_ != absent;
    if (wants_metric || !metric_->is_euclidean(theta)) map_ = metric_->map(theta);
  }

  void operator()(PairBatch& batch) const {
    if (batch.scratch.cols() < Lags + map_.rows())
      batch.scratch = {std::min(batch.capacity(), span), Lags + map_.rows()};
    for (Index first = 0; first < batch.size; first += span) add_span(batch, first, std::min(span, batch.size - first));
  }

 private:
  /// The columns of the scratch space. The components of A d come last.
  enum Column : Index { Distance, Value, Slope, ShapeSlope, Lags };

  /// The lags A d of a span. A batch of plain distances has one column, which a Euclidean metric takes as it is.
  [[nodiscard]] MatrixView mapped_lags(const PairBatch& batch, Index first, Index count) const {
    const Index dimension = std::min(metric_->count(), batch.differences.cols());
    const MatrixView d = batch.differences.block(first, metric_->first(), count, dimension);
    if (map_.size() == 0) return d;
    const MatrixSpan u = batch.scratch.block(0, Lags, count, dimension);
    for (Index i = 0; i < dimension; ++i) pairwise::combine(u.col(i), d, view(map_).row(i));
    return u;
  }

  void add_span(PairBatch& batch, Index first, Index count) const {
    const MatrixSpan work = batch.scratch.top_rows(count);
    const MatrixView u = mapped_lags(batch, first, count);
    pairwise::scaled_norms(work.col(Distance), u, 1.0 / length_.value);
    kernel_({count, work.col(Distance).data(), work.col(Value).data(), wants_slope_ ? work.col(Slope).data() : nullptr,
             shape_column_ != absent ? work.col(ShapeSlope).data() : nullptr});
    batch.add_covariances(first, sill_, work.col(Value));

    const auto derivative = [&](Index k) { return batch.derivatives(k).segment(first, count); };
    if (sill_column_ != absent) derivative(sill_column_).assign(work.col(Value));
    if (range_column_ != absent)
      pairwise::scale(derivative(range_column_), -sill_ * length_.log_by_range, work.col(Slope));
    if (shape_column_ != absent) {
      pairwise::scale(derivative(shape_column_), sill_, work.col(ShapeSlope));
      derivative(shape_column_).add(-sill_ * length_.log_by_shape, work.col(Slope));
    }
    for (Index k = 0; k < std::ssize(log_derivatives_); ++k) {
      if (log_derivatives_[k].size() == 0) continue;
      pairwise::rayleigh_quotients(derivative(k), u, log_derivatives_[k], sill_, work.col(Slope));
    }
  }

  const Metric* metric_;
  Kernel kernel_;
  Length length_;
  double sill_;
  Index sill_column_;  // Each column is the place of a parameter among the wanted ones, or `absent`.
  Index range_column_;
  Index shape_column_;
  bool wants_slope_ = false;
  Eigen::MatrixXd map_;  // It is empty where the lags need no mapping.
  std::vector<Eigen::MatrixXd> log_derivatives_;
};

}  // namespace field_term

SPATIALFIT_INLINE double FieldTerm::half_distance(const Theta& theta) const {
  const Eigen::MatrixXd table = field_term::tabulate(family().kernel(shape_at(theta)), -8.0, 8.0, 161);
  Index i = 0;
  while (i + 1 < table.rows() && table(i, 1) > 0.5) ++i;
  return table(i, 0);
}

SPATIALFIT_INLINE double FieldTerm::negligible_distance(const Theta& theta) const {
  if (family().compact) return length(theta).value;
  const Eigen::MatrixXd table = field_term::tabulate(family().kernel(shape_at(theta)), 0.0, 7.0, 141);
  Index end = table.rows();
  while (end > 0 && std::abs(table(end - 1, 1)) < epsilon) --end;
  return end < table.rows() ? length(theta).value * table(end, 0) : infinity;
}

SPATIALFIT_INLINE PairFunction FieldTerm::at(const Theta& theta, ParameterList wanted) const {
  return field_term::Evaluator{*this, theta, wanted};
}

}  // namespace spatialfit::detail
