#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <string>

#include <spatialfit/core/error.hpp>
#include <spatialfit/data/detail/strings.hpp>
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

/// The sum, or exactly 0 where values of both signs cancel to within rounding.
inline double sum_unless_cancelled(VectorRef values) {
  const double sum = values.sum();
  return std::abs(sum) > 1e-13 * values.cwiseAbs().sum() ? sum : 0.0;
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
    const Eigen::Map<const Eigen::VectorXd> row{values.data(), std::ssize(values)};
    sums[i] = sum_unless_cancelled(row);
    if (style == Style::VarianceStabilising) norms[i] = row.stableNorm();
    ++linked;
  }
  if (style == Style::Row) return sums;
  if (style == Style::MinMax) {
    return all(std::min(sums.maxCoeff(), Eigen::VectorXd{neighbours.matrix().transpose() * all(1.0)}.maxCoeff()));
  }
  const double total = sum_unless_cancelled(sums.cwiseQuotient(norms));
  return norms * (style == Style::UnitSum ? total : total / linked);
}

SPATIALFIT_INLINE Eigen::VectorXd style_divisors(const Neighbours& neighbours, Style style) {
  Eigen::VectorXd divisors = unchecked_divisors(neighbours, style);
  for (Index i = 0; i < neighbours.size(); ++i) {
    if (neighbours.of(i).empty()) {
      divisors[i] = 1.0;
    } else if (!(divisors[i] != 0.0 && std::isfinite(divisors[i]))) {
      throw InvalidArgument(message("Weights: the style '", to_string(style), "' divides by a sum of link values",
                                    style == Style::Row ? ", that of " + neighbours.describe(i) : "",
                                    ", which is 0 or overflows; use Style::Raw, or other values"));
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
