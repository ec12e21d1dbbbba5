/// Shapes made of rings. A ring that lies inside an odd number of its shape's other rings is a hole, so neither the
/// winding nor the order of the rings matters. Planar areas and centroids are the shoelace sums
///     A = sum c_k / 2,   centroid = sum (p_k + p_k+1) c_k / 6A,   c_k = x_k y_k+1 - x_k+1 y_k,
/// taken about the ring's first vertex, so that large coordinates cost no digits.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <span>
#include <vector>

#include <spatialfit/core/detail/function_ref.hpp>
#include <spatialfit/core/detail/huge_pages.hpp>
#include <spatialfit/core/types.hpp>
#include <spatialfit/geometry/distance.hpp>

namespace spatialfit {

/// A corner of a ring, given as x and y or as longitude and latitude.
struct Vertex {
  double x = 0.0;
  double y = 0.0;

  friend constexpr bool operator==(const Vertex&, const Vertex&) = default;
};

/// A closed line. It may end by repeating its first vertex.
using Ring = std::vector<Vertex>;

/// One shape for each row of a data set. A shape may have several parts, holes, or no ring at all.
class Polygons {
 public:
  /// Appends a shape. Throws if a coordinate is not finite.
  Polygons& add(const std::vector<Ring>& rings);

  [[nodiscard]] Index size() const { return std::ssize(shape_starts_) - 1; }
  [[nodiscard]] Index ring_count(Index shape) const;
  /// Returns the vertices of a ring, with none repeated in a row and without the closing one. Like every span of
  /// vertices, the result is valid until the next add().
  [[nodiscard]] std::span<const Vertex> ring(Index shape, Index number) const;
  /// Returns the vertices of all the shape's rings in turn.
  [[nodiscard]] std::span<const Vertex> vertices(Index shape) const;
  /// Returns the vertices of all shapes in turn.
  [[nodiscard]] std::span<const Vertex> vertices() const { return vertices_; }

  /// Returns the given shapes, in the given order.
  [[nodiscard]] Polygons select(const std::vector<Index>& shapes) const;

  /// Returns the planar area of each shape less its holes, in the square of the coordinates' unit.
  [[nodiscard]] Eigen::VectorXd areas() const;
  /// Returns the areas of shapes whose longitudes and latitudes are joined by great circles, in the square of the
  /// radius's unit.
  [[nodiscard]] Eigen::VectorXd areas(Sphere sphere) const;
  /// Returns the planar centroid of each shape's largest ring, as a size() x 2 matrix. A shape without rings gets NaN.
  [[nodiscard]] Eigen::MatrixXd label_points() const;

 private:
  detail::LargeVector<Vertex> vertices_;
  detail::LargeVector<Index> ring_starts_{0};
  detail::LargeVector<Index> shape_starts_{0};
};

namespace detail::rings {

/// Calls visit(ring, starts_part) with the closed rings of a shape as files want them: each part anticlockwise, and
/// then its holes clockwise.
void for_each_ring(const Polygons& polygons, Index shape, FunctionRef<void(const Ring&, bool)> visit);

}  // namespace detail::rings
}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geometry/impl/polygons.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
