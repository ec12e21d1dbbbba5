/// The two signs on which a Delaunay triangulation rests, computed without error. Each determinant is first taken in
/// plain arithmetic. Only if rounding could have changed its sign is it taken again as an exact sum of doubles.
/// Coordinates must be at most 1 in size, and either 0 or above 1e-45, so that no product overflows or underflows.
#pragma once

#include <cmath>
#include <cstddef>
#include <vector>

#include <spatialfit/geometry/polygons.hpp>

namespace spatialfit::detail {

/// A real number, held as a sum of doubles that ascend in size and have no binary place in common.
class ExactSum {
 public:
  /// Makes the difference a - b.
  explicit ExactSum(double a = 0.0, double b = 0.0) {
    add(a);
    add(-b);
  }

  /// Adds sign x a x b, where `sign` is 1 or -1. A fused multiply-add gives the rounding error of each product.
  ExactSum& add_product(double sign, const ExactSum& a, const ExactSum& b) {
    for (const double x : a.parts_) {
      for (const double y : b.parts_) {
        const double product = sign * x * y;
        add(std::fma(sign * x, y, -product));
        add(product);
      }
    }
    return *this;
  }

  /// Returns the largest part, which has the sign of the whole.
  [[nodiscard]] double leading() const { return parts_.empty() ? 0.0 : parts_.back(); }

 private:
  /// The value is carried up through the parts, and the rounding error of each addition stays behind.
  void add(double value) {
    if (value == 0.0) return;
    std::size_t kept = 0;
    for (const double part : parts_) {
      const double sum = value + part;
      const double from_part = sum - value;
      const double error = (value - (sum - from_part)) + (part - from_part);
      if (error != 0.0) parts_[kept++] = error;
      value = sum;
    }
    parts_.resize(kept);
    if (value != 0.0) parts_.push_back(value);
  }

  std::vector<double> parts_;
};

/// Both determinants round by less than this share of the sum of the sizes of their terms.
inline constexpr double determinant_rounding = 8 * epsilon;

/// The result is positive if a, b and c turn anticlockwise, negative if they turn clockwise, and 0 if they are in line.
[[nodiscard]] inline double turn_sign(Vertex a, Vertex b, Vertex c) {
  const double left = (a.x - c.x) * (b.y - c.y);
  const double right = (a.y - c.y) * (b.x - c.x);
  if (std::abs(left - right) >= determinant_rounding * (std::abs(left) + std::abs(right))) return left - right;
  return ExactSum{}
      .add_product(1.0, ExactSum{a.x, c.x}, ExactSum{b.y, c.y})
      .add_product(-1.0, ExactSum{a.y, c.y}, ExactSum{b.x, c.x})
      .leading();
}

/// Tells whether d is strictly inside the circle through a, b and c, which must turn anticlockwise. With d as the
/// origin, that is so if |a|^2 (b x c) + |b|^2 (c x a) + |c|^2 (a x b) is positive.
[[nodiscard]] inline bool in_circle(Vertex a, Vertex b, Vertex c, Vertex d) {
  const Vertex corners[] = {a, b, c, a, b};
  double sum = 0.0;
  double size = 0.0;
  for (const Vertex* p = corners; p != corners + 3; ++p) {
    const double squared_norm = square(p[0].x - d.x) + square(p[0].y - d.y);
    const double left = (p[1].x - d.x) * (p[2].y - d.y);
    const double right = (p[1].y - d.y) * (p[2].x - d.x);
    sum += squared_norm * (left - right);
    size += squared_norm * (std::abs(left) + std::abs(right));
  }
  if (std::abs(sum) >= determinant_rounding * size) return sum > 0.0;

  const ExactSum x[] = {ExactSum{a.x, d.x}, ExactSum{b.x, d.x}, ExactSum{c.x, d.x}};
  const ExactSum y[] = {ExactSum{a.y, d.y}, ExactSum{b.y, d.y}, ExactSum{c.y, d.y}};
  ExactSum exact;
  for (int i = 0; i < 3; ++i) {
    const int j = (i + 1) % 3;
    const int k = (i + 2) % 3;
    exact.add_product(1.0, ExactSum{}.add_product(1.0, x[i], x[i]).add_product(1.0, y[i], y[i]),
                      ExactSum{}.add_product(1.0, x[j], y[k]).add_product(-1.0, y[j], x[k]));
  }
  return exact.leading() > 0.0;
}

}  // namespace spatialfit::detail
