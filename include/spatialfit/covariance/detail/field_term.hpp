/// A stationary field, M_ij = R(e_ij) with e = h / length. The metric gives the distance h, and the correlation family
/// turns the range and the shape into the length. Every derivative follows from the slope s = e dR/de:
///
///     dM/dp = s (d log h / dp - d log length / dp) + [p is the shape] dR/dshape.
///
/// A separable field is that times R_t(|t| / length_t), for the lag t in the coordinate that follows the metric's.
#pragma once

#include <memory>
#include <vector>

#include <spatialfit/covariance/correlation.hpp>
#include <spatialfit/covariance/detail/field_axis.hpp>
#include <spatialfit/covariance/detail/metric.hpp>
#include <spatialfit/covariance/detail/term.hpp>

namespace spatialfit::detail {

/// The correlation in time of a separable field, with the positions of its parameters in theta.
struct TimeFactor {
  CorrelationFunction correlation{};
  Index range = absent;  ///< It is `absent` if the field has no such factor.
  Index shape = absent;
};

class FieldTerm : public CovarianceTerm {
 public:
  /// The sill, range and shape are positions in theta. The shape is `absent` if the correlation function has none.
  FieldTerm(CorrelationFunction correlation, std::shared_ptr<const Metric> metric, Index partial_sill, Index range,
            Index shape, TimeFactor time = {});

  [[nodiscard]] const CorrelationFunction& correlation() const { return correlation_; }
  [[nodiscard]] const CorrelationFamily& family() const { return correlation_.family(); }
  [[nodiscard]] const Metric& metric() const { return *metric_; }
  [[nodiscard]] Index range() const { return space().range; }
  [[nodiscard]] Index shape() const { return space().shape; }

  /// The length in space comes first, and then any in depth and in time.
  [[nodiscard]] const std::vector<FieldAxis>& axes() const { return axes_; }
  [[nodiscard]] const FieldAxis& space() const { return axes_.front(); }
  /// Whether the last axis is that of a separable correlation in time.
  [[nodiscard]] bool is_separable() const { return time_.range != absent; }

  [[nodiscard]] double shape_at(const Theta& theta) const { return space().shape_at(theta); }
  [[nodiscard]] Length length(const Theta& theta) const { return space().length(theta); }
  /// Sets the range that gives this length at the shape in theta.
  void set_length(Theta& theta, double length) const { space().set_length(theta, length); }
  /// The scaled distance e at which the correlation first falls to 1/2, to within 10%.
  [[nodiscard]] double half_distance(const Theta& theta) const { return space().half_distance(theta); }
  /// A distance h beyond which the correlation stays below rounding error. It may be infinite.
  [[nodiscard]] double negligible_distance(const Theta& theta) const {
    return length(theta).value * negligible_distance_of(family(), shape_at(theta));
  }
  /// The map of the field's coordinates, time included, after which the correlation halves at the same distance along
  /// every axis.
  [[nodiscard]] Eigen::MatrixXd isotropic_map(const Theta& theta) const;

  [[nodiscard]] double diagonal(const CovarianceRows& /*rows*/, Index /*i*/) const override { return 1.0; }
  [[nodiscard]] SPATIALFIT_INLINE PairFunction at(const Theta& theta, ParameterList wanted) const override;

 private:
  CorrelationFunction correlation_;
  std::shared_ptr<const Metric> metric_;
  TimeFactor time_;
  std::vector<FieldAxis> axes_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/covariance/detail/field_term.ipp>
#endif
