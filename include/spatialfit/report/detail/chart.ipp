#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/report/detail/chart.hpp>
#include <spatialfit/report/detail/raster.hpp>

namespace spatialfit::detail::plot {

// These lengths are in pixels.
inline constexpr double margin = 14.0;
inline constexpr double x_tick_spacing = 45.0;  // Ticks lie at least this far apart, so that their labels have room.
inline constexpr double y_tick_spacing = 35.0;
inline constexpr Interval side_lengths{240, 4000};  // The least holds the axes, and the most bounds the file's size.
inline constexpr double title_height = 34.0;
inline constexpr double bar_width = 10.0;

inline std::string stroked(const svg::Path& path, const Key& key) {
  if (key.mark == Mark::Patch) return path.stroke(grey, 11.0) + path.stroke(key.colour, 10.0);
  if (key.mark == Mark::Dot) return path.stroke(key.colour, 6.0, round_caps);
  if (key.mark == Mark::Dashes) return path.stroke(key.colour, 1.0, "stroke-dasharray='4 3'");
  return path.stroke(key.colour, 2.0, "stroke-linejoin='round'");
}

SPATIALFIT_INLINE PlotOptions labelled(PlotOptions options, std::string_view title, std::string_view x,
                                       std::string_view y) {
  if (options.title.empty()) options.title = title;
  if (options.x_label.empty()) options.x_label = x;
  if (options.y_label.empty()) options.y_label = y;
  return options;
}

SPATIALFIT_INLINE Chart::Chart(PlotOptions options, Frame frame)
    : options_{std::move(options)}, frame_{std::move(frame)} {
  check_within("PlotOptions", "width", options_.width, side_lengths);
  check_within("PlotOptions", "height", options_.height, side_lengths);
  down_ = {legend(frame_.legend).bottom, options_.height - 46.0};
  const Interval x = frame_.x;
  const Interval y = frame_.y;
  const double right = options_.width - margin - (has_colour_bar() ? 14.0 + bar_width + widest(colour_ticks()) : 4.0);
  for (int pass = 0; pass < 2; ++pass) {  // Keeping the aspect may change the labels, and so the room they need.
    across_ = {std::min(34.0 + widest(y_ticks()), right - 40.0), right};
    if (frame_.aspect) keep_aspect(x, y);
  }
}

SPATIALFIT_INLINE Chart::Legend Chart::legend(const std::vector<Key>& keys) const {
  constexpr double line_height = 16.0;
  Legend laid_out{"", title_height};
  if (keys.empty()) return laid_out;
  double left = margin;
  for (const Key& key : keys) {
    const std::string label = svg::shorten(key.label, 11, options_.width - 2 * margin - 22.0);
    const double width = 22.0 + svg::text_width(label, 11);
    if (left > margin && left + width > options_.width - margin) {
      left = margin;
      laid_out.bottom += line_height;
    }
    const double y = laid_out.bottom + 4.0;
    svg::Path sample;
    key.mark == Mark::Dot ? sample.dot(left + 9.0, y) : sample.move(left, y).line(left + 18.0, y);
    laid_out.markup += stroked(sample, key) + svg::text(left + 22.0, y + 4.0, label);
    left += width + 10.0;
  }
  laid_out.bottom += line_height + 2.0;
  return laid_out;
}

SPATIALFIT_INLINE void Chart::keep_aspect(Interval x, Interval y) {
  const double per_pixel = std::max(x.width() * *frame_.aspect / across_.width(), y.width() / down_.width());
  const auto widened = [](Interval range, double width) {
    return Interval{range.lower - (width - range.width()) / 2, range.upper + (width - range.width()) / 2};
  };
  frame_.x = widened(x, per_pixel * across_.width() / *frame_.aspect);
  frame_.y = widened(y, per_pixel * down_.width());
}

SPATIALFIT_INLINE std::vector<Tick> Chart::x_ticks() const {
  const double room = std::max(x_tick_spacing, 14.0 + widest(ticks(frame_.x, across_.width() / x_tick_spacing)));
  return ticks(frame_.x, across_.width() / room);
}

SPATIALFIT_INLINE std::vector<Tick> Chart::y_ticks() const { return ticks(frame_.y, down_.width() / y_tick_spacing); }

SPATIALFIT_INLINE std::vector<Tick> Chart::colour_ticks() const {
  return ticks(frame_.colours->range(), down_.width() / y_tick_spacing);
}

SPATIALFIT_INLINE void Chart::note(std::string_view text) { notes_ += message(notes_.empty() ? "" : "; ", text); }

SPATIALFIT_INLINE void Chart::note_left_out(Index count) {
  if (count > 0) note(message(count, " missing or infinite, not shown"));
}

SPATIALFIT_INLINE void Chart::scatter(VectorView x, VectorView y, std::string_view colour) {
  constexpr Index drawn_singly = 1500;  // More would mostly hide each other.
  constexpr std::size_t shades = 5;
  Raster cells{across_, down_, 3.0};
  std::array<svg::Path, shades> dots;
  Index left_out = 0;
  for (Index i = 0; i < x.size(); ++i) {
    if (!drawable(x[i]) || !drawable(y[i])) {
      ++left_out;
    } else if (x.size() <= drawn_singly) {
      dots[2].dot(px(x[i]), py(y[i]));
    } else {
      cells.add(px(x[i]), py(y[i]));
    }
  }
  note_left_out(left_out);
  const double base = std::max(2.0, std::pow(static_cast<double>(x.size()) / 1000.0, 1.0 / (shades - 1)));
  for (Index row = 0; row < cells.rows(); ++row) {
    for (Index column = 0; column < cells.cols(); ++column) {
      if (cells.count(row, column) == 0.0) continue;
      const auto shade = static_cast<std::size_t>(std::log(cells.count(row, column)) / std::log(base));
      const svg::Point centre = cells.position(static_cast<double>(row) + 0.5, static_cast<double>(column) + 0.5);
      dots[std::min(shade, shades - 1)].dot(centre.x, centre.y);
    }
  }
  for (std::size_t shade = 0; shade < shades; ++shade) {
    const double opacity = 0.36 + 0.16 * static_cast<double>(shade);
    add(dots[shade].stroke(colour, x.size() <= 300 ? 6.0 : 4.0, message(round_caps, " opacity='", opacity, '\'')));
  }
}

SPATIALFIT_INLINE void Chart::curve(VectorView x, VectorView y, const Key& key) {
  svg::Path path;
  svg::Point last{nan, nan};
  for (Index i = 0; i < x.size(); ++i) {
    if (!drawable(x[i]) || !drawable(y[i])) {
      last = {nan, nan};
      continue;
    }
    const svg::Point point{px(x[i]), py(y[i])};
    if (key.mark == Mark::Dot) {
      path.dot(point.x, point.y);
    } else if (std::isnan(last.x)) {
      path.move(point.x, point.y);
    } else if (i + 1 == x.size() || std::max(std::abs(point.x - last.x), std::abs(point.y - last.y)) >= 0.5) {
      path.line(point.x, point.y);
    } else {
      continue;
    }
    last = point;
  }
  add(stroked(path, key));
}

SPATIALFIT_INLINE void Chart::rule(double x, double y, double slope, const Key& key) {
  if (std::abs(slope) * frame_.x.width() > frame_.y.width()) {
    const Eigen::VectorXd up = even_steps(2, frame_.y);
    return curve(view(up).map([=](double end) { return x + (end - y) / slope; }), up, key);
  }
  const Eigen::VectorXd across = even_steps(2, frame_.x);
  curve(across, view(across).map([=](double end) { return y + (end - x) * slope; }), key);
}

SPATIALFIT_INLINE std::string Chart::axes() const {
  svg::Path grid;
  std::string labels;
  for (const Tick& tick : x_ticks()) {
    grid.move(px(tick.value), down_.lower).line(px(tick.value), down_.upper + 4.0);
    labels += svg::text(px(tick.value), down_.upper + 16.0, tick.label, "text-anchor='middle'");
  }
  for (const Tick& tick : y_ticks()) {
    grid.move(across_.lower - 4.0, py(tick.value)).line(across_.upper, py(tick.value));
    labels += svg::text(across_.lower - 7.0, py(tick.value) + 4.0, tick.label, "text-anchor='end'");
  }
  const std::string centred = "text-anchor='middle' font-size='12'";
  labels += svg::text(across_.lower + across_.width() / 2, down_.upper + 35.0,
                      svg::shorten(options_.x_label, 12, across_.width()), centred);
  labels += svg::text(-down_.lower - down_.width() / 2, 19.0, svg::shorten(options_.y_label, 12, down_.width()),
                      centred + " transform='rotate(-90)'");
  return grid.stroke("#e8e8e8", 1.0) + labels;
}

SPATIALFIT_INLINE std::string Chart::colour_bar() const {
  if (!has_colour_bar()) return {};
  const ColourScale& scale = *frame_.colours;
  const double left = across_.upper + 10.0;
  std::string bar;
  for (int level = ColourScale::levels - 1; level >= 0; --level) {  // Each overlaps the last, to leave no seam.
    const double height = down_.width() * (level + 1) / ColourScale::levels;
    bar += svg::rectangle(left, down_.upper - height, bar_width, height, message("fill='", scale.colour(level), '\''));
  }
  for (const Tick& tick : colour_ticks()) {
    const double y = down_.upper - down_.width() * (tick.value - scale.range().lower) / scale.range().width();
    bar += svg::text(left + bar_width + 4.0, y + 4.0, tick.label);
  }
  return bar;
}

SPATIALFIT_INLINE Plot Chart::finish() const {
  std::vector<Key> drawn;
  for (const Key& key : frame_.legend) {
    if (marks_.find(message('\'', key.colour, '\'')) != std::string::npos) drawn.push_back(key);
  }
  const std::string x = svg::pixels(across_.lower);
  const std::string y = svg::pixels(down_.lower);
  const std::string width = svg::pixels(across_.width());
  const std::string height = svg::pixels(down_.width());
  const std::string clipped_marks =
      message("<svg x='", x, "' y='", y, "' width='", width, "' height='", height, "' viewBox='",
              message(x, ' ', y, ' ', width, ' ', height), "'>\n", marks_, "</svg>\n");
  const std::string body = message(
      svg::text(margin, 22.0, svg::shorten(options_.title, 15, options_.width - 2 * margin),
                "font-size='14' font-weight='bold'"),
      legend(drawn).markup, axes(), clipped_marks,
      svg::rectangle(across_.lower, down_.lower, across_.width(), down_.width(), "fill='none' stroke='#999'"),
      colour_bar(), svg::text(options_.width - 4.0, options_.height - 2.0, notes_, "text-anchor='end' font-size='9'"));
  return {svg::document(options_.width, options_.height, options_.title, body), options_.width, options_.height};
}

}  // namespace spatialfit::detail::plot
