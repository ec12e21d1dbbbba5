/// Plots are made of these elements of SVG. Positions are in pixels, with y downwards.
#pragma once

#include <string>
#include <string_view>

#include <spatialfit/core/types.hpp>

namespace spatialfit::detail::svg {

struct Point {
  double x = 0.0;
  double y = 0.0;
};

/// Returns valid UTF-8 that XML reads as text, whatever the bytes were.
[[nodiscard]] std::string escape(std::string_view text);
/// Writes a position to a tenth of a pixel.
[[nodiscard]] std::string pixels(double value);

/// Returns a little over the width of the text in a sans-serif font of this size.
[[nodiscard]] double text_width(std::string_view text, double size);
/// Returns the text if it fits the width, and otherwise its start and an ellipsis.
[[nodiscard]] std::string shorten(std::string_view text, double size, double width);

/// `attributes` is markup, never a user's text.
[[nodiscard]] std::string text(double x, double y, std::string_view content, std::string_view attributes = {});
[[nodiscard]] std::string rectangle(double x, double y, double width, double height, std::string_view attributes);
[[nodiscard]] std::string document(int width, int height, std::string_view title, std::string_view body);

/// A path takes relative steps between points rounded to a tenth of a pixel, which is short and does not drift.
class Path {
 public:
  Path& move(double x, double y);
  Path& line(double x, double y);
  /// Adds a point that a round cap turns into a disc.
  Path& dot(double x, double y) { return move(x, y).line(x, y); }
  Path& close();

  [[nodiscard]] Index bytes() const { return std::ssize(data_); }
  /// Returns nothing if the path is empty.
  [[nodiscard]] std::string element(std::string_view attributes) const;
  [[nodiscard]] std::string stroke(std::string_view colour, double width, std::string_view attributes = {}) const;

 private:
  std::string data_;
  Point at_;
  Point start_;
};

}  // namespace spatialfit::detail::svg

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/report/detail/svg.ipp>
#endif
