/// The checked inputs of a geostatistical model, apart from the values of the response.
#pragma once

#include <string>
#include <vector>

#include <spatialfit/covariance/detail/parameter.hpp>
#include <spatialfit/covariance/detail/row_coder.hpp>
#include <spatialfit/data/design.hpp>
#include <spatialfit/geometry/sites.hpp>
#include <spatialfit/geostat/options.hpp>

namespace spatialfit::detail {

/// Which covariance parameters a model has, and which of them are estimated.
struct ParameterLayout {
  std::vector<Parameter> present{};
  std::vector<Parameter> free{};
  std::vector<Parameter> started{};  ///< The free ones for which the caller gave a start.
  CovarianceParameters values{};     ///< Known values and starts; elsewhere the defaults.
  std::vector<std::string> random_names{};

  [[nodiscard]] bool is_free(Parameter parameter) const;
  [[nodiscard]] std::vector<Parameter> free_variances() const;
  [[nodiscard]] std::string name(Parameter parameter) const;
  [[nodiscard]] bool estimates_axes() const { return is_free(Parameter::Rotation) || is_free(Parameter::AxisRatio); }
  /// The parameters that measure distance before the fit: the anisotropy if it is known, and else none.
  [[nodiscard]] CovarianceParameters known_metric() const;
};

struct GeostatProblem {
  /// Throws on anything that is wrong with the data or the options.
  GeostatProblem(const Design& given_design, Sites given_sites, GeostatOptions given_options);

  /// An observed row, as messages name it.
  [[nodiscard]] std::string describe_row(Index i) const;
  /// Coordinates in which the distance of the layout's known_metric is Euclidean.
  [[nodiscard]] Eigen::MatrixXd known_isotropic_coordinates() const;

  GeostatOptions options;
  Design full_design;  ///< With the rows set aside.
  Sites full_sites;
  std::vector<Index> observed;
  std::vector<Index> missing;
  Design design;  ///< This and all that follows is of the observed rows.
  Sites sites;
  RowCoder coder;
  CovarianceRows rows;
  ParameterLayout layout;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/problem.ipp>
#endif
