#pragma once

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/covariance/detail/public_parameters.hpp>
#include <spatialfit/geostat/detail/model/fitted_state.hpp>
#include <spatialfit/simulate/detail/field_root.hpp>
#include <spatialfit/simulate/field_generator.hpp>

namespace spatialfit {
namespace detail::field_draws {

inline constexpr std::string_view where = "FieldGenerator";

inline void require_valid(const Sites& sites, const CorrelationFunction& covariance,
                          const CovarianceParameters& parameters) {
  check_at_least(where, "the number of sites", sites.size(), 1);
  check_non_negative(where, "partial_sill", parameters.partial_sill);
  check_non_negative(where, "nugget", parameters.nugget);
  check_positive(where, "range", parameters.range);
  check_shape(where, covariance.family(), parameters.shape);
  check_finite(where, "rotation", parameters.rotation);
  check_positive(where, "axis_ratio", parameters.axis_ratio);
  check_within(where, "axis_ratio", parameters.axis_ratio, {0.0, 1.0});
  if (!parameters.random.empty()) {
    throw InvalidArgument(message(where, ": random effects need their groups; make the generator from a fit"));
  }
  if (sites.dimension() > covariance.max_dimension()) {
    throw InvalidArgument(message(where, ": the ", covariance.name(), " covariance is valid up to dimension ",
                                  covariance.max_dimension(), ", but the sites have dimension ", sites.dimension()));
  }
  if (parameters.axis_ratio != 1.0 && sites.dimension() != 2) {
    throw InvalidArgument(
        message(where, ": anisotropy needs sites in a plane, but these have dimension ", sites.dimension()));
  }
}

}  // namespace detail::field_draws

SPATIALFIT_INLINE FieldGenerator::FieldGenerator(const Sites& sites, const CorrelationFunction& covariance,
                                                 const CovarianceParameters& parameters, const FieldOptions& options)
    : mean_{std::make_shared<const Eigen::VectorXd>(Eigen::VectorXd::Zero(sites.size()))} {
  using detail::field_draws::where;
  detail::field_draws::require_valid(sites, covariance, parameters);
  const detail::CovarianceRows rows{.coordinates = sites.cartesian(where)};
  const auto model = detail::make_covariance_model(covariance, rows.dimension(), parameters, /*has_axes=*/true);
  const std::optional<Vecchia> vecchia = detail::vecchia_for_draws(where, options.approximation, size());
  root_ = std::make_shared<const detail::FieldRoot>(where, rows, model, vecchia);
  exact_ = !vecchia;
}

SPATIALFIT_INLINE FieldGenerator::FieldGenerator(const GeostatFit& fit, const FieldOptions& options)
    : mean_{std::make_shared<const Eigen::VectorXd>(fit.fitted())} {
  using detail::field_draws::where;
  const std::optional<Vecchia> vecchia = detail::vecchia_for_draws(where, options.approximation, size());
  root_ = std::make_shared<const detail::FieldRoot>(where, fit.field().rows(), fit.field().model(), vecchia);
  exact_ = !vecchia;
}

SPATIALFIT_INLINE Eigen::VectorXd FieldGenerator::draw_from(RandomStream& stream) const {
  return mean() + root_->draw(stream);
}

}  // namespace spatialfit
