#pragma once

#include <algorithm>
#include <ostream>

#include <spatialfit/report/detail/summary_blocks.hpp>
#include <spatialfit/report/detail/text_layout.hpp>
#include <spatialfit/report/weights_text.hpp>
#include <spatialfit/weights/description.hpp>

namespace spatialfit {
namespace detail {

inline std::string island_list(const WeightsSummary& facts) {
  constexpr std::size_t most = 10;
  if (facts.islands.empty()) return "none";
  std::string text = message(facts.islands.size(), facts.island_ids.empty() ? " (rows " : " (ids ");
  for (std::size_t k = 0; k < std::min(most, facts.islands.size()); ++k) {
    text += message(k == 0 ? "" : ", ", facts.island_ids.empty() ? message(facts.islands[k]) : facts.island_ids[k]);
  }
  return text + (facts.islands.size() > most ? ", ...)" : ")");
}

/// Shows how many units have each number of neighbours, if that fits on a line or so.
inline std::string neighbour_counts(const WeightsSummary& facts) {
  std::vector<TextColumn> columns{{{"Neighbours", "Units"}, false}};
  for (std::size_t k = 0; k < facts.units_by_count.size(); ++k) {
    if (facts.units_by_count[k] > 0) columns.push_back({{message(k), message(facts.units_by_count[k])}, true});
  }
  constexpr std::size_t most_counts = 20;
  return columns.size() > 1 + most_counts ? "" : message('\n', lay_out_text(columns));
}

}  // namespace detail

SPATIALFIT_INLINE std::ostream& operator<<(std::ostream& out, const WeightsSummary& facts) {
  using detail::fact_line, detail::message;
  const auto number = [digits = detail::stream_digits(out)](double value) {
    return detail::format_number(value, digits);
  };
  const char* const symmetry = facts.symmetric              ? "symmetric"
                               : facts.similar_to_symmetric ? "asymmetric, but similar to a symmetric matrix"
                               : facts.base_symmetric       ? "asymmetric, from symmetric links"
                                                            : "asymmetric";
  return out << message("Spatial weights, ", detail::style_text(facts.style), "\n\n")
             << fact_line("Units", message(facts.units)) << fact_line("Links", message(facts.links))
             << fact_line("Neighbours", message(facts.min_neighbours, " to ", facts.max_neighbours, ", mean ",
                                                number(facts.mean_neighbours)))
             << fact_line("Islands", detail::island_list(facts)) << fact_line("Components", message(facts.components))
             << fact_line("Symmetry", symmetry)
             << fact_line("S0, S1, S2",
                          message(number(facts.sums.s0), ", ", number(facts.sums.s1), ", ", number(facts.sums.s2)))
             << detail::neighbour_counts(facts);
}

SPATIALFIT_INLINE std::ostream& operator<<(std::ostream& out, const Weights& weights) {
  return out << summary(weights) << detail::warning_block(weights.neighbours().warnings());
}

SPATIALFIT_INLINE std::ostream& operator<<(std::ostream& out, const Neighbours& neighbours) {
  return out << Weights{neighbours, Style::Raw, Islands::ZeroLag};
}

}  // namespace spatialfit
