#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include <spatialfit/core/detail/indices.hpp>
#include <spatialfit/core/error.hpp>
#include <spatialfit/geometry/detail/triangulation.hpp>
#include <spatialfit/geometry/detail/voronoi.hpp>
#include <spatialfit/linalg/detail/dense/view.hpp>

namespace spatialfit::detail {
namespace voronoi {

/// A coordinate is taken to be uncertain by this share of its size, which covers its reading and its projection.
inline constexpr double coordinate_rounding = 16 * epsilon;
/// No angle is taken to be less certain than this, in radians, so that points a few bits apart keep their links.
inline constexpr double greatest_doubt = 1e-3;
/// The predicates would underflow on coordinates below this share of the largest, so those become 0.
inline constexpr double least_coordinate = 1e-45;

/// The sites as points in a plane. A site at the pole of the projection has an infinite x.
struct Plane {
  std::vector<Vertex> points;
  bool projected = false;
};

/// Returns the unit vector from which the sphere is projected.
inline Eigen::VectorXd projection_pole(MatrixView directions) {
  Eigen::VectorXd sum(3);
  for (Index k = 0; k < 3; ++k) sum[k] = directions.col(k).sum();
  constexpr double rim = 1e-9;  // A site a quarter turn from the mean counts as beyond it, whichever way it rounds.
  for (Index i = 0; i < directions.rows(); ++i) {
    if (directions.row(i).dot(sum) <= rim * static_cast<double>(directions.rows())) return directions.row(i).copy();
  }
  return (-1.0 / view(sum).norm()) * view(sum);
}

inline Plane stereographic(MatrixView directions) {
  const Eigen::VectorXd pole = projection_pole(directions);
  const double longitude = std::atan2(pole[1], pole[0]);
  const Vertex east{-std::sin(longitude), std::cos(longitude)};
  const double width = std::hypot(pole[0], pole[1]);
  Plane plane{{}, true};
  for (Index i = 0; i < directions.rows(); ++i) {
    const double x = directions(i, 0) - pole[0];
    const double y = directions(i, 1) - pole[1];
    const double z = directions(i, 2) - pole[2];
    const double chord_squared = x * x + y * y + z * z;
    const double eastward = x * east.x + y * east.y;
    const double northward = z * width - (x * east.y - y * east.x) * pole[2];
    plane.points.push_back(chord_squared < square(coordinate_rounding)
                               ? Vertex{infinity, 0.0}
                               : Vertex{2.0 * eastward / chord_squared, 2.0 * northward / chord_squared});
  }
  return plane;
}

inline Plane in_a_plane(const Sites& sites, std::string_view where) {
  Eigen::MatrixXd points = sites.cartesian(where);
  if (const std::optional<Sphere>& sphere = sites.sphere()) {
    points /= sphere->radius;
    return stereographic(points);
  }
  if (points.cols() > 2) {
    throw InvalidArgument(message(where, ": the sites have 3 coordinates, but a triangulation needs a plane or a ",
                                  "sphere; give two coordinates, or link the nearest neighbours"));
  }
  Plane plane;
  for (Index i = 0; i < points.rows(); ++i)
    plane.points.push_back({points(i, 0), points.cols() > 1 ? points(i, 1) : 0.0});
  return plane;
}

inline double largest_coordinate(Vertex point) { return std::max(std::abs(point.x), std::abs(point.y)); }

/// Scales the points as the predicates ask, by a power of 2, which is exact. Returns the length that 1 has become.
inline double rescale(std::vector<Vertex>& points) {
  double largest = std::numeric_limits<double>::min();
  for (const Vertex& point : points) {
    if (point.x < infinity) largest = std::max(largest, largest_coordinate(point));
  }
  const double unit = std::ldexp(1.0, -std::ilogb(largest) - 1);
  const auto scaled = [unit](double x) { return std::abs(x * unit) < least_coordinate ? 0.0 : x * unit; };
  for (Vertex& point : points) point = {scaled(point.x), scaled(point.y)};
  return unit;
}

/// An angle from 0 to pi, and by how much the rounding of the coordinates may have changed it.
struct Angle {
  double size = 0.0;
  double doubt = 0.0;
};

/// It measures the angles among distinct points.
struct Protractor {
  std::span<const Vertex> points;
  bool projected;
  double unit;

  /// The projection stretches a rounding error on the sphere by 1 + |p|^2.
  [[nodiscard]] double rounding(int point) const {
    const double size = largest_coordinate(points[point]);
    return coordinate_rounding * (projected ? unit + square(size) / unit : size);
  }

  /// Returns the angle at `corner` between a and b. At the corner `none`, which is at infinity, it is 0.
  [[nodiscard]] Angle at(int corner, int a, int b) const {
    if (corner == Triangulation::none) return {};
    const Vertex u{points[a].x - points[corner].x, points[a].y - points[corner].y};
    const Vertex v{points[b].x - points[corner].x, points[b].y - points[corner].y};
    const double doubt = (rounding(corner) + rounding(a)) / largest_coordinate(u) +
                         (rounding(corner) + rounding(b)) / largest_coordinate(v);
    return {std::atan2(std::abs(u.x * v.y - u.y * v.x), u.x * v.x + u.y * v.y), std::min(doubt, greatest_doubt)};
  }
};

inline bool sum_to_pi(Angle a, Angle b) { return a.size + b.size >= std::numbers::pi - a.doubt - b.doubt; }

}  // namespace voronoi

SPATIALFIT_INLINE VoronoiCells voronoi_cells(const Sites& sites, std::string_view where) {
  voronoi::Plane plane = voronoi::in_a_plane(sites, where);
  const double unit = voronoi::rescale(plane.points);
  const std::vector<Vertex>& points = plane.points;
  std::vector<Index> order = all_indices(sites.size());
  sort_indices(order, [&](Index i, Index j) {
    return points[i].x != points[j].x ? points[i].x < points[j].x : points[i].y < points[j].y;
  });

  VoronoiCells cells{std::vector<Index>(order.size()), {}, {}};
  std::vector<Vertex> distinct;
  for (const Index site : order) {
    if (distinct.empty() || distinct.back() != points[site]) {
      distinct.push_back(points[site]);
      cells.sites.emplace_back();
    }
    cells.cell_of[site] = std::ssize(distinct) - 1;
    cells.sites.back().push_back(site);
  }
  cells.beside.resize(distinct.size());
  const auto join = [&](Index a, Index b) {
    cells.beside[a].push_back(b);
    cells.beside[b].push_back(a);
  };
  const bool has_pole = !distinct.empty() && distinct.back().x == infinity;
  if (has_pole) distinct.pop_back();
  const Index pole = std::ssize(distinct);
  if (has_pole && pole == 1) join(0, pole);

  const Triangulation mesh{distinct};
  const voronoi::Protractor angle{distinct, plane.projected, unit};
  for (int e = 0; e < mesh.dart_count(); ++e) {
    const int a = mesh.origin(e);
    const int b = mesh.target(e);
    if (a == Triangulation::none) continue;
    const int left = mesh.apex(e);
    if (a < b && !voronoi::sum_to_pi(angle.at(left, a, b), angle.at(mesh.apex(Triangulation::reversed(e)), a, b))) {
      join(a, b);
    }
    const bool on_hull = left == Triangulation::none;
    if (has_pole && on_hull && !voronoi::sum_to_pi(angle.at(b, a, mesh.target(mesh.following(e))), {})) join(b, pole);
  }
  return cells;
}

}  // namespace spatialfit::detail
