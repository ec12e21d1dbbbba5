#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/covariance/correlation.hpp>
#include <spatialfit/covariance/detail/matern.hpp>
#include <spatialfit/covariance/detail/trigonometric.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/linalg/detail/kernels/table.hpp>

namespace spatialfit {

namespace detail {

inline void no_correlation(const KernelArrays& arrays) {
  std::fill_n(arrays.value, arrays.count, 0.0);
  if (arrays.slope) std::fill_n(arrays.slope, arrays.count, 0.0);
}

/// The named families, in the order of the enumeration.
inline const std::array<CorrelationFamily, 17>& named_families() {
  const auto closed = [](ClosedForm form) {
    return [form](double shape) -> Kernel {
      return [form, shape](const KernelArrays& arrays) { kernels().closed_form(form, shape, arrays); };
    };
  };
  const auto shapeless = [](void (*function)(const KernelArrays&)) {
    return [function](double /*shape*/) -> Kernel { return function; };
  };
  static const std::array<CorrelationFamily, 17> families{{
      {.name = "exponential", .kernel = closed(ClosedForm::Exponential), .any_dimension = true, .linear_at_zero = true},
      {.name = "spherical", .kernel = closed(ClosedForm::Spherical), .compact = true, .linear_at_zero = true},
      {.name = "gaussian", .kernel = closed(ClosedForm::Gaussian), .any_dimension = true},
      {.name = "triangular",
       .kernel = closed(ClosedForm::Triangular),
       .max_dimension = 1,
       .compact = true,
       .linear_at_zero = true},
      {.name = "circular",
       .kernel = shapeless(trigonometric::circular),
       .max_dimension = 2,
       .compact = true,
       .linear_at_zero = true},
      {.name = "cubic", .kernel = closed(ClosedForm::Cubic), .compact = true},
      {.name = "pentaspherical", .kernel = closed(ClosedForm::Pentaspherical), .compact = true, .linear_at_zero = true},
      {.name = "cosine", .kernel = shapeless(trigonometric::cosine), .max_dimension = 1, .oscillates = true},
      {.name = "wave", .kernel = shapeless(trigonometric::wave), .oscillates = true},
      {.name = "jbessel",
       .kernel = shapeless(trigonometric::bessel),
       .max_dimension = 2,
       .oscillates = true,
       .range_meaning = RangeMeaning::Frequency},
      {.name = "gravity", .kernel = closed(ClosedForm::Gravity), .any_dimension = true},
      {.name = "rquad", .kernel = closed(ClosedForm::RationalQuadratic), .any_dimension = true},
      {.name = "magnetic", .kernel = closed(ClosedForm::Magnetic), .any_dimension = true},
      {.name = "matern",
       .kernel = matern_kernel,
       .shape = ShapeDomain{{0.2, 5.0}, {0.2, 5.0}, 0.5},
       .any_dimension = true},
      {.name = "cauchy",
       .kernel = closed(ClosedForm::Cauchy),
       .shape = ShapeDomain{{0.0, infinity}, {1e-5, 1e6}, 1.0},
       .any_dimension = true},
      {.name = "pexponential",
       .kernel = closed(ClosedForm::PoweredExponential),
       .shape = ShapeDomain{{0.0, 2.0}, {0.05, 2.0}, 1.0},
       .range_meaning = RangeMeaning::Power,
       .any_dimension = true},
      {.name = "none", .kernel = shapeless(no_correlation)},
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
  family_ = {std::shared_ptr<void>{}, &detail::named_families()[position]};  // The pointer owns nothing.
}

SPATIALFIT_INLINE std::vector<CorrelationFunction> CorrelationFunction::components() const {
  return is_sum() ? summands_ : std::vector<CorrelationFunction>(1, *this);
}

SPATIALFIT_INLINE CorrelationFunction CorrelationFunction::plus(const CorrelationFunction& other) const {
  if (!is_spatial() || !other.is_spatial()) return is_spatial() ? *this : other;
  CorrelationFunction sum;
  sum.named_.reset();
  sum.summands_ = components();
  for (const CorrelationFunction& component : other.components()) sum.summands_.push_back(component);
  if (std::ssize(sum.summands_) > detail::most_components)
    throw LimitExceeded(
        detail::message("CorrelationFunction: a sum has at most ", detail::most_components, " components"));
  detail::CorrelationFamily family{.name = name() + '+' + other.name(),
                                   .max_dimension = std::min(max_dimension(), other.max_dimension()),
                                   .compact = compact() && other.compact(),
                                   .shape = has_shape() ? family_->shape : other.family_->shape};
  sum.family_ = std::make_shared<const detail::CorrelationFamily>(std::move(family));
  return sum;
}

SPATIALFIT_INLINE CorrelationFunction operator+(Covariance a, Covariance b) { return CorrelationFunction{a} + b; }

SPATIALFIT_INLINE CorrelationFunction correlation_named(std::string_view name) {
  CorrelationFunction sum = Covariance::None;
  for (std::size_t start = 0, end = 0; start <= name.size(); start = end + 1) {
    end = std::min(name.find('+', start), name.size());
    sum = sum + covariance_named(detail::trim(name.substr(start, end - start)));
  }
  return sum;
}

SPATIALFIT_INLINE Eigen::VectorXd CorrelationFunction::at(VectorRef distances, double range,
                                                          std::optional<double> shape) const {
  constexpr std::string_view where = "CorrelationFunction::at";
  if (is_sum())
    throw InvalidArgument(detail::message(where, ": ", name(), " is a sum; evaluate each of its components()"));
  detail::check_positive(where, "range", range);
  if (has_shape() && !shape)
    throw InvalidArgument(detail::message(where, ": the ", name(), " covariance needs a shape"));
  const double used_shape = shape.value_or(1.0);
  detail::check_shape(where, *family_, used_shape);
  Eigen::VectorXd values(distances.size());
  for (Index i = 0; i < values.size(); ++i) detail::check_non_negative(where, "a distance", distances[i]);
  if (family_->range_meaning == detail::RangeMeaning::Power) {  // Its length would overflow at a small shape.
    for (Index i = 0; i < values.size(); ++i) values[i] = std::exp(-std::pow(distances[i], used_shape) / range);
    return values;
  }
  const double length = std::max(detail::length_of(*family_, range, used_shape).value, detail::least_positive);
  Eigen::VectorXd e(distances.size());
  for (Index i = 0; i < e.size(); ++i) e[i] = std::min(distances[i] / length, detail::greatest_distance);
  family_->kernel(used_shape)({.count = e.size(), .e = e.data(), .value = values.data()});
  return values;
}

}  // namespace spatialfit
