#pragma once

#include <algorithm>
#include <cmath>

#include <spatialfit/core/error.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/report/detail/svg.hpp>

namespace spatialfit::detail::svg {

/// A point far off the picture is pulled in, so that its digits stay few.
inline double rounded(double value) { return std::round(10.0 * std::clamp(value, -1e6, 1e6)) / 10.0; }

SPATIALFIT_INLINE std::string escape(std::string_view text) {
  std::string safe;
  while (!text.empty()) {
    const char32_t c = take_code_point(text).value_or(U'\uFFFD');
    if (c == U'&' || c == U'<' || c == U'>' || c == U'"' || c == U'\'') {
      safe += message("&#", static_cast<int>(c), ';');
    } else {
      append_utf8(safe, c < U' ' || c == 0xFFFE || c == 0xFFFF ? U' ' : c);  // XML cannot hold those.
    }
  }
  return safe;
}

SPATIALFIT_INLINE std::string pixels(double value) { return number_text(rounded(value) + 0.0); }

SPATIALFIT_INLINE double text_width(std::string_view text, double size) {
  constexpr double narrow_em = 0.36, capital_em = 0.72, other_em = 0.63;  // They err on the wide side.
  double ems = 0.0;
  while (!text.empty()) {
    const char32_t c = take_code_point(text).value_or(U'?');
    const bool narrow = std::u32string_view{U" .,:;'()-fijlrt"}.find(c) != std::u32string_view::npos;
    ems += c >= 0x2E80 ? 1.0 : (narrow ? narrow_em : (c >= U'A' && c <= U'Z' ? capital_em : other_em));
  }
  return ems * size;
}

SPATIALFIT_INLINE std::string shorten(std::string_view text, double size, double width) {
  if (text_width(text, size) <= width) return std::string{text};
  std::string_view rest = text;
  while (!rest.empty() && text_width(text.substr(0, text.size() - rest.size()), size) < width - 2.0 * size) {
    take_code_point(rest);
  }
  return message(text.substr(0, text.size() - rest.size()), "\xE2\x80\xA6");
}

SPATIALFIT_INLINE std::string text(double x, double y, std::string_view content, std::string_view attributes) {
  if (content.empty()) return {};
  return message("<text x='", pixels(x), "' y='", pixels(y), "' ", attributes, '>', escape(content), "</text>\n");
}

SPATIALFIT_INLINE std::string rectangle(double x, double y, double width, double height, std::string_view attributes) {
  return message("<rect x='", pixels(x), "' y='", pixels(y), "' width='", pixels(width), "' height='", pixels(height),
                 "' ", attributes, "/>\n");
}

SPATIALFIT_INLINE std::string document(int width, int height, std::string_view title, std::string_view body) {
  return message("<svg xmlns='http://www.w3.org/2000/svg' width='", width, "' height='", height, "' viewBox='0 0 ",
                 width, ' ', height, "' font-family='Helvetica, Arial, sans-serif' font-size='11' fill='#333'>\n",
                 title.empty() ? "" : message("<title>", escape(title), "</title>\n"),
                 rectangle(0, 0, width, height, "fill='#fff'"), body, "</svg>\n");
}

SPATIALFIT_INLINE Path& Path::move(double x, double y) {
  start_ = {rounded(x), rounded(y)};
  data_ += message('m', pixels(start_.x - at_.x), ' ', pixels(start_.y - at_.y));
  at_ = start_;
  return *this;
}

SPATIALFIT_INLINE Path& Path::line(double x, double y) {
  const Point to{rounded(x), rounded(y)};
  const Point step{to.x - at_.x, to.y - at_.y};
  data_ += step.y == 0.0 ? 'h' + pixels(step.x) : message('l', pixels(step.x), ' ', pixels(step.y));
  at_ = to;
  return *this;
}

SPATIALFIT_INLINE Path& Path::close() {
  data_ += 'z';
  at_ = start_;
  return *this;
}

SPATIALFIT_INLINE std::string Path::element(std::string_view attributes) const {
  return data_.empty() ? "" : message("<path ", attributes, " d='", data_, "'/>\n");
}

SPATIALFIT_INLINE std::string Path::stroke(std::string_view colour, double width, std::string_view attributes) const {
  return element(message("fill='none' stroke='", colour, "' stroke-width='", width, "' ", attributes));
}

}  // namespace spatialfit::detail::svg
