/// The mathematical functions of a formula, which work entry by entry.
#pragma once

#include <array>
#include <cmath>
#include <numbers>

#include <spatialfit/data/detail/functions/operators.hpp>

namespace spatialfit::detail::evaluation {

inline double normal_density(double x) {
  return std::exp(-0.5 * x * x) * std::numbers::inv_sqrtpi / std::numbers::sqrt2;
}

inline double normal_probability(double x) { return 0.5 * std::erfc(-x / std::numbers::sqrt2); }

/// Newton's method on the logarithm of the tail, which is concave, rises to the root from a start below it.
inline double probit(double p) {
  constexpr int steps = 8;  // Six reach rounding from the worst start, which is that of p = 1/2.
  const double tail = std::min(p, 1.0 - p);
  double x = -std::sqrt(-2.0 * std::log(tail));
  for (int k = 0; k < steps && std::isfinite(x); ++k) {
    x -= std::log(normal_probability(x) / tail) * normal_probability(x) / normal_density(x);
  }
  return p > 0.5 ? -x : x;
}

/// Takes the nearer of the two neighbours that have so many decimals, and the even one if both are as near.
inline double rounded(double x, double decimals) {
  const double unit = std::pow(10.0, std::abs(std::round(decimals)));
  const auto unscaled = [&](double whole) { return decimals < 0.0 ? whole * unit : whole / unit; };
  const double scaled = decimals < 0.0 ? x / unit : x * unit;
  if (!(std::abs(scaled) < 0x1p53)) return x;
  const double below = unscaled(std::floor(scaled));
  const double above = unscaled(std::ceil(scaled));
  if (x - below == above - x) return std::fmod(std::floor(scaled), 2.0) == 0.0 ? below : above;
  return x - below < above - x ? below : above;
}

inline double significant(double x, double digits) {
  if (x == 0.0 || !std::isfinite(x)) return x;
  const double decimals = std::max(std::round(digits), 1.0) - 1.0 - std::floor(std::log10(std::abs(x)));
  const double unit = std::pow(10.0, std::abs(decimals));
  if (!std::isfinite(x * unit)) return x;
  return decimals < 0.0 ? std::nearbyint(x / unit) * unit : std::nearbyint(x * unit) / unit;
}

struct ElementaryFunction {
  std::string_view name;
  double (*apply)(double);
};

inline constexpr auto elementary_functions = std::to_array<ElementaryFunction>({
    {"log2", [](double x) { return std::log2(x); }},
    {"log10", [](double x) { return std::log10(x); }},
    {"log1p", [](double x) { return std::log1p(x); }},
    {"exp", [](double x) { return std::exp(x); }},
    {"expm1", [](double x) { return std::expm1(x); }},
    {"sqrt", [](double x) { return std::sqrt(x); }},
    {"abs", [](double x) { return std::abs(x); }},
    {"sign", [](double x) { return x == 0.0 || std::isnan(x) ? x : std::copysign(1.0, x); }},
    {"floor", [](double x) { return std::floor(x); }},
    {"ceiling", [](double x) { return std::ceil(x); }},
    {"trunc", [](double x) { return std::trunc(x); }},
    {"sin", [](double x) { return std::sin(x); }},
    {"cos", [](double x) { return std::cos(x); }},
    {"tan", [](double x) { return std::tan(x); }},
    {"sinpi", [](double x) { return std::sin(std::numbers::pi * std::fmod(x, 2.0)); }},
    {"cospi", [](double x) { return std::cos(std::numbers::pi * std::fmod(x, 2.0)); }},
    {"asin", [](double x) { return std::asin(x); }},
    {"acos", [](double x) { return std::acos(x); }},
    {"atan", [](double x) { return std::atan(x); }},
    {"sinh", [](double x) { return std::sinh(x); }},
    {"cosh", [](double x) { return std::cosh(x); }},
    {"tanh", [](double x) { return std::tanh(x); }},
    {"asinh", [](double x) { return std::asinh(x); }},
    {"acosh", [](double x) { return std::acosh(x); }},
    {"atanh", [](double x) { return std::atanh(x); }},
    {"gamma", [](double x) { return std::tgamma(x); }},
    {"factorial", [](double x) { return std::tgamma(x + 1.0); }},
    {"plogis", [](double x) { return 1.0 / (1.0 + std::exp(-x)); }},
    {"qlogis", [](double x) { return std::log(x / (1.0 - x)); }},
    {"dnorm", normal_density},
    {"pnorm", normal_probability},
    {"qnorm", probit},
});

inline Value mapped(const Value& x, double (*apply)(double), Kind kind = Kind::Numbers) {
  return {kind, view(x.numbers).map(apply), {}, x.by_row};
}

inline Value logarithm(const Call& call) {
  const auto natural = [](double x) { return std::log(x); };
  if (!call.has("base")) return mapped(call.numbers("x"), natural);
  return combined(call.node(), call.numbers("x"), call.numbers("base"),
                  [](double x, double base) { return std::log(x) / std::log(base); });
}

/// Evaluates round() and signif().
inline Value rounding(const Call& call) {
  const bool decimals = call.is("round");
  return combined(call.node(), call.numbers("x"), constant(call.number("digits", decimals ? 0.0 : 6.0)),
                  decimals ? rounded : significant);
}

inline Value angle(const Call& call) {
  return combined(call.node(), call.numbers("y"), call.numbers("x"),
                  [](double y, double x) { return std::atan2(y, x); });
}

}  // namespace spatialfit::detail::evaluation
