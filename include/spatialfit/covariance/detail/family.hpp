/// What the library knows of a correlation function. Each is a function of e = h / length, and the length follows from
/// the range in one of three ways, so that derivatives, starting values and changes of unit are the same for all.
#pragma once

#include <concepts>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include <spatialfit/core/types.hpp>
#include <spatialfit/linalg/detail/kernels/operands.hpp>

namespace spatialfit::detail {

/// A correlation function at one shape. It is safe to call from many threads.
using Kernel = std::function<void(const KernelArrays&)>;

/// A sum has at most this many components. Data seldom tell more than three apart, and the search tries each pair.
inline constexpr Index most_components = 8;

enum class RangeMeaning {
  Length,     ///< length = range
  Frequency,  ///< length = 1 / range
  Power,      ///< length = range^(1 / shape)
};

struct ShapeDomain {
  Interval allowed{};   ///< A known shape lies in this interval, and must also be positive.
  Interval searched{};  ///< An estimated shape is sought in this interval.
  double start = 1.0;   ///< The search begins here, at the simpler function that the family contains.
};

struct CorrelationFamily {
  std::string name{};
  std::function<Kernel(double shape)> kernel{};
  int max_dimension = 3;
  bool compact = false;
  bool oscillates = false;
  std::optional<ShapeDomain> shape{};
  RangeMeaning range_meaning = RangeMeaning::Length;
  bool any_dimension = false;   ///< It is valid beyond the three dimensions of sites, so time may be a fourth.
  bool linear_at_zero = false;  ///< It falls linearly from 1, so that distinct sites never make a matrix singular.
};

/// The length at a range and shape, and the derivatives of its logarithm.
struct Length {
  double value = 1.0;
  double log_by_range = 0.0;
  double log_by_shape = 0.0;
  double log_by_base = 0.0;  ///< A stretched FieldAxis depends on the range in space too.
};

[[nodiscard]] Length length_of(const CorrelationFamily& family, double range, double shape);
/// The range that gives this length at this shape.
[[nodiscard]] double range_of(const CorrelationFamily& family, double length, double shape);

/// The scaled distance e at which the correlation first falls to 1/2, to within 10%.
[[nodiscard]] double half_distance_of(const CorrelationFamily& family, double shape);
/// A scaled distance beyond which the correlation stays below rounding error. It is infinite if the correlation is
/// still above that at about 1,000.
[[nodiscard]] double negligible_distance_of(const CorrelationFamily& family, double shape);

/// Throws unless the family has no shape or allows this one. The message calls it `name`.
void check_shape(std::string_view where, const CorrelationFamily& family, double shape,
                 std::string_view name = "shape");

/// A function of (e, shape).
using ScalarCorrelation = std::function<double(double, double)>;

/// Gives `family` its kernel and, if `limits` is set, its shape. `derivative` may be empty.
[[nodiscard]] std::shared_ptr<const CorrelationFamily> scalar_family(CorrelationFamily family,
                                                                     std::optional<Interval> limits,
                                                                     ScalarCorrelation value,
                                                                     ScalarCorrelation derivative);

template <class C>
concept PlainCorrelation = requires(const C& c, double e) {
  { c(e) } -> std::convertible_to<double>;
};

template <class C>
concept ShapedCorrelation = requires(const C& c, double e, double shape) {
  { c(e, shape) } -> std::convertible_to<double>;
  { c.shape_limits() } -> std::convertible_to<Interval>;
};

/// The family of a caller's function, with whichever optional members of Correlation it has.
template <class C>
requires PlainCorrelation<C> || ShapedCorrelation<C>
[[nodiscard]] std::shared_ptr<const CorrelationFamily> custom_family(C c) {
  CorrelationFamily family{.name = "custom"};
  if constexpr (requires { c.name(); }) family.name = c.name();
  if constexpr (requires { c.max_dimension(); }) family.max_dimension = c.max_dimension();
  if constexpr (requires { c.compact(); }) family.compact = c.compact();
  if constexpr (requires { c.oscillates(); }) family.oscillates = c.oscillates();
  ScalarCorrelation derivative;
  if constexpr (ShapedCorrelation<C>) {
    if constexpr (requires { c.derivative(1.0, 1.0); }) {
      derivative = [c](double e, double shape) { return c.derivative(e, shape); };
    }
    return scalar_family(std::move(family), c.shape_limits(), c, std::move(derivative));
  } else {
    if constexpr (requires { c.derivative(1.0); }) derivative = [c](double e, double) { return c.derivative(e); };
    const auto value = [c](double e, double) { return c(e); };
    return scalar_family(std::move(family), std::nullopt, value, std::move(derivative));
  }
}

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/covariance/detail/family.ipp>
#endif
