/// A plot is a standalone SVG document, which needs no fonts, scripts or other files.
/// Plots leave out points that are missing or infinite, and say how many. Their size is bounded by their width and
/// height, not by the data: marks that would fall on the same few pixels are drawn once.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <filesystem>
#include <string>
#include <vector>

#include <spatialfit/core/types.hpp>

namespace spatialfit {

/// Where a text is empty, the plot uses its own. Any text is safe, since it is escaped.
struct PlotOptions {
  std::string title{};
  std::string x_label{};
  std::string y_label{};
  int width = 480;   ///< The width is from 240 to 4,000 pixels.
  int height = 380;  ///< The height is from 240 to 4,000 pixels.
};

struct Plot {
  std::string svg{};
  int width = 0;
  int height = 0;
};

/// Sets several plots out as one, in rows of `columns`.
[[nodiscard]] Plot panels(const std::vector<Plot>& plots, Index columns = 2);

void write_svg(const std::filesystem::path& path, const Plot& plot);

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/report/impl/plot.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
