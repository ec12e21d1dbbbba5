/// Data become ranges, ticks and colours here. The colours were designed for colour-blind readers: those of Okabe and
/// Ito for series, and viridis (Smith and van der Walt, CC0) for values.
#pragma once

#include <array>
#include <cmath>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <spatialfit/linalg/detail/dense/view.hpp>

namespace spatialfit::detail::plot {

inline constexpr std::string_view blue = "#0072b2";
inline constexpr std::string_view red = "#d55e00";
inline constexpr std::string_view grey = "#777";
inline constexpr std::array<std::string_view, 7> series_colours{blue,      red,       "#009e73", "#cc79a7",
                                                                "#e69f00", "#56b4e9", "#000"};

/// A value can be drawn if it is finite, and small enough for its square to be.
[[nodiscard]] inline bool drawable(double value) { return std::abs(value) < 1e150; }

/// Returns the rows of the drawable values, from the least value to the greatest.
[[nodiscard]] std::vector<Index> ascending_rows(VectorView values);
/// Returns the drawable values, from the least to the greatest.
[[nodiscard]] inline Eigen::VectorXd sorted_values(VectorView values) { return values.gather(ascending_rows(values)); }

/// Returns `count` values at even steps from one end of the range to the other.
[[nodiscard]] Eigen::VectorXd even_steps(Index count, Interval range);

/// Returns the least and the greatest drawable value, or [0, 0] if there is none.
[[nodiscard]] Interval extent(MatrixView values);
[[nodiscard]] Interval including(Interval range, double value);
/// Widens the range by this share at each end. A range without width gets some.
[[nodiscard]] Interval padded(Interval range, double share = 0.05);

struct Tick {
  double value;
  std::string label;
};

/// Returns multiples of 1, 2 or 5 times a power of ten, with at most `most` steps in the range.
[[nodiscard]] std::vector<Tick> ticks(Interval range, double most);
/// Returns the width in pixels of the widest label.
[[nodiscard]] double widest(const std::vector<Tick>& marks);
/// Writes a number to this many significant digits.
[[nodiscard]] std::string short_number(double value, int digits = 3);

/// A scale turns values into a few dozen levels of colour, so that all marks of one level share one element.
class ColourScale {
 public:
  static constexpr int levels = 49;
  static constexpr int missing = levels;  ///< A value that cannot be drawn has this level, and is grey.

  /// A diverging scale is white at 0, and blue and red on either side.
  ColourScale(VectorView values, bool diverging);
  /// In a scale of classes, a value is the position of its colour in the palette.
  explicit ColourScale(std::vector<std::string> palette) : range_{0.0, levels}, palette_{std::move(palette)} {}

  [[nodiscard]] bool has_classes() const { return !palette_.empty(); }
  [[nodiscard]] Interval range() const { return range_; }
  [[nodiscard]] int level(double value) const;
  [[nodiscard]] std::string colour(int level) const;

 private:
  Interval range_;
  bool diverging_ = false;
  std::vector<std::string> palette_;
};

}  // namespace spatialfit::detail::plot

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/report/detail/scales.ipp>
#endif
