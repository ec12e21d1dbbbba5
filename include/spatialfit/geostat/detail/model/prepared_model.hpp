/// All of a geostatistical model that does not depend on the response, and is therefore shared by its refits.
#pragma once

#include <memory>
#include <string_view>
#include <utility>

#include <spatialfit/core/detail/lazy.hpp>
#include <spatialfit/geostat/detail/model/choose_solver.hpp>
#include <spatialfit/geostat/detail/search/scales.hpp>
#include <spatialfit/linalg/detail/dense/column_space.hpp>

namespace spatialfit::detail {

struct PreparedModel {
  /// `caller` is as for GeostatInputs.
  PreparedModel(const Design& design, const Sites& sites, GeostatOptions options, std::string_view caller);

  [[nodiscard]] const CovarianceSolver& solver() const { return *method.solvers.front(); }
  /// For a model in which every parameter is known, a solver that factorises B on its first use only.
  [[nodiscard]] const CovarianceSolver& known_solver() const;

  /// Factorises B with the given solver. If B is singular, it throws a NumericalError that names the rows.
  [[nodiscard]] std::shared_ptr<const CovarianceFactor> factorise(const CovarianceSolver& with,
                                                                  const CovarianceModel& model) const;
  /// Throws the NumericalError for a covariance at which the objective or the coefficients cannot be computed.
  [[noreturn]] void refuse_infeasible(const CovarianceModel& model) const;

  GeostatInputs inputs;
  /// X = Q R. All sums are taken on the orthonormal basis Q, so that X's condition does not matter.
  ColumnSpace columns;
  DataScales scales;
  Method method;

 private:
  Lazy<SharedSolver> known_solver_;
};

[[nodiscard]] inline std::shared_ptr<const PreparedModel> prepare_model(const Design& design, const Sites& sites,
                                                                        GeostatOptions options,
                                                                        std::string_view caller = "Geostat") {
  return std::make_shared<const PreparedModel>(design, sites, std::move(options), caller);
}

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/model/prepared_model.ipp>
#endif
