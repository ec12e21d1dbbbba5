#pragma once

#include <array>
#include <cmath>

#include <spatialfit/core/error.hpp>
#include <spatialfit/report/detail/raster.hpp>
#include <spatialfit/report/detail/svg.hpp>

namespace spatialfit::detail::plot {

SPATIALFIT_INLINE Raster::Raster(Interval across, Interval down, svg::Point cell, svg::Point corner)
    : cell_{cell},
      origin_{corner.x + cell.x * std::floor((across.lower - corner.x) / cell.x),
              corner.y + cell.y * std::floor((down.lower - corner.y) / cell.y)} {
  counts_.setZero(1 + static_cast<Index>((down.upper - origin_.y) / cell.y),
                  1 + static_cast<Index>((across.upper - origin_.x) / cell.x));
  last_ = sums_ = known_ = counts_;
  view(last_).fill(nan);
}

SPATIALFIT_INLINE void Raster::add(double x, double y, double value) {
  const svg::Point at{(x - origin_.x) / cell_.x, (y - origin_.y) / cell_.y};
  if (!(at.x >= 0.0 && at.y >= 0.0 && at.x < static_cast<double>(cols()) && at.y < static_cast<double>(rows()))) return;
  const auto row = static_cast<Index>(at.y);
  const auto column = static_cast<Index>(at.x);
  ++counts_(row, column);
  if (!drawable(value)) return;
  ++known_(row, column);
  sums_(row, column) += value;
  last_(row, column) = value;
}

SPATIALFIT_INLINE std::string Raster::paint(const ColourScale& scale) const {
  std::array<svg::Path, ColourScale::levels + 1> runs;  // They are in cells, so their numbers are short.
  for (Index row = 0; row < rows(); ++row) {
    const auto level = [&](Index column) {
      if (counts_(row, column) == 0.0) return -1;
      return scale.level(scale.has_classes() ? last_(row, column) : sums_(row, column) / known_(row, column));
    };
    for (Index start = 0, end = 0; start < cols(); start = end) {
      while (end < cols() && level(end) == level(start)) ++end;
      const auto y = static_cast<double>(row);
      if (level(start) >= 0) runs[level(start)].move(static_cast<double>(start), y).line(static_cast<double>(end), y);
    }
  }
  std::string markup = message("<g shape-rendering='crispEdges' transform='matrix(", cell_.x, " 0 0 ", cell_.y, ' ',
                               origin_.x, ' ', origin_.y + cell_.y / 2, ")'>\n");
  for (int level = 0; level <= ColourScale::levels; ++level) markup += runs[level].stroke(scale.colour(level), 1.02);
  return markup + "</g>\n";
}

}  // namespace spatialfit::detail::plot
