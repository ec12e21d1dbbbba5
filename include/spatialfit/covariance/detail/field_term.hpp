/// A stationary field, M_ij = R(e_ij) with e = h / length. The metric gives the distance h, and the correlation family
/// turns the range and the shape into the length. Every derivative follows from the slope s = e dR/de:
///
///     dM/dp = s (d log h / dp - d log length / dp) + [p is the shape] dR/dshape.
#pragma once

#include <memory>
#include <utility>

#include <spatialfit/covariance/correlation.hpp>
#include <spatialfit/covariance/detail/metric.hpp>
#include <spatialfit/covariance/detail/term.hpp>

namespace spatialfit::detail {

class FieldTerm : public CovarianceTerm {
 public:
  /// The last three are positions in theta. The shape is `absent` if the correlation function has none.
  FieldTerm(CorrelationFunction correlation, std::shared_ptr<const Metric> metric, Index partial_sill, Index range,
            Index shape)
      : CovarianceTerm{TermKind::Field, partial_sill},
        correlation_{std::move(correlation)},
        metric_{std::move(metric)},
        range_{range},
        shape_{shape} {}

  [[nodiscard]] const CorrelationFunction& correlation() const { return correlation_; }
  [[nodiscard]] const CorrelationFamily& family() const { return correlation_.family(); }
  [[nodiscard]] const Metric& metric() const { return *metric_; }
  [[nodiscard]] Index range() const { return range_; }
  [[nodiscard]] Index shape() const { return shape_; }

  [[nodiscard]] double shape_at(const Theta& theta) const { return value_or(theta, shape_, 1.0); }
  [[nodiscard]] Length length(const Theta& theta) const {
    return length_of(family(), value_or(theta, range_, 1.0), shape_at(theta));
  }
  /// Sets the range that gives this length at the shape in theta.
  void set_length(Theta& theta, double length) const { theta[range_] = range_of(family(), length, shape_at(theta)); }

  /// The scaled distance e at which the correlation first falls to 1/2, to within 10%.
  [[nodiscard]] double half_distance(const Theta& theta) const;
  /// A distance h beyond which the correlation stays below rounding error. It is infinite if the correlation is still
  /// above that at about 1,000 lengths.
  [[nodiscard]] double negligible_distance(const Theta& theta) const;

  [[nodiscard]] double diagonal(const CovarianceRows& /*rows*/, Index /*i*/) const override { return 1.0; }
  [[nodiscard]] SPATIALFIT_INLINE PairFunction at(const Theta& theta, ParameterList wanted) const override;

 private:
  CorrelationFunction correlation_;
  std::shared_ptr<const Metric> metric_;
  Index range_;
  Index shape_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/covariance/detail/field_term.ipp>
#endif
