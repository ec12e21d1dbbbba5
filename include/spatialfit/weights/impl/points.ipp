#pragma once

#include <algorithm>
#include <atomic>
#include <cmath>
#include <span>
#include <vector>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/core/detail/indices.hpp>
#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/core/detail/remedies.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/geometry/detail/neighbour_search.hpp>
#include <spatialfit/geometry/detail/voronoi.hpp>
#include <spatialfit/weights/graph.hpp>
#include <spatialfit/weights/points.hpp>

namespace spatialfit {
namespace detail::points {

/// A query returns a site's links in this list, with each one's value in the place of its distance.
using Found = std::vector<Neighbour>;

/// The sites that are to be linked, which are all of them unless some lack a coordinate and may be omitted.
class LocatedSites {
 public:
  LocatedSites(const Sites& sites, std::string_view where)
      : all_{sites}, located_{sites}, omitted_{sites.incomplete_rows()} {
    if (omitted_.empty()) return;
    if (sites.missing() == Missing::Fail) refuse(where, omitted_.front());
    rows_ = all_indices(sites.size());
    for (const Index row : omitted_) rows_[row] = -1;
    std::erase(rows_, -1);
    located_ = sites.select(rows_);
  }

  [[nodiscard]] const Sites& sites() const { return located_; }

  /// Turns links among sites() into neighbours for all the rows, with their ids and warnings.
  [[nodiscard]] Neighbours finish(const Neighbours& links, std::vector<std::string> warnings = {}) const {
    warnings.insert(warnings.begin(), all_.warnings().begin(), all_.warnings().end());
    if (links_all_alike(links)) {
      warnings.emplace_back(
          "every unit is linked to every other with the same weight, so the weights say nothing of "
          "who is close to whom; choose a shorter distance or fewer neighbours");
    }
    const Neighbours neighbours = (omitted_.empty() ? links : spread(links)).with_warnings(std::move(warnings));
    const std::vector<std::string> ids = all_.ids();
    return ids.empty() ? neighbours : neighbours.with_ids(ids, all_.id_name());
  }

 private:
  [[noreturn]] void refuse(std::string_view where, Index row) const {
    Index k = 0;
    while (!std::isnan(all_.coordinates()(row, k))) ++k;
    throw InvalidArgument(Message{where, ": coordinate ",
                                  all_.column_names().empty() ? message(k) : quote(all_.column_names()[k]),
                                  " is missing in ", all_.describe_row(row), "; fill it in or remove that row, or ",
                                  mention("use with_missing(Missing::Omit)", "missing", "Omit", "give ")});
  }

  /// Three units or fewer can hardly be linked in any other way.
  [[nodiscard]] static bool links_all_alike(const Neighbours& links) {
    if (links.size() <= 3 || links.link_count() < links.size() * (links.size() - 1)) return false;
    const VectorView values{links.matrix().valuePtr(), links.link_count()};
    return values.smallest() == values.largest();
  }

  [[nodiscard]] Neighbours spread(const Neighbours& links) const {
    std::vector<Link> moved;
    for (Index i = 0; i < links.size(); ++i) {
      for (LinkMatrix::InnerIterator link{links.matrix(), i}; link; ++link) {
        moved.push_back({rows_[i], rows_[link.col()], link.value()});
      }
    }
    return Neighbours{all_.size(), moved}.omitting(omitted_);
  }

  Sites all_;
  Sites located_;
  std::vector<Index> omitted_;
  std::vector<Index> rows_;
};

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
  return Neighbours{rows};
}

inline void invert_distances(std::string_view where, const Sites& sites, Index site, double power, Found& found) {
  for (Neighbour& link : found) {
    const double value = power == 0.0 ? 1.0 : std::pow(link.distance, -power);
    if (!(value > 0.0 && std::isfinite(value))) {
      throw InvalidArgument(
          Message{where, ": ", sites.describe_row(site), " and ", sites.describe_row(link.index), " are at distance ",
                  link.distance, ", whose power ", -power, " is no usable weight; ",
                  link.distance == 0.0 ? Message{"merge or move coincident sites, or use ", mention("power"), " 0"}
                                       : Message{"change the unit or lower ", mention("the power", "power")}});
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
inline double window_bandwidth(const Sites& sites, const NeighbourSearch& search, Index site, double window,
                               Found& found) {
  double position = window * static_cast<double>(search.size() - 1);
  if (std::abs(position - std::round(position)) < 4 * epsilon * position) position = std::round(position);
  const auto below = static_cast<Index>(position);
  search.nearest(site, below + 1, found);
  const auto sorted = [&](Index rank) { return rank == 0 ? 0.0 : found[rank - 1].distance; };
  const double above = sorted(std::min(below + 1, std::ssize(found)));
  const double h = sorted(below) + (position - static_cast<double>(below)) * (above - sorted(below));
  if (!(h > 0.0)) {
    throw InvalidArgument(message("kernel_neighbours: the bandwidth of ", sites.describe_row(site),
                                  " is 0, as every site in its ", "window is in the same place; widen the window"));
  }
  return h;
}

/// Finds the k nearest, and tells whether one of them won its place from another site at the very same point.
inline bool find_nearest(const NeighbourSearch& search, Index site, Index k, Ties ties, Found& found) {
  const bool looks_further = ties == Ties::All || search.has_coincident_points();
  search.nearest(site, looks_further ? k + 1 : k, found);
  if (std::ssize(found) <= k) return false;
  if (ties == Ties::All) {
    search.within(site, {0.0, found[k - 1].distance}, found);
    return false;
  }
  const double* const loser = search.point(found.back().index).data();
  found.pop_back();
  bool split = false;
  for (const Neighbour& winner : found)
    split = split || std::equal(loser, loser + 3, search.point(winner.index).data());
  return split;
}

/// `split` tells for each site whether its neighbours were chosen among coincident sites.
inline std::vector<std::string> tie_warnings(const Sites& sites, const std::vector<char>& split) {
  const Index count = std::count(split.begin(), split.end(), 1);
  if (count == 0) return {};
  return {message("ties among coincident sites were broken by row order for ", counted(count, "site"),
                  count > 1 ? ", such as " : ", ",
                  sites.describe_row(std::find(split.begin(), split.end(), 1) - split.begin()),
                  ", so another order gives other weights; to link all that tie, ", remedies::all_ties())};
}

}  // namespace detail::points

SPATIALFIT_INLINE Neighbours nearest_neighbours(const Sites& sites, Index k, const NearestOptions& options) {
  constexpr std::string_view where = "nearest_neighbours";
  detail::check_at_least(where, "k", k, 1);
  detail::check_non_negative(where, "power", options.power);
  const detail::points::LocatedSites located{sites, where};
  const Sites& used = located.sites();
  if (k >= used.size()) {
    throw InvalidArgument(detail::Message{where, ": ", detail::mention("k"), " is ", k, "; it must be less than the ",
                                          used.size(), " sites"});
  }
  std::vector<char> split(used.size());
  const Neighbours links = detail::points::link_sites(used, where, [&](const auto& search, Index i, auto& found) {
    if (detail::points::find_nearest(search, i, k, options.ties, found)) split[i] = 1;
    detail::points::invert_distances(where, used, i, options.power, found);
  });
  return located.finish(options.symmetric ? symmetrised(links) : links, detail::points::tie_warnings(used, split));
}

SPATIALFIT_INLINE Neighbours band_neighbours(const Sites& sites, double upper, const BandOptions& options) {
  constexpr std::string_view where = "band_neighbours";
  detail::check_non_negative(where, "lower", options.lower);
  detail::check_within(where, "upper", upper, {options.lower, detail::infinity});
  detail::check_non_negative(where, "power", options.power);
  const detail::points::LocatedSites located{sites, where};
  const Sites& used = located.sites();
  return located.finish(detail::points::link_sites(used, where, [&](const auto& search, Index i, auto& found) {
    search.within(i, {options.lower, upper}, found);
    detail::points::invert_distances(where, used, i, options.power, found);
  }));
}

SPATIALFIT_INLINE double connecting_distance(const Sites& sites) {
  const detail::points::LocatedSites located{sites, "connecting_distance"};
  detail::check_at_least("connecting_distance", "the number of sites", located.sites().size(), 2);
  const detail::NeighbourSearch search{located.sites(), "connecting_distance"};
  detail::points::Found found;
  double greatest = 0.0;
  for (const Index i : search.spatial_order()) {
    search.nearest(i, 1, found);
    greatest = std::max(greatest, found[0].distance);
  }
  return greatest;
}

SPATIALFIT_INLINE Neighbours delaunay_neighbours(const Sites& sites, const DelaunayOptions& options) {
  constexpr std::string_view where = "delaunay_neighbours";
  detail::check_non_negative(where, "power", options.power);
  const detail::points::LocatedSites located{sites, where};
  const Sites& used = located.sites();
  detail::check_at_least(where, "the number of sites", used.size(), 2);
  detail::check_graph_size("links", 6.0 * static_cast<double>(used.size()));
  const detail::VoronoiCells cells = detail::voronoi_cells(used, where);
  detail::points::Found found;
  const auto find_links = [&](Index i) {
    found.clear();
    const auto add_sites_of = [&](Index cell) {
      for (const Index j : cells.sites[cell]) {
        if (j != i) found.push_back({j, options.power == 0.0 ? 1.0 : used.distance(i, j)});
      }
    };
    add_sites_of(cells.cell_of[i]);
    for (const Index cell : cells.beside[cells.cell_of[i]]) add_sites_of(cell);
    return std::ssize(found);
  };
  detail::forecast_graph_size(used.size(), find_links);
  detail::LinkRows rows{used.size(), 6 * used.size()};
  for (Index i = 0; i < used.size(); ++i) {
    find_links(i);
    detail::points::invert_distances(where, used, i, options.power, found);
    for (const detail::Neighbour& link : found) rows.add(link.index, link.distance);
    rows.end_row();
  }
  return located.finish(Neighbours{rows});
}

SPATIALFIT_INLINE Neighbours kernel_neighbours(const Sites& sites, WeightKernel kernel, const Bandwidth& bandwidth) {
  constexpr std::string_view where = "kernel_neighbours";
  if (bandwidth.window.has_value() == bandwidth.distance.has_value()) {
    throw InvalidArgument(
        detail::message(where, ": give the bandwidth as either {.window = ...} or {.distance = ...}"));
  }
  const detail::points::LocatedSites located{sites, where};
  const Sites& used = located.sites();
  detail::check_at_least(where, "the number of sites", used.size(), 2);
  if (bandwidth.window) {
    detail::check_positive(where, "window", *bandwidth.window);
    detail::check_within(where, "window", *bandwidth.window, {0.0, 1.0});
  } else {
    detail::check_positive(where, "distance", *bandwidth.distance);
  }
  return located.finish(detail::points::link_sites(used, where, [&](const auto& search, Index i, auto& found) {
    const double h = bandwidth.window ? detail::points::window_bandwidth(used, search, i, *bandwidth.window, found)
                                      : *bandwidth.distance;
    search.within(i, {0.0, h}, found);
    for (detail::Neighbour& link : found) link.distance = detail::points::kernel_value(kernel, link.distance / h) / h;
  }));
}

}  // namespace spatialfit
