#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/covariance/correlation.hpp>
#include <spatialfit/covariance/detail/kernels.hpp>
#include <spatialfit/covariance/detail/matern.hpp>
#include <spatialfit/data/detail/strings.hpp>

namespace spatialfit {

namespace detail {

/// In the order of the enumeration.
inline const std::array<CorrelationFamily, 17>& named_families() {
  const auto of = [](void (*function)(kernels::Arrays, double)) {
    return [function](double shape) -> Kernel {
      return [function, shape](const KernelArrays& arrays) { function(kernels::Arrays{arrays}, shape); };
    };
  };
  static const std::array<CorrelationFamily, 17> families{{
      {.name = "exponential", .kernel = of(kernels::exponential)},
      {.name = "spherical", .kernel = of(kernels::spherical), .compact = true},
      {.name = "gaussian", .kernel = of(kernels::gaussian)},
      {.name = "triangular", .kernel = of(kernels::triangular), .max_dimension = 1, .compact = true},
      {.name = "circular", .kernel = of(kernels::circular), .max_dimension = 2, .compact = true},
      {.name = "cubic", .kernel = of(kernels::cubic), .compact = true},
      {.name = "pentaspherical", .kernel = of(kernels::pentaspherical), .compact = true},
      {.name = "cosine", .kernel = of(kernels::cosine), .max_dimension = 1, .oscillates = true},
      {.name = "wave", .kernel = of(kernels::wave), .oscillates = true},
      {.name = "jbessel",
       .kernel = of(kernels::bessel),
       .max_dimension = 2,
       .oscillates = true,
       .range_meaning = RangeMeaning::Frequency},
      {.name = "gravity", .kernel = of(kernels::gravity)},
      {.name = "rquad", .kernel = of(kernels::rational_quadratic)},
      {.name = "magnetic", .kernel = of(kernels::magnetic)},
      {.name = "matern", .kernel = matern_kernel, .shape = ShapeDomain{{0.2, 5.0}, {0.2, 5.0}, 0.5}},
      {.name = "cauchy", .kernel = of(kernels::cauchy), .shape = ShapeDomain{{0.0, infinity}, {1e-5, 1e6}, 1.0}},
      {.name = "pexponential",
       .kernel = of(kernels::powered_exponential),
       .shape = ShapeDomain{{0.0, 2.0}, {0.05, 2.0}, 1.0},
       .range_meaning = RangeMeaning::Power},
      {.name = "none", .kernel = of(kernels::none)},
  }};
  return families;
}

}  // namespace detail

SPATIALFIT_INLINE Covariance covariance_named(std::string_view name) {
  std::vector<std::string> names;
  for (const detail::CorrelationFamily& family : detail::named_families()) {
    if (family.name == detail::lower_case(name)) return static_cast<Covariance>(names.size());
    names.push_back(family.name);
  }
  throw InvalidArgument(
      detail::message("there is no covariance function ", detail::quote(name), "; ", detail::name_hint(name, names)));
}

SPATIALFIT_INLINE std::vector<Covariance> covariances_valid_in(int dimension) {
  detail::check_within("covariances_valid_in", "dimension", dimension, {1.0, 3.0});
  std::vector<Covariance> valid;
  for (Index i = 0; i < std::ssize(detail::named_families()); ++i) {
    if (detail::named_families()[i].max_dimension >= dimension) valid.push_back(static_cast<Covariance>(i));
  }
  return valid;
}

SPATIALFIT_INLINE CorrelationFunction::CorrelationFunction(Covariance covariance) : named_{covariance} {
  const auto position = static_cast<int>(covariance);
  detail::check_within("CorrelationFunction", "covariance", position, {0.0, static_cast<int>(Covariance::None)});
  family_ = {std::shared_ptr<void>{}, &detail::named_families()[position]};  // owned by no one
}

SPATIALFIT_INLINE Eigen::VectorXd CorrelationFunction::at(VectorRef distances, double range,
                                                          std::optional<double> shape) const {
  constexpr std::string_view where = "CorrelationFunction::at";
  detail::check_positive(where, "range", range);
  if (has_shape() && !shape)
    throw InvalidArgument(detail::message(where, ": the ", name(), " covariance needs a shape"));
  const double used_shape = shape.value_or(1.0);
  detail::check_shape(where, *family_, used_shape);
  for (const double distance : distances) detail::check_non_negative(where, "a distance", distance);
  if (family_->range_meaning == detail::RangeMeaning::Power) {  // whose length overflows at a small shape
    return distances.unaryExpr([=](double h) { return std::exp(-std::pow(h, used_shape) / range); });
  }
  const double length = std::max(detail::length_of(*family_, range, used_shape).value, 1e-300);
  const Eigen::VectorXd e = (distances / length).cwiseMin(1e150);
  Eigen::VectorXd values(e.size());
  family_->kernel(used_shape)({.count = e.size(), .e = e.data(), .value = values.data()});
  return values;
}

}  // namespace spatialfit
