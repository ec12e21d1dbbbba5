/// The coordinates in which covariance parameters are searched. They are free of units and keep ridges straight:
///
///     variance v          1 + log(v / v0) above a small v0, and v / v0 below it, so that 0 can be reached
///     range               log(length / extent), with the geometric mean of the two axes if they are both estimated
///     shape               its logarithm
///     rotation t, ratio   -log(ratio) (cos 2t, sin 2t), which is smooth at isotropy; or t and log(ratio) apart
///
/// When the overall variance is profiled out, the largest variance is held fixed.
#pragma once

#include <optional>
#include <vector>

#include <spatialfit/covariance/detail/family.hpp>
#include <spatialfit/covariance/detail/parameter.hpp>
#include <spatialfit/covariance/detail/rows.hpp>
#include <spatialfit/optimize/detail/descent.hpp>

namespace spatialfit::detail {

/// The sizes in the data from which starts and bounds are made.
struct DataScales {
  double extent = 0.0;             ///< The diagonal of the bounding box of the sites.
  double spacing = 0.0;            ///< The median distance from a site to the nearest other one.
  Eigen::VectorXd mean_squares{};  ///< Of z, for each random term.
  double variance = 0.0;           ///< Of the residuals of ordinary least squares.

  /// What a unit of this variance adds to that of a typical row.
  [[nodiscard]] double weight(Parameter parameter) const {
    return random_term(parameter) >= 0 ? mean_squares[random_term(parameter)] : 1.0;
  }
};

/// All but the variance.
[[nodiscard]] DataScales measure_scales(const CovarianceRows& rows);

/// Coordinates around one point. A long search makes new ones as it goes.
class ParameterSpace {
 public:
  /// The `curvature` in the free parameters, if it is given, tells which variances are too small to matter. They get a
  /// larger v0, as on a logarithmic scale they would seem to have converged.
  ParameterSpace(const CorrelationFamily& family, const DataScales& scales, CovarianceParameters centre,
                 ParameterList free, bool profile, const Eigen::MatrixXd& curvature = {});

  [[nodiscard]] const Eigen::VectorXd& start() const { return start_; }
  [[nodiscard]] const Box& box() const { return box_; }
  [[nodiscard]] CovarianceParameters parameters(const Eigen::VectorXd& x) const;
  /// From derivatives in the free parameters to derivatives in the coordinates.
  [[nodiscard]] LocalModel pull_back(const LocalModel& model, const Eigen::VectorXd& x) const;

  /// The parameters that lie on a bound.
  [[nodiscard]] std::vector<Parameter> on_bound(const Eigen::VectorXd& x) const;
  /// Whether a variance has reached the top of the box, which only new coordinates can pass.
  [[nodiscard]] bool outgrown(const Eigen::VectorXd& x) const;
  /// Whether a variance is sinking towards v0 along a ridge, which bends there and is better followed in new
  /// coordinates.
  [[nodiscard]] bool bent(const Eigen::VectorXd& x) const;

 private:
  struct Axis {
    Parameter parameter;
    double start;
    Interval limits;
    double unit = 1.0;  // v0
  };

  [[nodiscard]] Axis make_axis(Parameter parameter, const DataScales& scales, double largest, double curvature) const;
  [[nodiscard]] std::optional<Index> position(Parameter parameter) const;
  [[nodiscard]] double power(double shape) const;

  const CorrelationFamily* family_;
  CovarianceParameters centre_;
  std::vector<Parameter> free_;
  double extent_;
  bool cartesian_;  // whether the rotation and the ratio share two coordinates
  std::vector<Axis> axes_;
  Eigen::VectorXd start_;
  Box box_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/parameter_space.ipp>
#endif
