/// The Delaunay triangulation in the plane, by divide and conquer: the left and the right half of the points are
/// triangulated, and then stitched together from their lower common tangent upwards. It takes O(n log n) time for any
/// input. The predicates are exact, so points on one line or one circle need no special care.
#pragma once

#include <span>
#include <utility>
#include <vector>

#include <spatialfit/geometry/detail/predicates.hpp>

namespace spatialfit::detail {

/// Each edge is stored as two darts, e and reversed(e), and the darts that leave a point form a ring around it.
class Triangulation {
 public:
  static constexpr int none = -1;

  /// The points must be distinct, ordered by x and then by y, and scaled as the predicates ask. They are not copied.
  explicit Triangulation(std::span<const Vertex> points) : points_{points} {
    darts_.reserve(6 * points.size());
    if (points.size() > 1) build(0, static_cast<int>(points.size()));
  }

  /// Darts are numbered below this count. One that is not in use has the origin `none`.
  [[nodiscard]] int dart_count() const { return static_cast<int>(darts_.size()); }
  [[nodiscard]] static int reversed(int e) { return e ^ 1; }
  [[nodiscard]] int origin(int e) const { return darts_[e].origin; }
  [[nodiscard]] int target(int e) const { return origin(reversed(e)); }
  /// Returns the dart that follows e around the face on its left.
  [[nodiscard]] int following(int e) const { return darts_[reversed(e)].clockwise; }

  /// Returns the third corner of the triangle on the left of e, or `none` if the outside lies there.
  [[nodiscard]] int apex(int e) const {
    const int corner = target(following(e));
    return is_left(corner, e) ? corner : none;
  }

 private:
  struct Dart {
    int origin;
    int anticlockwise;
    int clockwise;
  };

  /// These two darts of a convex hull leave its first point anticlockwise and its last point clockwise.
  struct Hull {
    int from_first;
    int from_last;
  };

  [[nodiscard]] bool is_left(int point, int e) const {
    return point != origin(e) && point != target(e) &&
           turn_sign(points_[origin(e)], points_[target(e)], points_[point]) > 0.0;
  }

  [[nodiscard]] bool encircles(int a, int b, int c, int point) const {
    return point != a && point != b && point != c && in_circle(points_[a], points_[b], points_[c], points_[point]);
  }

  int add_edge(int from, int to) {
    if (unused_.empty()) {
      unused_.push_back(dart_count());
      darts_.resize(darts_.size() + 2);
    }
    const int e = unused_.back();
    unused_.pop_back();
    darts_[e] = {from, e, e};
    darts_[reversed(e)] = {to, reversed(e), reversed(e)};
    return e;
  }

  /// Joins the rings of a and b if they are two, and parts them if they are one.
  void splice(int a, int b) {
    std::swap(darts_[a].anticlockwise, darts_[b].anticlockwise);
    darts_[darts_[a].anticlockwise].clockwise = a;
    darts_[darts_[b].anticlockwise].clockwise = b;
  }

  /// Adds a dart from the target of a to the origin of b, so that all three have one face on their left.
  int connect(int a, int b) {
    const int e = add_edge(target(a), origin(b));
    splice(e, following(a));
    splice(reversed(e), b);
    return e;
  }

  void remove_edge(int e) {
    for (const int dart : {e, reversed(e)}) {
      splice(dart, darts_[dart].clockwise);
      darts_[dart].origin = none;
    }
    unused_.push_back(e);
  }

  Hull build(int begin, int end) {
    if (end - begin > 3) {
      const int middle = begin + (end - begin) / 2;
      const Hull left = build(begin, middle);
      return merge(left, build(middle, end));
    }
    const int a = add_edge(begin, begin + 1);
    if (end - begin == 2) return {a, reversed(a)};
    const int b = add_edge(begin + 1, begin + 2);
    splice(reversed(a), b);
    const double turn = turn_sign(points_[begin], points_[begin + 1], points_[begin + 2]);
    const int c = turn == 0.0 ? none : connect(b, a);
    return turn < 0.0 ? Hull{reversed(c), c} : Hull{a, reversed(b)};
  }

  /// Adds the lower common tangent of two hulls, from right to left. The two darts leave the points that face each
  /// other.
  int add_lower_tangent(int left, int right) {
    while (true) {
      if (is_left(origin(right), left)) {
        left = following(left);
      } else if (is_left(origin(left), reversed(right))) {
        right = darts_[reversed(right)].anticlockwise;
      } else {
        return connect(reversed(right), left);
      }
    }
  }

  /// Turns from `start`, which leaves one end of `base`, and removes the edges that the other half has made wrong.
  /// Returns the dart to the point that could form the next triangle on `base`, or `none`.
  int candidate(int base, int start, int Dart::*step) {
    int e = darts_[start].*step;
    if (!is_left(target(e), reversed(base))) return none;
    while (encircles(target(base), origin(base), target(e), target(darts_[e].*step))) {
      remove_edge(std::exchange(e, darts_[e].*step));
    }
    return is_left(target(e), reversed(base)) ? e : none;
  }

  Hull merge(Hull left, Hull right) {
    int base = add_lower_tangent(left.from_last, right.from_first);
    const Hull whole{target(base) == origin(left.from_first) ? reversed(base) : left.from_first,
                     origin(base) == origin(right.from_last) ? base : right.from_last};
    while (true) {
      const int l = candidate(base, reversed(base), &Dart::anticlockwise);
      const int r = candidate(base, base, &Dart::clockwise);
      if (l == none && r == none) return whole;
      const bool right_wins = l == none || (r != none && encircles(target(l), origin(l), origin(r), target(r)));
      base = right_wins ? connect(r, reversed(base)) : connect(reversed(base), reversed(l));
    }
  }

  std::span<const Vertex> points_;
  std::vector<Dart> darts_;
  std::vector<int> unused_;
};

}  // namespace spatialfit::detail
