/// The coordinates x in which covariance parameters are searched. They are free of units and keep ridges straight.
///
///     Transform::Variance       1 + log(v / v0) above a small v0, and v / v0 below it, so that 0 can be reached
///     Transform::Log            the logarithm
///     Transform::Length         log(length / extent), with the geometric mean of the axes if both are estimated;
///                               a length in depth or time is measured against the extent there
///     Transform::Angle, Ratio   -log(ratio) (cos 2t, sin 2t), which is smooth at isotropy; or t and log(ratio) apart
///
/// When the overall variance is profiled out, the largest variance is held fixed.
#pragma once

#include <vector>

#include <spatialfit/geostat/detail/search/scales.hpp>
#include <spatialfit/optimize/detail/descent.hpp>

namespace spatialfit::detail {

/// Coordinates around one point. A long search makes new ones as it goes. They refer to the model and the scales.
class SearchCoordinates {
 public:
  /// The `curvature` in the free parameters, if it is given, tells which variances are too small to matter. They get a
  /// larger v0, because on a logarithmic scale they would seem to have converged.
  SearchCoordinates(const CovarianceModel& model, const DataScales& scales, Theta centre, ParameterList free,
                    bool profile, MatrixView curvature = {});

  [[nodiscard]] const Eigen::VectorXd& start() const { return start_; }
  [[nodiscard]] const Box& box() const { return box_; }

  [[nodiscard]] Theta theta(const Eigen::VectorXd& x) const;
  /// Turns derivatives in the free parameters into derivatives in the coordinates.
  [[nodiscard]] LocalModel pull_back(const LocalModel& local, const Eigen::VectorXd& x) const;

  /// The parameters that lie on a bound.
  [[nodiscard]] std::vector<Index> on_bound(const Eigen::VectorXd& x) const;
  /// Whether a variance has reached the top of the box, which only new coordinates can pass.
  [[nodiscard]] bool hit_variance_cap(const Eigen::VectorXd& x) const;
  /// Whether a variance is sinking towards v0 along a ridge, which bends there and is better followed in new
  /// coordinates.
  [[nodiscard]] bool needs_recentring(const Eigen::VectorXd& x) const;

 private:
  /// The places in x of the parameters of a field, which are `absent` for those that do not move.
  struct FieldPlaces {
    Index range;
    Index shape;
    Index rotation;
    Index ratio;

    /// Whether the rotation and the ratio share two Cartesian coordinates.
    [[nodiscard]] bool cartesian() const { return range != absent && rotation != absent && ratio != absent; }
  };

  [[nodiscard]] FieldPlaces places_of(const FieldTerm& field) const;
  [[nodiscard]] Transform transform(Index i) const { return model_.parameter(moving_[i]).transform; }
  void set_coordinate(Index i, double start, Interval limits);

  /// These three handle the range and the axes of a field, which depend on one another and on the shape.
  void place_field(const FieldTerm& field);
  void read_field(const FieldTerm& field, const Eigen::VectorXd& x, Theta& theta) const;
  void differentiate_field(const FieldTerm& field, const Eigen::VectorXd& x, const Theta& theta,
                           MatrixSpan jacobian) const;
  /// The place in x of a length in depth or time, which is `absent` for that in space or one that does not move.
  [[nodiscard]] Index place_of(const FieldAxis& axis) const {
    return axis.column == absent ? absent : position_in(moving_, axis.range);
  }
  void differentiate_axis(const FieldAxis& axis, const Theta& theta, MatrixSpan jacobian) const;

  const CovarianceModel& model_;
  const DataScales& scales_;
  Theta centre_;
  std::vector<Index> free_;
  std::vector<Index> moving_;  // It holds the parameter of each coordinate.
  Eigen::VectorXd units_;      // It holds v0 for each coordinate of a variance.
  Eigen::VectorXd start_;
  Box box_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/search/coordinates.ipp>
#endif
