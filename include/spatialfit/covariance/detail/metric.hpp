/// How a field measures the lag d between two rows on its chosen coordinates: h = |A d| for a square matrix A.
/// In a plane, with the long axis at the angle t and the axis ratio r,
///
///     A = [  cos t       sin t     ]
///         [ -sin t / r   cos t / r ].
///
/// Depth and time can be further axes with ranges of their own. Each then has range / (its own range) on the diagonal
/// of A. Any other geometry derives from Metric and gives its own A.
#pragma once

#include <utility>
#include <vector>

#include <spatialfit/covariance/detail/parameter.hpp>
#include <spatialfit/linalg/detail/dense/view.hpp>

namespace spatialfit::detail {

/// Returns the matrix A for a plane.
[[nodiscard]] Eigen::MatrixXd planar_map(double rotation, double axis_ratio);

/// Applies A to each row of `coordinates`. Rows that coincide still do so afterwards, to the last bit.
[[nodiscard]] Eigen::MatrixXd mapped_coordinates(MatrixView coordinates, MatrixView map);

class Metric {
 public:
  /// The metric reads `count` coordinates from `first` on. It is Euclidean unless the positions of a rotation and an
  /// axis ratio in theta are given, and then an axis ratio other than 1 needs two coordinates. The last
  /// coordinates may have ranges of their own at the positions `stretches`, which are measured against that at `range`.
  Metric(Index first, Index count, Index rotation = absent, Index axis_ratio = absent, Index range = absent,
         std::vector<Index> stretches = {})
      : first_{first},
        count_{count},
        rotation_{rotation},
        axis_ratio_{axis_ratio},
        range_{range},
        stretches_{std::move(stretches)} {}
  Metric(Metric&&) = default;
  virtual ~Metric() = default;

  [[nodiscard]] Index first() const { return first_; }
  [[nodiscard]] Index count() const { return count_; }
  [[nodiscard]] Index rotation() const { return rotation_; }
  [[nodiscard]] Index axis_ratio() const { return axis_ratio_; }
  [[nodiscard]] ParameterList stretches() const { return stretches_; }
  /// The number of coordinates that come before those with ranges of their own.
  [[nodiscard]] Index space() const { return count_ - std::ssize(stretches_); }

  /// Whether |A d| = |d| for every lag.
  [[nodiscard]] virtual bool is_euclidean(const Theta& theta) const {
    return stretches_.empty() && value_or(theta, axis_ratio_, 1.0) == 1.0;
  }
  /// The greatest |d| for which h = 1. That is 1 in a plane, where h is measured along the long axis.
  [[nodiscard]] SPATIALFIT_INLINE virtual double longest_unit_lag(const Theta& theta) const;
  /// Returns the matrix A.
  [[nodiscard]] SPATIALFIT_INLINE virtual Eigen::MatrixXd map(const Theta& theta) const;
  /// The symmetric M for which log h has the derivative u'M u / u'u in the parameter, where u = A d. It is the
  /// symmetric part of (dA) A^-1, and is empty if A does not depend on the parameter.
  [[nodiscard]] SPATIALFIT_INLINE virtual Eigen::MatrixXd log_derivative(const Theta& theta, Index parameter) const;

  /// The coordinates in which h is the Euclidean distance, for neighbour searches.
  [[nodiscard]] Eigen::MatrixXd isotropic_coordinates(MatrixView coordinates, const Theta& theta) const;

 private:
  Index first_;
  Index count_;
  Index rotation_;
  Index axis_ratio_;
  Index range_;
  std::vector<Index> stretches_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/covariance/detail/metric.ipp>
#endif
