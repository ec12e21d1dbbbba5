/// The cluster map colours the units whose local statistic is significant, as GeoDa does: red for high among high, blue
/// for low among low, and pale red and pale blue for a high or a low outlier. The legend counts each class.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <spatialfit/areal/local_statistics.hpp>
#include <spatialfit/report/maps.hpp>

namespace spatialfit {

/// The geometry has a unit for each row of the data, those without a value included. If both have ids, they are matched
/// by id, and the geometry may have further units.
[[nodiscard]] Plot cluster_map(const Features& features, const LocalStatistics& local,
                               const Significance& significance = {}, const PlotOptions& options = {});
[[nodiscard]] Plot cluster_map(const Sites& sites, const LocalStatistics& local, const Significance& significance = {},
                               const PlotOptions& options = {});

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/report/impl/cluster_map.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
