#pragma once

#include <algorithm>
#include <memory>
#include <utility>
#include <vector>

#include <spatialfit/covariance/detail/field_term.hpp>
#include <spatialfit/covariance/detail/pair_arithmetic.hpp>

namespace spatialfit::detail {
namespace field_term {

/// Pairs are evaluated this many at a time, so that the intermediate arrays stay in the first-level cache.
inline constexpr Index span = 512;

/// One factor of a field's correlation at one value of theta: that in space, or that in time.
class Factor {
 public:
  /// A factor works in this many columns of scratch space.
  enum Column : Index { Distance, Value, Slope, ShapeSlope, Count };

  Factor() = default;
  Factor(const FieldAxis& axis, const Theta& theta, ParameterList wanted, bool wants_slope)
      : kernel_{axis.family->kernel(axis.shape_at(theta))},
        length_{axis.length(theta)},
        range_column_{position_in(wanted, axis.range)},
        shape_column_{position_in(wanted, axis.shape)},
        wants_slope_{wants_slope || range_column_ != absent || shape_column_ != absent} {}

  void evaluate(MatrixView lags, MatrixSpan work) const {
    pairwise::scaled_norms(work.col(Distance), lags, 1.0 / length_.value);
    kernel_({work.rows(), work.col(Distance).data(), work.col(Value).data(),
             wants_slope_ ? work.col(Slope).data() : nullptr,
             shape_column_ != absent ? work.col(ShapeSlope).data() : nullptr});
  }

  /// Multiplies the slopes by the values of the other factor, which makes them slopes of the product.
  void weigh_slopes(MatrixSpan work, VectorView other) const {
    if (wants_slope_) work.col(Slope) *= other;
    if (shape_column_ != absent) work.col(ShapeSlope) *= other;
  }

  /// Writes the derivatives in the range and the shape, for the pairs from `first` on.
  void differentiate(const PairBatch& batch, Index first, MatrixView work, double sill) const {
    const auto derivative = [&](Index k) { return batch.derivatives(k).segment(first, work.rows()); };
    if (range_column_ != absent)
      pairwise::scale(derivative(range_column_), -sill * length_.log_by_range, work.col(Slope));
    if (shape_column_ == absent) return;
    pairwise::scale(derivative(shape_column_), sill, work.col(ShapeSlope));
    derivative(shape_column_).add(-sill * length_.log_by_shape, work.col(Slope));
  }

 private:
  Kernel kernel_;
  Length length_;
  Index range_column_ = absent;  // Each column is the place of a parameter among the wanted ones, or `absent`.
  Index shape_column_ = absent;
  bool wants_slope_ = false;
};

/// The PairFunction of a field.
class Evaluator {
 public:
  Evaluator(const FieldTerm& field, const Theta& theta, ParameterList wanted)
      : metric_{&field.metric()}, sill_{theta[field.variance()]}, sill_column_{position_in(wanted, field.variance())} {
    bool wants_metric = false;
    for (const Index parameter : wanted) {
      log_derivatives_.push_back(metric_->log_derivative(theta, parameter));
      if (log_derivatives_.back().size() == 0) continue;
      wants_metric = true;
      // A range that stretches other axes enters both the distance and the length, and one quotient takes both in.
      if (parameter == field.range()) view(log_derivatives_.back()).diagonal() -= field.length(theta).log_by_range;
    }
    if (wants_metric || !metric_->is_euclidean(theta)) map_ = metric_->map(theta);
    space_ = {field.space(), theta, wanted, wants_metric};
    if (!field.is_separable()) return;
    time_ = {field.axes().back(), theta, wanted, false};
    time_column_ = field.axes().back().column;
  }

  void operator()(PairBatch& batch) const {
    // The scratch space holds the factor in space, the components of A d, and then any factor in time.
    const Index columns = Factor::Count + map_.rows() + (time_column_ == absent ? 0 : Index{Factor::Count});
    if (batch.scratch.cols() < columns) batch.scratch = {std::min(batch.capacity(), span), columns};
    for (Index first = 0; first < batch.size; first += span) add_span(batch, first, std::min(span, batch.size - first));
  }

 private:
  /// The lags A d of a span. A batch of plain distances has one column, which a Euclidean metric takes as it is.
  [[nodiscard]] MatrixView mapped_lags(const PairBatch& batch, Index first, Index count) const {
    const Index dimension = std::min(metric_->count(), batch.differences.cols());
    const MatrixView d = batch.differences.block(first, metric_->first(), count, dimension);
    if (map_.size() == 0) return d;
    const MatrixSpan u = batch.scratch.block(0, Factor::Count, count, dimension);
    for (Index i = 0; i < dimension; ++i) pairwise::combine(u.col(i), d, view(map_).row(i));
    return u;
  }

  /// Turns the values and slopes in `space` into those of the product, and writes the derivatives that belong to time.
  void multiply_by_time(const PairBatch& batch, Index first, MatrixSpan space) const {
    const MatrixSpan time = batch.scratch.block(0, Factor::Count + map_.rows(), space.rows(), Factor::Count);
    time_.evaluate(batch.differences.block(first, time_column_, space.rows(), 1), time);
    time_.weigh_slopes(time, space.col(Factor::Value));
    time_.differentiate(batch, first, time, sill_);
    space_.weigh_slopes(space, time.col(Factor::Value));
    space.col(Factor::Value) *= time.col(Factor::Value);
  }

  void add_span(PairBatch& batch, Index first, Index count) const {
    const MatrixSpan work = batch.scratch.top_rows(count);
    const MatrixView u = mapped_lags(batch, first, count);
    space_.evaluate(u, work);
    if (time_column_ != absent) multiply_by_time(batch, first, work);
    batch.add_covariances(first, sill_, work.col(Factor::Value));

    const auto derivative = [&](Index k) { return batch.derivatives(k).segment(first, count); };
    if (sill_column_ != absent) derivative(sill_column_).assign(work.col(Factor::Value));
    space_.differentiate(batch, first, work, sill_);
    for (Index k = 0; k < std::ssize(log_derivatives_); ++k) {
      if (log_derivatives_[k].size() == 0) continue;
      pairwise::rayleigh_quotients(derivative(k), u, log_derivatives_[k], sill_, work.col(Factor::Slope));
    }
  }

  const Metric* metric_;
  double sill_;
  Index sill_column_;
  Factor space_;
  Factor time_;
  Index time_column_ = absent;
  Eigen::MatrixXd map_;  // It is empty where the lags need no mapping.
  std::vector<Eigen::MatrixXd> log_derivatives_;
};

}  // namespace field_term

SPATIALFIT_INLINE FieldTerm::FieldTerm(CorrelationFunction correlation, std::shared_ptr<const Metric> metric,
                                       Index partial_sill, Index range, Index shape, TimeFactor time)
    : CovarianceTerm{TermKind::Field, partial_sill},
      correlation_{std::move(correlation)},
      metric_{std::move(metric)},
      time_{std::move(time)} {
  axes_.push_back({&family(), range, shape});
  Index column = metric_->first() + metric_->space();
  for (const Index own : metric_->stretches()) axes_.push_back({&family(), own, shape, column++, range});
  if (is_separable()) axes_.push_back({&time_.correlation.family(), time_.range, time_.shape, column});
}

SPATIALFIT_INLINE Eigen::MatrixXd FieldTerm::isotropic_map(const Theta& theta) const {
  if (!is_separable()) return metric_->map(theta);
  const Index count = metric_->count();
  Eigen::MatrixXd map = Eigen::MatrixXd::Zero(count + 1, count + 1);
  view(map).leading(count).assign(metric_->map(theta));
  map(count, count) = space().halving(theta) / axes_.back().halving(theta);
  return map;
}

SPATIALFIT_INLINE PairFunction FieldTerm::at(const Theta& theta, ParameterList wanted) const {
  return field_term::Evaluator{*this, theta, wanted};
}

}  // namespace spatialfit::detail
