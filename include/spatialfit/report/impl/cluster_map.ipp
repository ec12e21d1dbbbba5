#pragma once

#include <array>
#include <string>
#include <vector>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/report/cluster_map.hpp>
#include <spatialfit/report/detail/chart.hpp>

namespace spatialfit {
namespace detail::plot {

/// These are the colours of the values of Cluster, in their order.
inline constexpr std::array cluster_colours{"#e31a1c", "#1f4fd8", "#f6a8a0", "#a6b8f4", "#e31a1c",
                                            "#1f4fd8", "#eeeeee", "#555555", "#bbbbbb"};

/// The class of each of `size` units, which have these ids or none.
inline std::vector<Cluster> clusters_on(Index size, const std::vector<std::string>& ids, const LocalStatistics& local,
                                        const Significance& significance) {
  std::vector<Index> rows = local.rows;
  if (!ids.empty() && !local.ids.empty()) {
    rows = Neighbours{size, std::vector<Link>{}}.with_ids(ids).rows_of(local.ids);
  } else {
    check_same_rows("cluster_map", "the data", local.data_rows, "the geometry", size);
    check_rows(rows, size);
  }
  const std::vector<Cluster> found = local.clusters(significance);
  check_same_rows("cluster_map", "rows", std::ssize(rows), "quadrants", std::ssize(found));
  std::vector<Cluster> placed(size, Cluster::Missing);
  for (std::size_t i = 0; i < rows.size(); ++i) placed[rows[i]] = found[i];
  return placed;
}

/// The values and the options that map_plot takes for a cluster map.
struct ClusterClasses {
  ClusterClasses(Index size, const std::vector<std::string>& ids, const LocalStatistics& local,
                 const Significance& significance, const PlotOptions& plot)
      : values(size) {
    const std::vector<Cluster> clusters = clusters_on(size, ids, local, significance);
    for (std::size_t code = 0; code < cluster_colours.size(); ++code) {
      const auto kind = static_cast<Cluster>(code);
      Index count = 0;
      for (Index i = 0; i < size; ++i) {
        if (clusters[i] != kind) continue;
        values[i] = static_cast<double>(options.classes.size());
        ++count;
      }
      if (count > 0) options.classes.push_back({message(to_string(kind), " (", count, ')'), cluster_colours[code]});
    }
    constexpr std::array tested{"p", "FDR", "Bonferroni p"};
    options.plot =
        labelled(plot,
                 message(local.name, " of ", local.variable, ", ",
                         tested.at(static_cast<std::size_t>(significance.adjustment)), " <= ", significance.level),
                 "", "");
  }

  Eigen::VectorXd values;
  MapOptions options;
};

}  // namespace detail::plot

SPATIALFIT_INLINE Plot cluster_map(const Features& features, const LocalStatistics& local,
                                   const Significance& significance, const PlotOptions& options) {
  const detail::plot::ClusterClasses classes{features.size(), features.table().ids(), local, significance, options};
  return map_plot(features, classes.values, classes.options);
}

SPATIALFIT_INLINE Plot cluster_map(const Sites& sites, const LocalStatistics& local, const Significance& significance,
                                   const PlotOptions& options) {
  const detail::plot::ClusterClasses classes{sites.size(), sites.ids(), local, significance, options};
  return map_plot(sites, classes.values, classes.options);
}

}  // namespace spatialfit
