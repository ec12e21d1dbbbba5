#pragma once

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/covariance/detail/public_parameters.hpp>
#include <spatialfit/geostat/detail/model/fitted_state.hpp>
#include <spatialfit/simulate/detail/field_root.hpp>
#include <spatialfit/simulate/field_generator.hpp>

namespace spatialfit {
namespace detail::field_draws {

inline constexpr std::string_view where = "FieldGenerator";

/// Checks component k of `count`.
inline void require_valid(const CorrelationFunction& function, const ComponentParameters& values, const TimeModel& time,
                          Index k, Index count) {
  const auto named = [=](std::string_view name) { return component_name(name, k, count); };
  check_non_negative(where, named("partial_sill"), values.partial_sill);
  check_positive(where, named("range"), values.range);
  check_shape(where, function.family(), values.shape, named("shape"));
  check_finite(where, named("rotation"), values.rotation);
  check_positive(where, named("axis_ratio"), values.axis_ratio);
  check_within(where, named("axis_ratio"), values.axis_ratio, {0.0, 1.0});
  check_non_negative(where, named("vertical_range"), values.vertical_range);
  if (time) check_positive(where, named("time_range"), values.time_range);
  if (time) check_shape(where, time.covariance().family(), values.time_shape, named("time_shape"));
  if (!time && values.time_range != 0.0)
    throw InvalidArgument(
        message(where, ": a time_range needs times; pass a Table, and name their column in the option time"));
}

inline CovarianceModel checked_model(const Table& data, const Sites& sites, const CorrelationFunction& covariance,
                                     const CovarianceParameters& parameters, const FieldOptions& options) {
  check_at_least(where, "the number of sites", sites.size(), 1);
  if (data.cols() > 0) check_same_rows(where, "the table", data.rows(), "sites", sites.size());
  const bool names_column = options.time || !options.precision.empty() || !options.error_variance.empty();
  if (names_column && data.cols() == 0)
    throw InvalidArgument(
        message(where, ": times, precisions and error variances name columns; pass their Table first"));
  check_time(where, options.time);
  check_non_negative(where, "nugget", parameters.nugget);
  if (!parameters.random.empty()) {
    throw InvalidArgument(message(where, ": random effects need their groups; make the generator from a fit"));
  }
  const std::vector<CorrelationFunction> functions = covariance.components();
  const Index count = std::ssize(functions);
  if (std::ssize(parameters.components) != (covariance.is_sum() ? count : 0)) {
    throw InvalidArgument(message(where, ": parameters.components has a size of ", parameters.components.size(),
                                  ", but the ", covariance.name(), " covariance needs ",
                                  covariance.is_sum() ? count : 0));
  }
  const std::vector<ComponentParameters> components = components_of(parameters, covariance.is_sum());
  for (Index k = 0; k < count; ++k) require_valid(functions[k], components[k], options.time, k, count);
  CovarianceModel model =
      make_covariance_model(covariance, sites.dimension(), parameters, /*has_axes=*/true, {}, options.time,
                            read_row_noise(where, data, sites.size(), options.precision, options.error_variance, true));
  for (const Index k : model.free()) model.set(k, model.theta()[k], ParameterStatus::Known);
  check_space(where, model, sites);
  return model;
}

}  // namespace detail::field_draws

SPATIALFIT_INLINE FieldGenerator::FieldGenerator(const Sites& sites, const CorrelationFunction& covariance,
                                                 const CovarianceParameters& parameters, const FieldOptions& options)
    : FieldGenerator{Table{}, sites, covariance, parameters, options} {}

SPATIALFIT_INLINE FieldGenerator::FieldGenerator(const Table& data, const Sites& sites,
                                                 const CorrelationFunction& covariance,
                                                 const CovarianceParameters& parameters, const FieldOptions& options)
    : mean_{std::make_shared<const Eigen::VectorXd>(Eigen::VectorXd::Zero(sites.size()))} {
  using detail::field_draws::where;
  detail::CovarianceModel model = detail::field_draws::checked_model(data, sites, covariance, parameters, options);
  const detail::CovarianceRows rows =
      detail::RowCoder{where, data, "", "", options.time.column()}.code(where, data, sites.cartesian(where));
  model.survey(rows, sites.sphere().has_value());
  const std::optional<Vecchia> vecchia = detail::vecchia_for_draws(where, options.approximation, size());
  root_ = std::make_shared<const detail::FieldRoot>(where, rows, model, vecchia);
  exact_ = !vecchia;
}

SPATIALFIT_INLINE FieldGenerator::FieldGenerator(const GeostatFit& fit, const FieldOptions& options)
    : mean_{std::make_shared<const Eigen::VectorXd>(fit.field().trend())} {
  using detail::field_draws::where;
  const std::optional<Vecchia> vecchia = detail::vecchia_for_draws(where, options.approximation, size());
  root_ = std::make_shared<const detail::FieldRoot>(where, fit.field().rows(), fit.field().model(), vecchia);
  exact_ = !vecchia;
}

SPATIALFIT_INLINE Eigen::VectorXd FieldGenerator::draw_from(RandomStream& stream) const {
  return mean() + root_->draw(stream);
}

}  // namespace spatialfit
