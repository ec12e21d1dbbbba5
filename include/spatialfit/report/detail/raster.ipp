#pragma once

#include <array>
#include <cmath>

#include <spatialfit/core/error.hpp>
#include <spatialfit/report/detail/raster.hpp>
#include <spatialfit/report/detail/svg.hpp>

namespace spatialfit::detail::plot {

SPATIALFIT_INLINE Raster::Raster(Interval across, Interval down, const Eigen::Array2d& cell,
                                 const Eigen::Array2d& corner)
    : cell_{cell}, origin_{corner + cell * ((Eigen::Array2d{across.lower, down.lower} - corner) / cell).floor()} {
  const Eigen::Array2d shape = ((Eigen::Array2d{across.upper, down.upper} - origin_) / cell).floor() + 1.0;
  sums_ = known_ = counts_ = Eigen::ArrayXXd::Zero(static_cast<Index>(shape.y()), static_cast<Index>(shape.x()));
}

SPATIALFIT_INLINE void Raster::add(double x, double y, double value) {
  const Eigen::Array2d at = (Eigen::Array2d{x, y} - origin_) / cell_;
  if (!(at.x() >= 0.0 && at.y() >= 0.0 && at.x() < static_cast<double>(cols()) && at.y() < static_cast<double>(rows())))
    return;
  const auto row = static_cast<Index>(at.y());
  const auto column = static_cast<Index>(at.x());
  ++counts_(row, column);
  if (!drawable(value)) return;
  ++known_(row, column);
  sums_(row, column) += value;
}

SPATIALFIT_INLINE std::string Raster::paint(const ColourScale& scale) const {
  std::array<svg::Path, ColourScale::levels + 1> runs;  // in units of cells, so that their numbers are short
  for (Index row = 0; row < rows(); ++row) {
    const auto level = [&](Index column) {
      return counts_(row, column) == 0.0 ? -1 : scale.level(sums_(row, column) / known_(row, column));
    };
    for (Index start = 0, end = 0; start < cols(); start = end) {
      while (end < cols() && level(end) == level(start)) ++end;
      const auto y = static_cast<double>(row);
      if (level(start) >= 0) runs[level(start)].move(static_cast<double>(start), y).line(static_cast<double>(end), y);
    }
  }
  std::string markup = message("<g shape-rendering='crispEdges' transform='matrix(", cell_.x(), " 0 0 ", cell_.y(), ' ',
                               origin_.x(), ' ', origin_.y() + cell_.y() / 2, ")'>\n");
  for (int level = 0; level <= ColourScale::levels; ++level) markup += runs[level].stroke(scale.colour(level), 1.02);
  return markup + "</g>\n";
}

}  // namespace spatialfit::detail::plot
