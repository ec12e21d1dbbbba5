/// Maps of a value for each unit, in true proportions, with a colour bar. Missing values are grey. Where there are too
/// many units to draw one by one, each cell of two pixels shows the mean of those in it.
#pragma once

#include <optional>

#include <spatialfit/core/types.hpp>
#include <spatialfit/geometry/features.hpp>
#include <spatialfit/geometry/polygons.hpp>
#include <spatialfit/geometry/sites.hpp>
#include <spatialfit/report/plot.hpp>
#include <spatialfit/weights/neighbours.hpp>

namespace spatialfit {

struct MapOptions {
  PlotOptions plot{};
  std::optional<Neighbours> links{};  ///< Drawn between the units, up to 10,000 links; matched by id if both have ids.
  std::optional<Sites> marks{};       ///< Further places to mark, such as where the data were observed.
  bool diverging = false;             ///< Blue below 0 and red above, as suits residuals.
};

[[nodiscard]] Plot map_plot(const Polygons& polygons, VectorRef values, const MapOptions& options = {});
/// By the first two coordinates. Sites on a regular grid are drawn as its cells, unless there are links.
[[nodiscard]] Plot map_plot(const Sites& sites, VectorRef values, const MapOptions& options = {});
/// Polygons or points, whichever they are.
[[nodiscard]] Plot map_plot(const Features& features, VectorRef values, const MapOptions& options = {});

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/report/impl/maps.ipp>
#endif
