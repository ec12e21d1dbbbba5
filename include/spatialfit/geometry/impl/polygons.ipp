#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/core/detail/indices.hpp>
#include <spatialfit/geometry/polygons.hpp>

namespace spatialfit {
namespace detail::rings {

/// A sum of cross products is 0 up to rounding if it is within this share of their sizes, and so is a difference of
/// two.
inline constexpr double flat_ring_tolerance = 16 * epsilon;
inline constexpr double collinear_tolerance = 4 * epsilon;
/// Files round their coordinates, so a latitude may pass a pole by this many degrees.
inline constexpr double pole_overshoot = 1e-6;

struct Measure {
  double area = 0.0;
  Vertex centroid;
  bool anticlockwise = true;
};

/// A ring without area has the mean of its vertices as its centroid.
inline Measure measure(std::span<const Vertex> ring) {
  const Vertex origin = ring[0];
  Vertex previous;
  Vertex moment;
  Vertex sum;
  double twice_area = 0.0;
  double magnitude = 0.0;
  for (const Vertex& vertex : ring) {
    const Vertex point{vertex.x - origin.x, vertex.y - origin.y};
    const double cross = previous.x * point.y - point.x * previous.y;
    twice_area += cross;
    magnitude += std::abs(previous.x * point.y);
    moment = {moment.x + (previous.x + point.x) * cross, moment.y + (previous.y + point.y) * cross};
    sum = {sum.x + point.x, sum.y + point.y};
    previous = point;
  }
  const auto centre = [origin](Vertex total, double weight) {
    return Vertex{origin.x + total.x / weight, origin.y + total.y / weight};
  };
  if (std::abs(twice_area) <= flat_ring_tolerance * magnitude)
    return {0.0, centre(sum, static_cast<double>(ring.size()))};
  return {0.5 * std::abs(twice_area), centre(moment, 3.0 * twice_area), twice_area > 0.0};
}

/// Returns the area of the ring's smaller side on the unit sphere, by summing the signed areas between each edge and
/// the equator.
inline double spherical_area(std::span<const Vertex> ring) {
  constexpr double pi = std::numbers::pi;
  constexpr double half_degree = pi / 360.0;
  double area = 0.0;
  double turn = 0.0;
  Vertex a = ring.back();
  for (const Vertex& b : ring) {
    check_within("Polygons::areas", "a latitude", b.y, {-90.0 - pole_overshoot, 90.0 + pole_overshoot});
    const double step = std::remainder(b.x - a.x, 360.0);
    const double s = std::tan(a.y * half_degree);
    const double t = std::tan(b.y * half_degree);
    area += 2.0 * std::atan2(std::tan(step * half_degree) * (s + t), 1.0 + s * t);
    turn += step;
    a = b;
  }
  area = std::abs(turn) > 180.0 ? 2.0 * pi - std::abs(area) : std::abs(area);  // A whole turn encloses a pole.
  return std::min(area, 4.0 * pi - area);
}

/// Tells whether the point is inside the ring by counting crossings. It returns nothing for a point on the ring.
inline std::optional<bool> encloses(std::span<const Vertex> ring, Vertex point) {
  bool inside = false;
  Vertex a = ring.back();
  for (const Vertex& b : ring) {
    if (std::min(a.y, b.y) <= point.y && point.y <= std::max(a.y, b.y)) {
      const double left = (b.x - a.x) * (point.y - a.y);
      const double right = (point.x - a.x) * (b.y - a.y);
      const bool in_line = std::abs(left - right) <= collinear_tolerance * std::abs(left);
      if (in_line && std::min(a.x, b.x) <= point.x && point.x <= std::max(a.x, b.x)) return std::nullopt;
      if ((a.y > point.y) != (b.y > point.y) && (left > right) == (b.y > a.y)) inside = !inside;
    }
    a = b;
  }
  return inside;
}

struct Outline {
  explicit Outline(std::span<const Vertex> vertices) : ring{vertices}, planar{measure(vertices)} {
    for (const Vertex& vertex : ring) {
      low = {std::min(low.x, vertex.x), std::min(low.y, vertex.y)};
      high = {std::max(high.x, vertex.x), std::max(high.y, vertex.y)};
    }
  }

  /// Rings may touch, so the first vertex that is off this one decides.
  [[nodiscard]] bool contains(const Outline& other) const {
    if (other.low.y < low.y || other.high.y > high.y || other.high.x > high.x) return false;
    if (!(other.planar.area < planar.area)) return false;
    for (const Vertex& vertex : other.ring) {
      if (const std::optional<bool> inside = encloses(ring, vertex)) return *inside;
    }
    return encloses(ring, other.planar.centroid).value_or(false);
  }

  std::span<const Vertex> ring;
  Measure planar;
  Vertex low{infinity, infinity};
  Vertex high{-infinity, -infinity};
};

/// It tells the holes of a shape from its parts. A sweep from left to right compares only the rings that overlap in x.
struct Nesting {
  static constexpr Index no_part = -1;

  void sort_out(const Polygons& polygons, Index shape) {
    outlines.clear();
    open.clear();
    for (Index k = 0; k < polygons.ring_count(shape); ++k) outlines.emplace_back(polygons.ring(shape, k));
    order = all_indices(std::ssize(outlines));
    sort_indices(order, [&](Index i, Index j) {
      const Outline& a = outlines[i];
      const Outline& b = outlines[j];
      return a.low.x != b.low.x ? a.low.x < b.low.x : a.planar.area > b.planar.area;
    });
    hole_in.assign(order.size(), no_part);
    for (const Index k : order) {
      std::erase_if(open, [&](Index other) { return outlines[other].high.x < outlines[k].low.x; });
      bool is_hole = false;
      Index part = no_part;  // The sweep meets the innermost part last.
      for (const Index other : open) {
        if (!outlines[other].contains(outlines[k])) continue;
        is_hole = !is_hole;
        if (hole_in[other] == no_part || part == no_part) part = hole_in[other] == no_part ? other : hole_in[other];
      }
      if (is_hole) hole_in[k] = part;
      open.push_back(k);
    }
  }

  std::vector<Outline> outlines;
  std::vector<Index> order;    ///< The sweep takes the rings in this order.
  std::vector<Index> hole_in;  ///< Each ring is a hole in this ring, or in no_part.
  std::vector<Index> open;     ///< These rings reach as far as the sweep has come.
};

/// Returns the area of each shape's parts less that of its holes.
inline Eigen::VectorXd net_areas(const Polygons& polygons, FunctionRef<double(const Outline&)> area) {
  Eigen::VectorXd areas = Eigen::VectorXd::Zero(polygons.size());
  Nesting nesting;
  for (Index shape = 0; shape < polygons.size(); ++shape) {
    nesting.sort_out(polygons, shape);
    for (const Index k : nesting.order) {
      areas[shape] += (nesting.hole_in[k] == Nesting::no_part ? 1.0 : -1.0) * area(nesting.outlines[k]);
    }
  }
  return areas;
}

SPATIALFIT_INLINE void for_each_ring(const Polygons& polygons, Index shape,
                                     FunctionRef<void(const Ring&, bool)> visit) {
  Nesting nesting;
  nesting.sort_out(polygons, shape);
  const auto place = [&](Index k) {
    return nesting.hole_in[k] == Nesting::no_part ? 2 * k : 2 * nesting.hole_in[k] + 1;
  };
  sort_indices(nesting.order, [&](Index i, Index j) { return place(i) < place(j); });
  for (const Index k : nesting.order) {
    const Outline& outline = nesting.outlines[k];
    const bool starts_part = nesting.hole_in[k] == Nesting::no_part;
    Ring closed(outline.ring.begin(), outline.ring.end());
    closed.push_back(outline.ring.front());
    if (outline.planar.anticlockwise != starts_part) std::reverse(closed.begin(), closed.end());
    visit(closed, starts_part);
  }
}

}  // namespace detail::rings

SPATIALFIT_INLINE Polygons& Polygons::add(const std::vector<Ring>& rings) {
  constexpr double largest = 1e100;  // The centroid takes cubes, which must stay finite.
  for (const Ring& ring : rings) {
    for (const Vertex& vertex : ring) {
      if (std::abs(vertex.x) < largest && std::abs(vertex.y) < largest) continue;
      throw InvalidArgument(detail::message("a polygon has the vertex (", vertex.x, ", ", vertex.y,
                                            "); coordinates must be finite, and below 1e100 in size"));
    }
  }
  for (const Ring& ring : rings) {
    if (ring.empty()) continue;
    std::unique_copy(ring.begin(), ring.end(), std::back_inserter(vertices_));
    if (std::ssize(vertices_) > ring_starts_.back() + 1 && vertices_.back() == ring.front()) vertices_.pop_back();
    ring_starts_.push_back(std::ssize(vertices_));
  }
  shape_starts_.push_back(std::ssize(ring_starts_) - 1);
  return *this;
}

SPATIALFIT_INLINE Index Polygons::ring_count(Index shape) const {
  if (shape < 0 || shape >= size()) {
    throw InvalidArgument(
        detail::message("Polygons: there is no shape ", shape, " among ", size(), "; they count from 0"));
  }
  return shape_starts_[shape + 1] - shape_starts_[shape];
}

SPATIALFIT_INLINE std::span<const Vertex> Polygons::ring(Index shape, Index number) const {
  if (number < 0 || number >= ring_count(shape)) {
    throw InvalidArgument(detail::message("Polygons: shape ", shape, " has no ring ", number, "; they count from 0"));
  }
  const Index first = shape_starts_[shape] + number;
  return {vertices_.data() + ring_starts_[first], vertices_.data() + ring_starts_[first + 1]};
}

SPATIALFIT_INLINE std::span<const Vertex> Polygons::vertices(Index shape) const {
  const Index count = ring_count(shape);
  const Index first = shape_starts_[shape];
  return {vertices_.data() + ring_starts_[first], vertices_.data() + ring_starts_[first + count]};
}

SPATIALFIT_INLINE Polygons Polygons::select(const std::vector<Index>& shapes) const {
  Polygons chosen;
  for (const Index shape : shapes) {
    for (Index k = 0; k < ring_count(shape); ++k) {
      const std::span<const Vertex> line = ring(shape, k);
      chosen.vertices_.insert(chosen.vertices_.end(), line.begin(), line.end());
      chosen.ring_starts_.push_back(std::ssize(chosen.vertices_));
    }
    chosen.shape_starts_.push_back(std::ssize(chosen.ring_starts_) - 1);
  }
  return chosen;
}

SPATIALFIT_INLINE Eigen::VectorXd Polygons::areas() const {
  return detail::rings::net_areas(*this, [](const detail::rings::Outline& outline) { return outline.planar.area; });
}

SPATIALFIT_INLINE Eigen::VectorXd Polygons::areas(Sphere sphere) const {
  detail::check_positive("Polygons::areas", "the radius", sphere.radius);
  return detail::rings::net_areas(*this, [&](const detail::rings::Outline& outline) {
    return detail::square(sphere.radius) * detail::rings::spherical_area(outline.ring);
  });
}

SPATIALFIT_INLINE Eigen::MatrixXd Polygons::label_points() const {
  Eigen::MatrixXd points(size(), 2);
  for (Index shape = 0; shape < size(); ++shape) {
    detail::rings::Measure largest{-1.0, {detail::nan, detail::nan}};
    for (Index k = 0; k < ring_count(shape); ++k) {
      const detail::rings::Measure candidate = detail::rings::measure(ring(shape, k));
      if (candidate.area > largest.area) largest = candidate;
    }
    points(shape, 0) = largest.centroid.x;
    points(shape, 1) = largest.centroid.y;
  }
  return points;
}

}  // namespace spatialfit
