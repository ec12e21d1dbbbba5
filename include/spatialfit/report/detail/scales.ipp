#pragma once

#include <algorithm>
#include <charconv>
#include <span>

#include <spatialfit/data/detail/grouping.hpp>
#include <spatialfit/report/detail/scales.hpp>
#include <spatialfit/report/detail/svg.hpp>

namespace spatialfit::detail::plot {

SPATIALFIT_INLINE std::vector<Index> ascending_rows(VectorView values) {
  std::vector<Index> rows;
  for (Index i = 0; i < values.size(); ++i) {
    if (drawable(values[i])) rows.push_back(i);
  }
  sort_rows(rows, values);
  return rows;
}

SPATIALFIT_INLINE Eigen::VectorXd even_steps(Index count, Interval range) {
  Eigen::VectorXd values(count);
  for (Index i = 0; i < count; ++i)
    values[i] = std::lerp(range.lower, range.upper, static_cast<double>(i) / static_cast<double>(count - 1));
  return values;
}

SPATIALFIT_INLINE Interval extent(MatrixView values) {
  Interval range{infinity, -infinity};
  for (Index j = 0; j < values.cols(); ++j) {
    for (Index i = 0; i < values.rows(); ++i) range = including(range, values(i, j));
  }
  return range.lower <= range.upper ? range : Interval{};
}

SPATIALFIT_INLINE Interval including(Interval range, double value) {
  return drawable(value) ? Interval{std::min(range.lower, value), std::max(range.upper, value)} : range;
}

SPATIALFIT_INLINE Interval padded(Interval range, double share) {
  const double size = std::max(std::abs(range.lower), std::abs(range.upper));
  if (size < 1e-150) return {-1.0, 1.0};
  constexpr double resolution = 1e-13;  // In a narrower range, ticks would differ by rounding alone.
  const double padding = range.width() > resolution * size ? share * range.width() : 0.1 * size;
  return {range.lower - padding, range.upper + padding};
}

SPATIALFIT_INLINE std::string short_number(double value, int digits) {
  std::array<char, 40> buffer{};
  const double size = std::abs(value);
  if (size >= 1.0 && size < 1e7) digits = std::max(digits, 1 + static_cast<int>(std::log10(size + 0.5)));
  char* first = buffer.data();
  return {first, std::to_chars(first, first + buffer.size(), value + 0.0, std::chars_format::general, digits).ptr};
}

SPATIALFIT_INLINE std::vector<Tick> ticks(Interval range, double most) {
  const double least_step = range.width() / std::max(most, 2.5);
  const double power = std::pow(10.0, std::floor(std::log10(least_step)));
  const double ratio = least_step / power;
  const double step = power * (ratio <= 1.0 ? 1.0 : (ratio <= 2.0 ? 2.0 : (ratio <= 5.0 ? 5.0 : 10.0)));
  const double size = std::max(std::abs(range.lower), std::abs(range.upper));
  const int digits = std::clamp(2 + static_cast<int>(std::log10(size / step)), 1, 16);
  std::vector<Tick> marks;
  const double first = std::ceil(range.lower / step);
  for (int k = 0; k <= 2 * most + 4 && (first + k) * step <= range.upper; ++k) {
    marks.push_back({(first + k) * step, short_number((first + k) * step, digits)});
  }
  return marks;
}

SPATIALFIT_INLINE double widest(const std::vector<Tick>& marks) {
  double width = 0.0;
  for (const Tick& mark : marks) width = std::max(width, svg::text_width(mark.label, 11));
  return width;
}

SPATIALFIT_INLINE ColourScale::ColourScale(VectorView values, bool diverging)
    : range_{extent(values)}, diverging_{diverging} {
  if (diverging) range_ = including(including(range_, -range_.lower), -range_.upper);
  range_ = padded(range_, 0.0);
}

SPATIALFIT_INLINE int ColourScale::level(double value) const {
  if (!drawable(value)) return missing;
  if (has_classes()) return static_cast<int>(value);
  return static_cast<int>(std::clamp((value - range_.lower) / range_.width() * levels, 0.0, levels - 1.0));
}

SPATIALFIT_INLINE std::string ColourScale::colour(int level) const {
  if (level == missing) return "#bbb";
  if (has_classes()) return palette_[std::min<Index>(level, std::ssize(palette_) - 1)];
  constexpr std::array<unsigned, 9> viridis{0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c,
                                            0x28ae80, 0x5ec962, 0xaddc30, 0xfde725};
  constexpr std::array<unsigned, 5> blue_to_red{0x004a80, 0x62a8d6, 0xf7f7f7, 0xf0a060, 0x9c3400};
  const std::span<const unsigned> stops = diverging_ ? std::span<const unsigned>{blue_to_red} : viridis;
  const double position = level / (levels - 1.0) * static_cast<double>(stops.size() - 1);
  const std::size_t below = std::min(static_cast<std::size_t>(position), stops.size() - 2);
  std::string text = "#";
  for (const unsigned shift : {16U, 8U, 0U}) {
    const double from = stops[below] >> shift & 255U;
    const double to = stops[below + 1] >> shift & 255U;
    const long channel = std::lround(std::lerp(from, to, position - static_cast<double>(below)));
    for (const long digit : {channel / 16, channel % 16}) text += "0123456789abcdef"[digit];
  }
  return text;
}

}  // namespace spatialfit::detail::plot
