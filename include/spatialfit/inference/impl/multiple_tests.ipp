#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/data/detail/grouping.hpp>
#include <spatialfit/inference/multiple_tests.hpp>

namespace spatialfit {

SPATIALFIT_INLINE Eigen::VectorXd adjust_p_values(VectorRef p_values, Adjustment adjustment) {
  Eigen::VectorXd p = detail::view(p_values).copy();
  std::vector<Index> tests;
  for (Index i = 0; i < p.size(); ++i) {
    if (std::isnan(p[i])) continue;
    detail::check_within("adjust_p_values", "a p-value", p[i], {0.0, 1.0});
    tests.push_back(i);
  }
  if (adjustment == Adjustment::None) return p;
  detail::sort_rows(tests, p);
  const auto m = static_cast<double>(tests.size());
  double least = 1.0;
  for (Index rank = std::ssize(tests); rank > 0; --rank) {
    const double factor = adjustment == Adjustment::Bonferroni ? m : m / static_cast<double>(rank);
    least = std::min(least, factor * p[tests[rank - 1]]);
    p[tests[rank - 1]] = least;
  }
  return p;
}

}  // namespace spatialfit
