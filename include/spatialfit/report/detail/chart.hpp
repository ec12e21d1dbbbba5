/// A chart is one pair of axes, with a title, a legend under it and perhaps a colour bar. The frame clips its marks.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/core/types.hpp>
#include <spatialfit/report/detail/scales.hpp>
#include <spatialfit/report/detail/svg.hpp>
#include <spatialfit/report/plot.hpp>

namespace spatialfit::detail::plot {

inline constexpr std::string_view round_caps = "stroke-linecap='round'";

enum class Mark { Dot, Line, Dashes, Patch };

struct Key {
  std::string label{};
  std::string_view colour = blue;
  Mark mark = Mark::Line;
};

struct Frame {
  Interval x{};
  Interval y{};
  std::vector<Key> legend{};       ///< A key is shown only if some mark has its colour.
  std::optional<double> aspect{};  ///< It is the length of a unit of x over that of y; the ranges widen to suit.
  std::optional<ColourScale> colours{};
};

/// Returns `options`, with these texts where it has none.
[[nodiscard]] PlotOptions labelled(PlotOptions options, std::string_view title, std::string_view x, std::string_view y);

class Chart {
 public:
  Chart(PlotOptions options, Frame frame);

  /// Returns the frame in the data's units. across() and down() give it in pixels.
  [[nodiscard]] const Frame& frame() const { return frame_; }
  [[nodiscard]] Interval across() const { return across_; }
  [[nodiscard]] Interval down() const { return down_; }
  [[nodiscard]] double px(double x) const {
    return across_.lower + (x - frame_.x.lower) / frame_.x.width() * across_.width();
  }
  [[nodiscard]] double py(double y) const {
    return down_.upper - (y - frame_.y.lower) / frame_.y.width() * down_.width();
  }

  void add(std::string_view markup) { marks_ += markup; }
  /// Adds a remark in the lower right corner.
  void note(std::string_view text);
  void note_left_out(Index count);

  /// Many points are gathered in small cells, darker where there are more.
  void scatter(VectorView x, VectorView y, std::string_view colour = blue);
  void curve(VectorView x, VectorView y, const Key& key);
  /// Draws the line through (x, y) with this slope, which may be infinite.
  void rule(double x, double y, double slope, const Key& key = {"", grey, Mark::Dashes});

  [[nodiscard]] Plot finish() const;

 private:
  struct Legend {
    std::string markup;
    double bottom;
  };

  [[nodiscard]] Legend legend(const std::vector<Key>& keys) const;
  void keep_aspect(Interval x, Interval y);
  [[nodiscard]] std::vector<Tick> x_ticks() const;
  [[nodiscard]] std::vector<Tick> y_ticks() const;
  [[nodiscard]] std::vector<Tick> colour_ticks() const;
  [[nodiscard]] std::string axes() const;
  [[nodiscard]] bool has_colour_bar() const { return frame_.colours && !frame_.colours->has_classes(); }
  [[nodiscard]] std::string colour_bar() const;

  PlotOptions options_;
  Frame frame_;
  Interval across_;
  Interval down_;
  std::string marks_;
  std::string notes_;
};

}  // namespace spatialfit::detail::plot

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/report/detail/chart.ipp>
#endif
