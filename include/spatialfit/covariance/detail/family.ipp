#pragma once

#include <algorithm>
#include <cmath>

#include <spatialfit/core/error.hpp>
#include <spatialfit/covariance/detail/family.hpp>

namespace spatialfit::detail {

SPATIALFIT_INLINE Length length_of(const CorrelationFamily& family, double range, double shape) {
  if (family.range_meaning == RangeMeaning::Length) return {range, 1.0 / range, 0.0};
  if (family.range_meaning == RangeMeaning::Frequency) return {1.0 / range, -1.0 / range, 0.0};
  return {std::pow(range, 1.0 / shape), 1.0 / (shape * range), -std::log(range) / square(shape)};
}

SPATIALFIT_INLINE double range_of(const CorrelationFamily& family, double length, double shape) {
  if (family.range_meaning == RangeMeaning::Length) return length;
  return family.range_meaning == RangeMeaning::Frequency ? 1.0 / length : std::pow(length, shape);
}

/// The scaled distances e^first, ..., e^last, evenly spaced in their logarithm, and beside them their correlations.
inline Eigen::MatrixXd tabulate_correlation(const Kernel& kernel, double first, double last, Index count) {
  Eigen::MatrixXd table(count, 2);
  for (Index i = 0; i < count; ++i)
    table(i, 0) = std::exp(first + (last - first) * static_cast<double>(i) / static_cast<double>(count - 1));
  kernel({.count = count, .e = table.data(), .value = table.data() + count});
  return table;
}

SPATIALFIT_INLINE double half_distance_of(const CorrelationFamily& family, double shape) {
  const Eigen::MatrixXd table = tabulate_correlation(family.kernel(shape), -8.0, 8.0, 161);
  Index i = 0;
  while (i + 1 < table.rows() && table(i, 1) > 0.5) ++i;
  return table(i, 0);
}

SPATIALFIT_INLINE double negligible_distance_of(const CorrelationFamily& family, double shape) {
  if (family.compact) return 1.0;
  const Eigen::MatrixXd table = tabulate_correlation(family.kernel(shape), 0.0, 7.0, 141);
  Index end = table.rows();
  while (end > 0 && std::abs(table(end - 1, 1)) < epsilon) --end;
  return end < table.rows() ? table(end, 0) : infinity;
}

SPATIALFIT_INLINE void check_shape(std::string_view where, const CorrelationFamily& family, double shape,
                                   std::string_view name) {
  if (!family.shape) return;
  const Interval allowed = family.shape->allowed;
  if (shape > 0.0 && std::isfinite(shape) && allowed.contains(shape)) return;
  const std::string least = allowed.lower > 0.0 ? message("at least ", allowed.lower) : "positive";
  const std::string most = std::isfinite(allowed.upper) ? message("at most ", allowed.upper) : "finite";
  throw InvalidArgument(message(where, ": ", name, " is ", shape, "; for the ", family.name, " covariance it must be ",
                                least, " and ", most));
}

/// The kernel of a caller's function. Missing derivatives are central differences, good to about 1e-10.
struct ScalarKernel {
  /// This relative step, near the cube root of epsilon, balances truncation against rounding.
  static constexpr double step = 1e-5;
  /// The caller's own rounding may take a correlation this far beyond 1.
  static constexpr double slack = 1e-9;

  std::string name;
  ScalarCorrelation value;
  ScalarCorrelation derivative;
  Interval limits;
  double shape;

  [[nodiscard]] double slope(double e) const {
    if (e == 0.0) return 0.0;
    if (derivative) return e * derivative(e, shape);
    return (value(e * (1.0 + step), shape) - value(e * (1.0 - step), shape)) / (2.0 * step);
  }

  void operator()(const KernelArrays& arrays) const {
    const double below = std::max(shape * (1.0 - step), limits.lower);
    const double above = std::min(shape * (1.0 + step), limits.upper);
    for (Index i = 0; i < arrays.count; ++i) {
      const double e = arrays.e[i];
      arrays.value[i] = e == 0.0 ? 1.0 : value(e, shape);
      if (!(std::abs(arrays.value[i]) <= 1.0 + slack)) {
        throw InvalidArgument(message("the ", name, " correlation is ", arrays.value[i], " at distance / range = ", e,
                                      "; a correlation lies in [-1, 1]"));
      }
      if (arrays.slope) arrays.slope[i] = slope(e);
      if (arrays.shape_slope) {
        arrays.shape_slope[i] = e == 0.0 ? 0.0 : (value(e, above) - value(e, below)) / (above - below);
      }
    }
  }
};

SPATIALFIT_INLINE std::shared_ptr<const CorrelationFamily> scalar_family(CorrelationFamily family,
                                                                         std::optional<Interval> limits,
                                                                         ScalarCorrelation value,
                                                                         ScalarCorrelation derivative) {
  if (limits) {
    if (!(limits->lower > 0.0 && limits->width() > 0.0 && std::isfinite(limits->upper))) {
      throw InvalidArgument(message("CorrelationFunction: the shape limits of ", family.name, " are [", limits->lower,
                                    ", ", limits->upper, "]; they must be positive, finite and ascending"));
    }
    family.shape = ShapeDomain{*limits, *limits, std::sqrt(limits->lower * limits->upper)};
  }
  ScalarKernel any_shape{family.name, std::move(value), std::move(derivative), limits.value_or(Interval{}), 0.0};
  family.kernel = [any_shape = std::move(any_shape)](double shape) {
    ScalarKernel kernel = any_shape;
    kernel.shape = shape;
    return kernel;
  };
  return std::make_shared<const CorrelationFamily>(std::move(family));
}

}  // namespace spatialfit::detail
