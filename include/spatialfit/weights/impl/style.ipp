#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <string>

#include <spatialfit/core/error.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/linalg/detail/dense/vector_view.hpp>
#include <spatialfit/weights/style.hpp>

namespace spatialfit {
namespace detail {

struct StyleName {
  Style style;
  std::string_view name;
  std::string_view letter;
};

inline constexpr std::array<StyleName, 7> style_names{{{Style::Row, "row", "w"},
                                                       {Style::Binary, "binary", "binary"},
                                                       {Style::Raw, "raw", "b"},
                                                       {Style::Global, "global", "c"},
                                                       {Style::UnitSum, "unit-sum", "u"},
                                                       {Style::VarianceStabilising, "variance-stabilising", "s"},
                                                       {Style::MinMax, "minmax", "minmax"}}};

/// Returns the sum, or exactly 0 where values of both signs cancel to within rounding.
inline double sum_unless_cancelled(VectorView values) {
  constexpr double rounding_share = 1e-13;
  double magnitude = 0.0;
  for (Index k = 0; k < values.size(); ++k) magnitude += std::abs(values[k]);
  const double sum = values.sum();
  return std::abs(sum) > rounding_share * magnitude ? sum : 0.0;
}

/// Returns the Euclidean norm of values that are not all 0, even if their squares would overflow or underflow.
inline double scaled_norm(VectorView values) {
  const double scale = values.largest_abs();
  double sum = 0.0;
  for (Index k = 0; k < values.size(); ++k) sum += square(values[k] / scale);
  return scale * std::sqrt(sum);
}

inline Eigen::VectorXd unchecked_divisors(const Neighbours& neighbours, Style style) {
  const Index n = neighbours.size();
  const auto all = [n](double divisor) -> Eigen::VectorXd { return Eigen::VectorXd::Constant(n, divisor); };
  if (style == Style::Binary || style == Style::Raw) return all(1.0);

  Eigen::VectorXd sums = all(0.0);
  Eigen::VectorXd norms = all(1.0);
  double linked = 0.0;
  for (Index i = 0; i < n; ++i) {
    const std::span<const double> values = neighbours.values(i);
    if (values.empty()) continue;
    const VectorView row{values.data(), std::ssize(values)};
    sums[i] = sum_unless_cancelled(row);
    if (style == Style::VarianceStabilising) norms[i] = scaled_norm(row);
    ++linked;
  }
  if (style == Style::Row) return sums;
  if (style == Style::MinMax) {
    const LinkMatrix& base = neighbours.matrix();
    Eigen::VectorXd column_sums = all(0.0);
    for (Index k = 0; k < base.nonZeros(); ++k) column_sums[base.innerIndexPtr()[k]] += base.valuePtr()[k];
    return all(std::min(view(sums).largest(), view(column_sums).largest()));
  }
  const double total = sum_unless_cancelled(view(sums).over(norms));
  return (style == Style::UnitSum ? total : total / linked) * view(norms);
}

SPATIALFIT_INLINE Eigen::VectorXd style_divisors(const Neighbours& neighbours, Style style) {
  Eigen::VectorXd divisors = unchecked_divisors(neighbours, style);
  for (Index i = 0; i < neighbours.size(); ++i) {
    if (neighbours.of(i).empty()) {
      divisors[i] = 1.0;
    } else if (!(divisors[i] != 0.0 && std::isfinite(divisors[i]))) {
      throw InvalidArgument(Message{"Weights: the style '", to_string(style), "' divides by a sum of link values",
                                    style == Style::Row ? ", that of " + neighbours.describe(i) : "",
                                    ", which is 0 or overflows; use ", mention("Style::Raw", "style", "Raw"),
                                    ", or other values"});
    }
  }
  return divisors;
}

}  // namespace detail

SPATIALFIT_INLINE std::string_view to_string(Style style) {
  return detail::style_names.at(static_cast<std::size_t>(style)).name;
}

SPATIALFIT_INLINE Style parse_style(std::string_view name) {
  const std::string folded = detail::fold_name(name);
  std::string known;
  for (const detail::StyleName& entry : detail::style_names) {
    if (folded == entry.letter || folded == detail::fold_name(entry.name)) return entry.style;
    known += detail::message(entry.name, ", ");
  }
  throw InvalidArgument(
      detail::message("there is no weights style ", detail::quote(name), "; use ", known, "or W, B, C, U or S"));
}

}  // namespace spatialfit
