/// A map shows a value for each unit, in true proportions, with a colour bar. Missing values are grey. Where there are
/// too many units to draw one by one, each cell of two pixels shows the mean of those in it.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <optional>
#include <string>
#include <vector>

#include <spatialfit/core/types.hpp>
#include <spatialfit/geometry/features.hpp>
#include <spatialfit/geometry/polygons.hpp>
#include <spatialfit/geometry/sites.hpp>
#include <spatialfit/report/plot.hpp>
#include <spatialfit/weights/neighbours.hpp>

namespace spatialfit {

/// A class of units has an entry in the legend.
struct MapClass {
  std::string label{};
  std::string colour{};  ///< It has the form "#rrggbb".
};

struct MapOptions {
  PlotOptions plot{};
  std::optional<Neighbours> links{};  ///< Up to 10,000 lines are drawn, matched by id if both sides have ids.
  std::optional<Sites> marks{};       ///< These places are marked too, such as where the data were observed.
  bool diverging = false;             ///< It makes values blue below 0 and red above, as suits residuals.
  /// With up to 49 classes, each value is the position of its unit's class, and a legend replaces the colour bar. A
  /// cell that holds several units shows one of them.
  std::vector<MapClass> classes{};
};

[[nodiscard]] Plot map_plot(const Polygons& polygons, VectorRef values, const MapOptions& options = {});
/// Maps sites by their first two coordinates. Those on a regular grid become its cells, unless links are drawn.
[[nodiscard]] Plot map_plot(const Sites& sites, VectorRef values, const MapOptions& options = {});
/// Maps polygons or points, whichever the features are.
[[nodiscard]] Plot map_plot(const Features& features, VectorRef values, const MapOptions& options = {});

/// Maps residuals in blue and red about 0. If they lack the rows that a fit omitted, those are grey.
[[nodiscard]] Plot residual_map(const Features& features, VectorRef residuals,
                                const std::vector<Index>& omitted_rows = {}, const PlotOptions& options = {});

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/report/impl/maps.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
