#pragma once

#include <algorithm>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/io/detail/text.hpp>
#include <spatialfit/report/detail/svg.hpp>
#include <spatialfit/report/plot.hpp>

namespace spatialfit {

SPATIALFIT_INLINE Plot panels(const std::vector<Plot>& plots, Index columns) {
  detail::check_at_least("panels", "the number of plots", std::ssize(plots), 1);
  detail::check_at_least("panels", "columns", columns, 1);
  Plot whole;
  std::string body;
  int left = 0;
  int top = 0;
  for (Index k = 0; k < std::ssize(plots); ++k) {
    if (k % columns == 0) {
      left = 0;
      top = whole.height;
    }
    body += detail::message("<g transform='translate(", left, ' ', top, ")'>\n", plots[k].svg, "</g>\n");
    left += plots[k].width;
    whole.width = std::max(whole.width, left);
    whole.height = std::max(whole.height, top + plots[k].height);
  }
  whole.svg = detail::svg::document(whole.width, whole.height, "", body);
  return whole;
}

SPATIALFIT_INLINE void write_svg(const std::filesystem::path& path, const Plot& plot) {
  detail::write_bytes(path, plot.svg);
}

}  // namespace spatialfit
