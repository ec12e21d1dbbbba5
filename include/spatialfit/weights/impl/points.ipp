#pragma once

#include <algorithm>
#include <atomic>
#include <cmath>
#include <span>
#include <vector>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/geometry/detail/neighbour_search.hpp>
#include <spatialfit/weights/graph.hpp>
#include <spatialfit/weights/points.hpp>

namespace spatialfit {
namespace detail::points {

/// A query returns a site's links in this list, with each one's value in the place of its distance.
using Found = std::vector<Neighbour>;

/// Runs query(search, i, found) for every site, in the order that suits the tree, and assembles the rows.
inline Neighbours link_sites(const Sites& sites, std::string_view where,
                             FunctionRef<void(const NeighbourSearch&, Index, Found&)> query) {
  constexpr Index chunk = 512;  // A thread takes this many sites at once, which repays the storage of their block.
  const NeighbourSearch search{sites, where};
  forecast_graph_size(sites.size(), [&, found = Found{}](Index at) mutable {
    query(search, search.spatial_order()[at], found);
    return std::ssize(found);
  });
  std::vector<Found> blocks(chunk_count(sites.size(), chunk));
  std::vector<std::span<const Neighbour>> of_site(sites.size());
  std::atomic<Index> links = 0;
  parallel_chunks(sites.size(), chunk, [&](Index begin, Index end) {
    Found& block = blocks[begin / chunk];
    Found found;
    std::vector<Index> starts{0};
    for (Index at = begin; at < end; ++at) {
      query(search, search.spatial_order()[at], found);
      const Index total = links += std::ssize(found);
      if (total % links_between_checks < std::ssize(found)) check_graph_size("links", static_cast<double>(total));
      block.insert(block.end(), found.begin(), found.end());
      starts.push_back(std::ssize(block));
    }
    block.shrink_to_fit();
    for (Index k = 0; k < end - begin; ++k) {
      of_site[search.spatial_order()[begin + k]] = {block.data() + starts[k], block.data() + starts[k + 1]};
    }
  });
  LinkRows rows{sites.size(), links};
  for (const std::span<const Neighbour>& row : of_site) {
    for (const Neighbour& link : row) rows.add(link.index, link.distance);
    rows.end_row();
  }
  const Neighbours neighbours = Neighbours{rows}.with_warnings(sites.warnings());
  const std::vector<std::string> ids = sites.ids();
  return ids.empty() ? neighbours : neighbours.with_ids(ids, sites.id_name());
}

inline void invert_distances(std::string_view where, Index site, double power, Found& found) {
  for (Neighbour& link : found) {
    const double value = power == 0.0 ? 1.0 : std::pow(link.distance, -power);
    if (!(value > 0.0 && std::isfinite(value))) {
      throw InvalidArgument(message(where, ": rows ", site, " and ", link.index, " are at distance ", link.distance,
                                    ", whose power ", -power, " is no usable weight; ",
                                    link.distance == 0.0 ? "merge or move coincident sites, or use power 0"
                                                         : "change the unit or lower the power"));
    }
    link.distance = value;
  }
}

inline double kernel_value(WeightKernel kernel, double u) {
  constexpr double rim = 1e-12;  // Whether a site on the rim is linked must not hang on the last bit.
  if (u > 1.0 - rim) u = 1.0;
  const auto cube = [](double x) { return x * x * x; };
  switch (kernel) {
    case WeightKernel::Rectangular:
      return 0.5;
    case WeightKernel::Triangular:
      return 1.0 - u;
    case WeightKernel::Epanechnikov:
      return 0.75 * (1.0 - u * u);
    case WeightKernel::Bisquare:
      return 15.0 / 16.0 * square(1.0 - u * u);
    case WeightKernel::Tricube:
      return 70.0 / 81.0 * cube(1.0 - cube(u));
    case WeightKernel::Triweight:
      return 35.0 / 32.0 * cube(1.0 - u * u);
  }
  return nan;
}

/// Returns the quantile, by linear interpolation, of the distances from a site to all n sites.
inline double window_bandwidth(const NeighbourSearch& search, Index site, double window, Found& found) {
  double position = window * static_cast<double>(search.size() - 1);
  if (std::abs(position - std::round(position)) < 4 * epsilon * position) position = std::round(position);
  const auto below = static_cast<Index>(position);
  search.nearest(site, below + 1, found);
  const auto sorted = [&](Index rank) { return rank == 0 ? 0.0 : found[rank - 1].distance; };
  const double above = sorted(std::min(below + 1, std::ssize(found)));
  const double h = sorted(below) + (position - static_cast<double>(below)) * (above - sorted(below));
  if (!(h > 0.0)) {
    throw InvalidArgument(message("kernel_neighbours: the bandwidth of row ", site, " is 0, as every site in its ",
                                  "window is in the same place; widen the window"));
  }
  return h;
}

}  // namespace detail::points

SPATIALFIT_INLINE Neighbours nearest_neighbours(const Sites& sites, Index k, const NearestOptions& options) {
  constexpr std::string_view where = "nearest_neighbours";
  detail::check_at_least(where, "k", k, 1);
  detail::check_non_negative(where, "power", options.power);
  if (k >= sites.size()) {
    throw InvalidArgument(detail::message(where, ": k is ", k, "; it must be less than the ", sites.size(), " sites"));
  }
  const Neighbours neighbours = detail::points::link_sites(sites, where, [&](const auto& search, Index i, auto& found) {
    search.nearest(i, k, found);
    detail::points::invert_distances(where, i, options.power, found);
  });
  return options.symmetric ? symmetrised(neighbours) : neighbours;
}

SPATIALFIT_INLINE Neighbours band_neighbours(const Sites& sites, double upper, const BandOptions& options) {
  constexpr std::string_view where = "band_neighbours";
  detail::check_non_negative(where, "lower", options.lower);
  detail::check_within(where, "upper", upper, {options.lower, detail::infinity});
  detail::check_non_negative(where, "power", options.power);
  return detail::points::link_sites(sites, where, [&](const auto& search, Index i, auto& found) {
    search.within(i, {options.lower, upper}, found);
    detail::points::invert_distances(where, i, options.power, found);
  });
}

SPATIALFIT_INLINE double connecting_distance(const Sites& sites) {
  detail::check_at_least("connecting_distance", "the number of sites", sites.size(), 2);
  const detail::NeighbourSearch search{sites, "connecting_distance"};
  detail::points::Found found;
  double greatest = 0.0;
  for (const Index i : search.spatial_order()) {
    search.nearest(i, 1, found);
    greatest = std::max(greatest, found[0].distance);
  }
  return greatest;
}

SPATIALFIT_INLINE Neighbours kernel_neighbours(const Sites& sites, WeightKernel kernel, const Bandwidth& bandwidth) {
  constexpr std::string_view where = "kernel_neighbours";
  if (bandwidth.window.has_value() == bandwidth.distance.has_value()) {
    throw InvalidArgument(
        detail::message(where, ": give the bandwidth as either {.window = ...} or {.distance = ...}"));
  }
  detail::check_at_least(where, "the number of sites", sites.size(), 2);
  if (bandwidth.window) {
    detail::check_positive(where, "window", *bandwidth.window);
    detail::check_within(where, "window", *bandwidth.window, {0.0, 1.0});
  } else {
    detail::check_positive(where, "distance", *bandwidth.distance);
  }
  return detail::points::link_sites(sites, where, [&](const auto& search, Index i, auto& found) {
    const double h =
        bandwidth.window ? detail::points::window_bandwidth(search, i, *bandwidth.window, found) : *bandwidth.distance;
    search.within(i, {0.0, h}, found);
    for (detail::Neighbour& link : found) link.distance = detail::points::kernel_value(kernel, link.distance / h) / h;
  });
}

}  // namespace spatialfit
