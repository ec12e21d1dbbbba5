/// A field has a length in space, and may have lengths of their own in depth and in time. The search treats them alike.
#pragma once

#include <spatialfit/covariance/detail/family.hpp>
#include <spatialfit/covariance/detail/parameter.hpp>

namespace spatialfit::detail {

/// One length of a field, with the positions in theta of the parameters that give it.
struct FieldAxis {
  const CorrelationFamily* family = nullptr;  ///< The correlation along the axis, which the field owns.
  Index range = absent;
  Index shape = absent;
  Index column = absent;  ///< The coordinate of a vertical or time axis. It is `absent` for the length in space.
  /// If the metric stretches this axis to match space, this is the range in space, and the length is that in space
  /// times the ratio of the two ranges.
  Index base = absent;

  [[nodiscard]] double shape_at(const Theta& theta) const { return value_or(theta, shape, 1.0); }

  [[nodiscard]] Length length(const Theta& theta) const {
    if (base == absent) return length_of(*family, value_or(theta, range, 1.0), shape_at(theta));
    const Length in_space = length_of(*family, theta[base], shape_at(theta));
    return {in_space.value / theta[base] * theta[range], 1.0 / theta[range], in_space.log_by_shape,
            in_space.log_by_range - 1.0 / theta[base]};
  }

  /// Sets the range that gives this length at the other parameters in theta.
  void set_length(Theta& theta, double value) const {
    theta[range] = base == absent ? range_of(*family, value, shape_at(theta))
                                  : value * (theta[base] / length_of(*family, theta[base], shape_at(theta)).value);
  }

  /// The scaled distance e at which the correlation first falls to 1/2, to within 10%.
  [[nodiscard]] double half_distance(const Theta& theta) const { return half_distance_of(*family, shape_at(theta)); }
  /// The distance along the axis at which the correlation first falls to 1/2. It compares across functions and shapes.
  [[nodiscard]] double halving(const Theta& theta) const { return length(theta).value * half_distance(theta); }
  void set_halving(Theta& theta, double distance) const { set_length(theta, distance / half_distance(theta)); }

  /// Whether compact support or waves give a likelihood many narrow peaks in this length.
  [[nodiscard]] bool has_narrow_peaks() const { return family->compact || family->oscillates; }
};

}  // namespace spatialfit::detail
