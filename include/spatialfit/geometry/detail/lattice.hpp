/// Sites that lie on a regular grid are drawn and stored as its cells. This function finds the grid.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include <spatialfit/linalg/detail/dense/vector_view.hpp>

namespace spatialfit::detail {

/// Returns the step of coordinates that are all whole steps apart, or 0. Missing coordinates are passed over.
[[nodiscard]] inline double lattice_step(VectorView coordinates) {
  constexpr double same = 1e-9;   // Coordinates closer than this share of their extent differ by rounding.
  constexpr double slack = 0.05;  // Coordinates written with few digits miss the lattice by this share of a step.
  std::vector<double> sorted;
  for (Index i = 0; i < coordinates.size(); ++i) {
    if (std::isfinite(square(coordinates[i]))) sorted.push_back(coordinates[i]);
  }
  std::sort(sorted.begin(), sorted.end());
  const double width = sorted.empty() ? 0.0 : sorted.back() - sorted.front();
  double step = width;
  for (std::size_t i = 1; i < sorted.size(); ++i) {
    if (const double gap = sorted[i] - sorted[i - 1]; gap > same * width) step = std::min(step, gap);
  }
  if (!(step > 0.0)) return 0.0;
  step = width / std::round(width / step);
  for (const double x : sorted) {
    if (!(std::abs(std::remainder((x - sorted.front()) / step, 1.0)) < slack)) return 0.0;
  }
  return step;
}

}  // namespace spatialfit::detail
