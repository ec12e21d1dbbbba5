/// From data to ranges, ticks and colours. The colours were designed for colour-blind readers: those of Okabe and Ito
/// for series, and viridis (Smith and van der Walt, CC0) for values.
#pragma once

#include <array>
#include <cmath>
#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/core/types.hpp>

namespace spatialfit::detail::plot {

inline constexpr std::string_view blue = "#0072b2";
inline constexpr std::string_view red = "#d55e00";
inline constexpr std::string_view grey = "#777";
inline constexpr std::array<std::string_view, 7> series_colours{blue,      red,       "#009e73", "#cc79a7",
                                                                "#e69f00", "#56b4e9", "#000"};

/// Finite, and small enough for its square to be.
[[nodiscard]] inline bool drawable(double value) { return std::abs(value) < 1e150; }

/// The rows of the drawable values, from the least value to the greatest.
[[nodiscard]] std::vector<Index> ascending_rows(VectorRef values);
/// The least and the greatest drawable value; [0, 0] if there is none.
[[nodiscard]] Interval extent(MatrixRef values);
[[nodiscard]] Interval including(Interval range, double value);
/// Wider by this share at each end. A range without width gets some.
[[nodiscard]] Interval padded(Interval range, double share = 0.05);

struct Tick {
  double value;
  std::string label;
};

/// Multiples of 1, 2 or 5 times a power of ten, with at most `most` steps in the range.
[[nodiscard]] std::vector<Tick> ticks(Interval range, double most);
/// The width in pixels of the widest label.
[[nodiscard]] double widest(const std::vector<Tick>& marks);
/// To this many significant digits.
[[nodiscard]] std::string short_number(double value, int digits = 3);

/// Values as a few dozen levels of colour, so that all marks of one level share one element.
class ColourScale {
 public:
  static constexpr int levels = 49;
  static constexpr int missing = levels;  ///< The level of a value that cannot be drawn: grey.

  /// A diverging scale is white at 0, and blue and red on either side.
  ColourScale(VectorRef values, bool diverging);

  [[nodiscard]] Interval range() const { return range_; }
  [[nodiscard]] int level(double value) const;
  [[nodiscard]] std::string colour(int level) const;

 private:
  Interval range_;
  bool diverging_;
};

}  // namespace spatialfit::detail::plot

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/report/detail/scales.ipp>
#endif
