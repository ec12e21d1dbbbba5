#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <string>
#include <utility>
#include <vector>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/geometry/detail/lattice.hpp>
#include <spatialfit/report/detail/chart.hpp>
#include <spatialfit/report/detail/raster.hpp>
#include <spatialfit/report/maps.hpp>

namespace spatialfit {
namespace detail::plot {

// Past these counts, marks would hide each other and only swell the file.
inline constexpr Index units_drawn_singly = 5000;
inline constexpr Index most_links = 10'000;
// Up to these counts, there is room for edges and bold marks, for rims, and for bold links.
inline constexpr Index few_units = 500;
inline constexpr Index rimmed_units = 1000;
inline constexpr Index few_links = 1500;
inline constexpr double map_cell = 2.0;  // A cell of a raster is so many pixels wide.
inline constexpr std::string_view ink = "#222";
using LevelPaths = std::array<svg::Path, ColourScale::levels + 1>;

/// Throws unless each colour is well formed, and each value is missing or the position of a class.
inline ColourScale class_scale(VectorView values, const std::vector<MapClass>& classes) {
  const auto count = static_cast<double>(classes.size());
  check_within("map_plot", "the number of classes", count, {1, ColourScale::levels});
  std::vector<std::string> palette;
  for (const MapClass& kind : classes) {
    const std::string& colour = palette.emplace_back(kind.colour);
    if (colour.size() != 7 || colour[0] != '#' || colour.find_first_not_of("0123456789abcdefABCDEF", 1) < 7)
      throw InvalidArgument(message("map_plot: the colour of class '", kind.label, "' must have the form #rrggbb"));
  }
  for (Index i = 0; i < values.size(); ++i) {
    const double value = values[i];
    if (std::isnan(value) || (0.0 <= value && value < count && value == std::floor(value))) continue;
    throw InvalidArgument(message("map_plot: the value in row ", i, " is ", value,
                                  ", which is not the position of one of the ", count, " classes"));
  }
  return ColourScale{std::move(palette)};
}

/// Returns n x 2 coordinates. Sites on a line lie along the x axis.
inline Eigen::MatrixXd plan_view(const Sites& sites) {
  Eigen::MatrixXd points = Eigen::MatrixXd::Zero(sites.size(), 2);
  const Index columns = std::min<Index>(2, sites.coordinates().cols());
  view(points).left_cols(columns).assign(view(sites.coordinates()).left_cols(columns));
  return points;
}

inline bool is_located(MatrixView points, Index row) { return drawable(points(row, 0)) && drawable(points(row, 1)); }

/// Returns the lines that the links make between located units. A link and its reverse are one line.
inline std::vector<Link> link_lines(MatrixView points, const std::vector<std::string>& ids, const MapOptions& options) {
  std::vector<Link> lines;
  if (!options.links) return lines;
  const Neighbours links = !ids.empty() && options.links->has_ids() ? options.links->aligned_to(ids) : *options.links;
  check_same_rows("map_plot", "links", links.size(), "the geometry", points.rows());
  for (Index i = 0; i < links.size(); ++i) {
    for (const int j : links.of(i)) {
      const bool is_listed = j == i || (j < i && std::binary_search(links.of(j).begin(), links.of(j).end(), i));
      if (!is_listed && is_located(points, i) && is_located(points, j)) lines.push_back({i, j});
    }
  }
  return lines;
}

/// Says whether any of the marks would be drawn within the chart's frame.
inline bool shows_marks(const Frame& frame, const MapOptions& options) {
  if (!options.marks || options.marks->size() > units_drawn_singly) return false;
  const Eigen::MatrixXd marks = plan_view(*options.marks);
  for (Index i = 0; i < marks.rows(); ++i) {
    if (frame.x.contains(marks(i, 0)) && frame.y.contains(marks(i, 1))) return true;
  }
  return false;
}

/// The map will have `lines` lines for its links.
inline Chart map_chart(Interval x, Interval y, bool degrees, VectorView values, Index lines,
                       const MapOptions& options) {
  // A map without depth or without width takes its scale from the other direction.
  const double half = 0.005 * std::max(x.width(), y.width());
  Frame frame{padded({x.lower - half, x.upper + half}, 0.03), padded({y.lower - half, y.upper + half}, 0.03)};
  frame.aspect = degrees ? std::max(0.1, std::cos((y.lower + y.upper) * std::numbers::pi / 360.0)) : 1.0;
  frame.colours =
      options.classes.empty() ? ColourScale{values, options.diverging} : class_scale(values, options.classes);
  for (const MapClass& kind : options.classes) frame.legend.push_back({kind.label, kind.colour, Mark::Patch});
  if (lines > 0 && lines <= most_links) frame.legend.push_back({"neighbour link", ink});
  if (shows_marks(frame, options)) frame.legend.push_back({"site", ink, Mark::Dot});
  if (std::ssize(ascending_rows(values)) < values.size()) frame.legend.push_back({"missing", "#bbb", Mark::Dot});
  return {labelled(options.plot, "Map", degrees ? "Longitude" : "x", degrees ? "Latitude" : "y"), std::move(frame)};
}

/// Links are dark lines in a pale halo, which show on every colour.
inline void draw_links(Chart& chart, MatrixView points, const std::vector<Link>& lines) {
  if (std::ssize(lines) > most_links) return chart.note(message(lines.size(), " lines of links are too many to draw"));
  svg::Path path;
  for (const Link& link : lines) {
    path.move(chart.px(points(link.from, 0)), chart.py(points(link.from, 1)));
    path.line(chart.px(points(link.to, 0)), chart.py(points(link.to, 1)));
  }
  const double width = std::ssize(lines) <= few_links ? 0.7 : 0.25;
  chart.add(path.stroke("#fff", 2.6 * width, "opacity='0.45'") + path.stroke(ink, width));
}

inline void draw_marks(Chart& chart, MatrixView points) {
  if (points.rows() > units_drawn_singly) return chart.note(message(points.rows(), " sites are too many to mark"));
  svg::Path dots;
  for (Index i = 0; i < points.rows(); ++i) {
    if (is_located(points, i)) dots.dot(chart.px(points(i, 0)), chart.py(points(i, 1)));
  }
  const double size = points.rows() <= few_units ? 3.0 : 1.5;
  chart.add(dots.stroke("#fff", size + 1.2, round_caps) + dots.stroke(ink, size, round_caps));
}

inline Plot finish_map(Chart& chart, MatrixView points, const MapOptions& options) {
  if (options.marks) draw_marks(chart, plan_view(*options.marks));
  Index unplaced = 0;
  for (Index i = 0; i < points.rows(); ++i) unplaced += is_located(points, i) ? 0 : 1;
  chart.note_left_out(unplaced);
  return chart.finish();
}

/// Draws outlines without the vertices within a pixel of the one before. Returns false if they would be too large.
inline bool draw_outlines(Chart& chart, const Polygons& polygons, VectorView values) {
  constexpr Index byte_budget = 400'000;
  if (polygons.size() > units_drawn_singly) return false;
  const ColourScale& scale = *chart.frame().colours;
  LevelPaths paths;
  Index bytes = 0;
  for (Index shape = 0; shape < polygons.size() && bytes <= byte_budget; ++shape) {
    svg::Path& path = paths[scale.level(values[shape])];
    bytes -= path.bytes();
    for (Index k = 0; k < polygons.ring_count(shape); ++k) {
      const std::span<const Vertex> ring = polygons.ring(shape, k);
      Vertex last{chart.px(ring[0].x), chart.py(ring[0].y)};
      path.move(last.x, last.y);
      for (const Vertex& vertex : ring.subspan(1)) {
        const Vertex point{chart.px(vertex.x), chart.py(vertex.y)};
        if (ring.size() > 8 && std::abs(point.x - last.x) + std::abs(point.y - last.y) < 1.0) continue;
        path.line(point.x, point.y);
        last = point;
      }
      path.close();
    }
    bytes += path.bytes();
  }
  if (bytes > byte_budget) return false;
  for (int level = 0; level <= ColourScale::levels; ++level) {
    const std::string fill = scale.colour(level);
    const std::string edge = polygons.size() <= few_units ? "#ccc" : fill;
    chart.add(paths[level].element(message("fill='", fill, "' fill-rule='evenodd' stroke='", edge,
                                           "' stroke-width='0.5' stroke-linejoin='round'")));
  }
  return true;
}

/// Gives `value` to each cell whose centre is inside the shape, by pairing the edges that cross each row of centres.
inline void fill_shape(const Chart& chart, const Polygons& polygons, Index shape, double value, Raster& raster) {
  const svg::Point first_centre = raster.position(0.5, 0.5);
  const auto in_cells = [&](Vertex v) {
    return svg::Point{(chart.px(v.x) - first_centre.x) / map_cell, (chart.py(v.y) - first_centre.y) / map_cell};
  };
  const auto next_whole = [](double x) { return static_cast<Index>(std::ceil(x)); };
  std::vector<std::pair<Index, double>> crossings;
  for (Index k = 0; k < polygons.ring_count(shape); ++k) {
    svg::Point a = in_cells(polygons.ring(shape, k).back());
    for (const Vertex& vertex : polygons.ring(shape, k)) {
      const svg::Point b = in_cells(vertex);
      for (Index row = next_whole(std::min(a.y, b.y)); row < next_whole(std::max(a.y, b.y)); ++row) {
        crossings.emplace_back(row, std::lerp(a.x, b.x, (static_cast<double>(row) - a.y) / (b.y - a.y)));
      }
      a = b;
    }
  }
  std::sort(crossings.begin(), crossings.end());
  for (std::size_t k = 0; k + 1 < crossings.size(); k += 2) {
    for (Index column = next_whole(crossings[k].second); column < next_whole(crossings[k + 1].second); ++column) {
      const svg::Point centre =
          raster.position(static_cast<double>(crossings[k].first) + 0.5, static_cast<double>(column) + 0.5);
      raster.add(centre.x, centre.y, value);
    }
  }
}

inline Plot polygon_map(const Polygons& polygons, MatrixView labels, const std::vector<std::string>& ids, bool degrees,
                        VectorView values, const MapOptions& options) {
  check_same_rows("map_plot", "values", values.size(), "the geometry", polygons.size());
  const Vertex start = polygons.vertices().empty() ? Vertex{} : polygons.vertices().front();
  Interval x{start.x, start.x};
  Interval y{start.y, start.y};
  for (const Vertex& vertex : polygons.vertices()) {
    x = including(x, vertex.x);
    y = including(y, vertex.y);
  }
  const std::vector<Link> lines = link_lines(labels, ids, options);
  Chart chart = map_chart(x, y, degrees, values, std::ssize(lines), options);
  if (!draw_outlines(chart, polygons, values)) {
    Raster raster{chart.across(), chart.down(), map_cell};
    for (Index shape = 0; shape < polygons.size(); ++shape) {
      fill_shape(chart, polygons, shape, values[shape], raster);
      raster.add(chart.px(labels(shape, 0)), chart.py(labels(shape, 1)), values[shape]);  // It may miss every centre.
    }
    chart.add(raster.paint(*chart.frame().colours));
  }
  draw_links(chart, labels, lines);
  if (options.links && labels.rows() <= few_units) draw_marks(chart, labels);
  return finish_map(chart, labels, options);
}

inline void draw_discs(Chart& chart, MatrixView points, VectorView values) {
  const ColourScale& scale = *chart.frame().colours;
  const double size = std::clamp(std::round(200.0 / std::sqrt(static_cast<double>(points.rows()))), 3.0, 9.0);
  svg::Path rims;
  LevelPaths discs;
  for (Index i = 0; i < points.rows(); ++i) {
    if (!is_located(points, i)) continue;
    if (points.rows() <= rimmed_units) rims.dot(chart.px(points(i, 0)), chart.py(points(i, 1)));
    discs[scale.level(values[i])].dot(chart.px(points(i, 0)), chart.py(points(i, 1)));
  }
  chart.add(rims.stroke(grey, size + 1.0, round_caps));
  for (int level = 0; level <= ColourScale::levels; ++level)
    chart.add(discs[level].stroke(scale.colour(level), size, round_caps));
}

inline Plot point_map(MatrixView points, const std::vector<std::string>& ids, bool degrees, VectorView values,
                      const MapOptions& options) {
  check_same_rows("map_plot", "values", values.size(), "the geometry", points.rows());
  Interval x = extent(points.col(0));
  Interval y = extent(points.col(1));
  const svg::Point step{lattice_step(points.col(0)), lattice_step(points.col(1))};
  const double cells = (x.width() / step.x + 1.0) * (y.width() / step.y + 1.0);
  constexpr double most_cells_per_site = 5.0;  // A sparser lattice reads better as discs.
  const std::vector<Link> lines = link_lines(points, ids, options);
  const bool gridded = (!options.links || std::ssize(lines) > most_links) && step.x > 0.0 && step.y > 0.0 &&
                       cells <= most_cells_per_site * static_cast<double>(points.rows());
  if (gridded) {
    x = {x.lower - step.x / 2, x.upper + step.x / 2};
    y = {y.lower - step.y / 2, y.upper + step.y / 2};
  }
  Chart chart = map_chart(x, y, degrees, values, std::ssize(lines), options);
  const bool links_below = !gridded && points.rows() <= rimmed_units;  // More discs, or cells, would hide them.
  if (links_below) draw_links(chart, points, lines);
  if (gridded || points.rows() > units_drawn_singly) {
    const svg::Point corner{chart.px(x.lower), chart.py(y.upper)};
    const auto side = [gridded](double pixels) {  // A cell takes whole steps of the lattice, to at least map_cell.
      const double pitch = gridded ? std::max(pixels, 1e-6) : map_cell;
      return pitch * std::ceil(map_cell / pitch);
    };
    const svg::Point cell{side(step.x * (chart.across().width() / chart.frame().x.width())),
                          side(step.y * (chart.down().width() / chart.frame().y.width()))};
    Raster raster{chart.across(), chart.down(), cell, corner};
    for (Index i = 0; i < points.rows(); ++i) raster.add(chart.px(points(i, 0)), chart.py(points(i, 1)), values[i]);
    chart.add(raster.paint(*chart.frame().colours));
  } else {
    draw_discs(chart, points, values);
  }
  if (!links_below) draw_links(chart, points, lines);
  return finish_map(chart, points, options);
}

}  // namespace detail::plot

SPATIALFIT_INLINE Plot map_plot(const Polygons& polygons, VectorRef values, const MapOptions& options) {
  return detail::plot::polygon_map(polygons, polygons.label_points(), {}, false, values, options);
}

SPATIALFIT_INLINE Plot map_plot(const Sites& sites, VectorRef values, const MapOptions& options) {
  MapOptions named = options;
  if (const std::vector<std::string>& names = sites.column_names(); names.size() >= 2 && !sites.sphere()) {
    named.plot = detail::plot::labelled(options.plot, "", names[0], names[1]);
  }
  return detail::plot::point_map(detail::plot::plan_view(sites), sites.ids(), sites.sphere().has_value(), values,
                                 named);
}

SPATIALFIT_INLINE Plot map_plot(const Features& features, VectorRef values, const MapOptions& options) {
  const std::vector<std::string> ids = features.table().ids();
  if (!features.has_polygons())
    return detail::plot::point_map(features.points(), ids, features.in_degrees(), values, options);
  return detail::plot::polygon_map(features.polygons(), features.points(), ids, features.in_degrees(), values, options);
}

SPATIALFIT_INLINE Plot residual_map(const Features& features, VectorRef residuals,
                                    const std::vector<Index>& omitted_rows, const PlotOptions& options) {
  const MapOptions map{.plot = detail::plot::labelled(options, "Map of the residuals", "", ""), .diverging = true};
  if (residuals.size() == features.size()) return map_plot(features, residuals, map);
  detail::check_rows(omitted_rows, features.size());
  Eigen::VectorXd values = Eigen::VectorXd::Zero(features.size());
  for (const Index row : omitted_rows) values[row] = detail::nan;
  detail::check_same_rows("residual_map", "residuals", residuals.size(), "the geometry less its omitted rows",
                          std::count(values.data(), values.data() + values.size(), 0.0));
  for (Index row = 0, next = 0; row < values.size(); ++row) {
    if (values[row] == 0.0) values[row] = residuals[next++];
  }
  return map_plot(features, values, map);
}

}  // namespace spatialfit
