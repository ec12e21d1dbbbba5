/// The summary of a fit describes its weights in a few words.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <string>

#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/weights/weight_matrix.hpp>

namespace spatialfit {

namespace detail {
[[nodiscard]] inline std::string style_text(Style style) {
  return style == Style::Row ? "row-standardised" : message(to_string(style), " style");
}
}  // namespace detail

/// Returns a line such as "row-standardised, 49 units, 230 links".
[[nodiscard]] inline std::string describe(const Weights& weights) {
  using detail::counted, detail::message;
  const Index islands = std::ssize(weights.islands());
  return message(detail::style_text(weights.style()), ", ", counted(weights.size(), "unit"), ", ",
                 counted(weights.neighbours().link_count(), "link"),
                 islands > 0 ? message(", ", counted(islands, "island"), " with a zero lag") : "");
}

}  // namespace spatialfit

#include <spatialfit/core/detail/epilogue.hpp>
