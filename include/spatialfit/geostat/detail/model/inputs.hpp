/// The checked inputs of a geostatistical model, apart from the values of the response.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/covariance/detail/model.hpp>
#include <spatialfit/covariance/detail/row_coder.hpp>
#include <spatialfit/data/design.hpp>
#include <spatialfit/geometry/sites.hpp>
#include <spatialfit/geostat/options.hpp>

namespace spatialfit::detail {

struct GeostatInputs {
  /// Throws on anything that is wrong with the data or the options.
  GeostatInputs(const Design& given_design, Sites given_sites, GeostatOptions given_options,
                std::string_view given_caller = "Geostat");

  /// Names an observed row for a message.
  [[nodiscard]] std::string describe_row(Index i) const;
  /// Gives the values of the observed rows their places among all rows, with NaN in the others.
  [[nodiscard]] Eigen::VectorXd spread(VectorView values) const;
  /// Throws the NumericalError for a covariance matrix in which other rows determine this observed one. The message
  /// names a row that shares its site, if there is one.
  [[noreturn]] void refuse_singular(const CovarianceModel& model, Index row) const;

  std::string_view caller;  ///< This literal names the public class, with which messages begin.
  GeostatOptions options;
  Design full_design;  ///< It includes the rows without a response, as `full_sites` does.
  Sites full_sites;
  std::vector<Index> observed;
  std::vector<Index> missing;  ///< These rows have no response.
  std::vector<Index> omitted;  ///< These rows have a response, but miss another value.
  Design design;               ///< This and all that follows covers the observed rows alone.
  Sites sites;
  RowCoder coder;
  SharedRows rows;
  CovarianceModel covariance;  ///< Its theta holds the known values and the caller's starts.
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/model/inputs.ipp>
#endif
