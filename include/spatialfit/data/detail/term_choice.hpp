/// A user chooses among the terms of a design as in R, by the right side of a formula.
#pragma once

#include <string_view>
#include <vector>

#include <spatialfit/data/design.hpp>

namespace spatialfit::detail {

/// Sets chosen[j] to 1 for each column of the terms that `text` names. It holds one term, or several joined by commas
/// or as in "~ x + log(z, 2)", "x * z" and ". - x", where '.' is every term but the intercept. Throws on an unknown
/// term.
void choose_terms(const Design& design, std::string_view text, std::vector<Index>& chosen);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/data/detail/term_choice.ipp>
#endif
