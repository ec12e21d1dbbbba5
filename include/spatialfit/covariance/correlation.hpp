/// Correlation as a function R(h) of distance. With e = h / range, u = min(e, 1) and shape v:
///
///     exponential     exp(-e)                                       gaussian  exp(-e^2)
///     spherical       1 - 3u/2 + u^3/2                              wave      sin(e) / e
///     triangular      1 - u                                         cosine    cos(e)
///     circular        (2/pi) (acos u - u sqrt(1 - u^2))             jbessel   J0(h range)
///     cubic           1 - 7u^2 + 35u^3/4 - 7u^5/2 + 3u^7/4          cauchy    (1 + e^2)^-v
///     pentaspherical  1 - 15u/8 + 5u^3/4 - 3u^5/8                   none      0, at h = 0 too
///     gravity, rquad, magnetic    (1 + e^2)^-k for k = 1/2, 1, 3/2
///     matern          2^(1-v) a^v K_v(a) / Gamma(v), a = sqrt(2v) e
///     pexponential    exp(-h^v / range)
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <concepts>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <spatialfit/core/types.hpp>
#include <spatialfit/covariance/detail/family.hpp>

namespace spatialfit {

enum class Covariance {
  Exponential,
  Spherical,
  Gaussian,
  Triangular,
  Circular,
  Cubic,
  Pentaspherical,
  Cosine,
  Wave,
  JBessel,
  Gravity,
  RationalQuadratic,
  Magnetic,
  Matern,
  Cauchy,
  PoweredExponential,
  None,
};

/// The function called `name` in the table above, in any letter case. Throws if there is none, with a hint.
[[nodiscard]] Covariance covariance_named(std::string_view name);
/// The named functions that are valid in `dimension` dimensions: all 17 for 1.
[[nodiscard]] std::vector<Covariance> covariances_valid_in(int dimension);

/// A correlation function of the scaled distance e = h / range: `c(e)`, or `c(e, shape)` together with
/// `c.shape_limits()`, an Interval of positive numbers. It must be positive definite, with c(0) = 1, and safe to call
/// from many threads. Optional members:
///   derivative(e), or derivative(e, shape)   dc/de for e > 0; otherwise central differences are taken
///   name()                                   for summaries; otherwise "custom"
///   max_dimension()                          the most dimensions in which it is valid; otherwise 3
///   compact()                                whether it is 0 for e >= 1; otherwise false
///   oscillates()                             whether it changes sign; otherwise false
template <class C>
concept Correlation = (detail::PlainCorrelation<C> || detail::ShapedCorrelation<C>)&&std::copy_constructible<C>;

/// A named function, the caller's own, or a sum of such, chosen at run time. Copies share it.
class CorrelationFunction {
 public:
  CorrelationFunction(Covariance covariance = Covariance::Exponential);
  template <Correlation C>
  CorrelationFunction(C correlation) : family_{detail::custom_family(std::move(correlation))} {}

  /// Makes a sum, in which each component has a partial sill, a range and axes of its own. `none` adds nothing.
  friend CorrelationFunction operator+(const CorrelationFunction& a, const CorrelationFunction& b) { return a.plus(b); }

  /// The name of a sum joins those of its components: "gaussian+exponential".
  [[nodiscard]] const std::string& name() const { return family_->name; }
  [[nodiscard]] bool is_sum() const { return !summands_.empty(); }
  /// The components of a sum in their order, or else the function itself.
  [[nodiscard]] std::vector<CorrelationFunction> components() const;
  /// Which named function it is; nothing for the caller's own or a sum.
  [[nodiscard]] std::optional<Covariance> named() const { return named_; }
  /// False for `none` alone, which has no partial sill and no range.
  [[nodiscard]] bool is_spatial() const { return named_ != Covariance::None; }
  /// Whether the function, or any component of a sum, has a shape.
  [[nodiscard]] bool has_shape() const { return family_->shape.has_value(); }
  [[nodiscard]] int max_dimension() const { return family_->max_dimension; }
  /// Whether R is 0 from the range on.
  [[nodiscard]] bool compact() const { return family_->compact; }

  /// R at each distance. `shape` is needed by the functions that have one, and ignored by the others. It throws
  /// for a sum, whose components have their own ranges.
  [[nodiscard]] Eigen::VectorXd at(VectorRef distances, double range, std::optional<double> shape = {}) const;

  [[nodiscard]] const detail::CorrelationFamily& family() const { return *family_; }

 private:
  [[nodiscard]] CorrelationFunction plus(const CorrelationFunction& other) const;

  std::shared_ptr<const detail::CorrelationFamily> family_;  // That of a sum has no kernel.
  std::optional<Covariance> named_;
  std::vector<CorrelationFunction> summands_;
};

/// Makes the sum of two named functions.
[[nodiscard]] CorrelationFunction operator+(Covariance a, Covariance b);

/// The function that covariance_named() finds, or the sum that a name such as "gaussian+exponential" stands for.
[[nodiscard]] CorrelationFunction correlation_named(std::string_view name);

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/covariance/impl/correlation.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
