/// This is the list of the functions that a formula may call, with the names of their arguments in R's order. Summaries
/// always skip missing entries, so they take na.rm and ignore it.
#pragma once

#include <array>

#include <spatialfit/data/detail/functions/bases.hpp>
#include <spatialfit/data/detail/functions/text.hpp>

namespace spatialfit::detail::evaluation {

struct Function {
  std::string_view name;
  std::string_view parameters;
  Value (*apply)(const Call&);
};

inline Value unchanged(const Call& call) { return call.value("x"); }

inline constexpr auto functions = std::to_array<Function>({
    {"I", "x", unchanged},
    {"offset", "x", unchanged},
    {"identity", "x", unchanged},
    {"as.vector", "x", unchanged},
    {"drop", "x", unchanged},
    {"log", "x, base", logarithm},
    {"logb", "x, base", logarithm},
    {"round", "x, digits", rounding},
    {"signif", "x, digits", rounding},
    {"atan2", "y, x", angle},
    {"pmin", "..., na.rm", parallel_extreme},
    {"pmax", "..., na.rm", parallel_extreme},
    {"ifelse", "test, yes, no", if_else},
    {"xor", "x, y", exclusive_or},
    {"is.na", "x", presence},
    {"is.finite", "x", presence},

    {"c", "...", concatenation},
    {"seq", "from, to, by, length.out", sequence},
    {"rev", "x", rearranged},
    {"sort", "x, decreasing", rearranged},
    {"diff", "x", rearranged},
    {"unique", "x", distinct_entries},
    {"levels", "x", distinct_entries},
    {"length", "x", entry_count},
    {"min", "..., na.rm", pooled_summary},
    {"max", "..., na.rm", pooled_summary},
    {"range", "..., na.rm", pooled_summary},
    {"sum", "..., na.rm", pooled_summary},
    {"mean", "x, trim, na.rm", sample_summary},
    {"median", "x, na.rm", sample_summary},
    {"sd", "x, na.rm", sample_summary},
    {"var", "x, na.rm", sample_summary},
    {"IQR", "x, na.rm", sample_summary},
    {"mad", "x, na.rm", sample_summary},
    {"quantile", "x, probs, na.rm, names", sample_summary},
    {"weighted.mean", "x, w, na.rm", weighted_mean},

    {"factor", "x, levels, labels, ordered", make_factor},
    {"ordered", "x, levels, labels", make_factor},
    {"as.factor", "x", make_factor},
    {"as.ordered", "x", make_factor},
    {"droplevels", "x", make_factor},
    {"relevel", "x, ref", relevel},
    {"interaction", "..., drop, sep, lex.order", interaction},
    {"C", "object, contr, how.many, base", with_contrasts},
    {"cut", "x, breaks, labels, include.lowest, right, dig.lab, ordered_result", cut},
    {"findInterval", "x, vec", find_interval},

    {"as.numeric", "x", to_numbers},
    {"as.double", "x", to_numbers},
    {"as.integer", "x", to_numbers},
    {"as.logical", "x", to_logical},
    {"as.character", "x", edited_text},
    {"tolower", "x", edited_text},
    {"toupper", "x", edited_text},
    {"trimws", "x", edited_text},
    {"substr", "x, start, stop", edited_text},
    {"substring", "x, first, last", edited_text},
    {"nchar", "x", text_property},
    {"startsWith", "x, prefix", text_property},
    {"endsWith", "x, suffix", text_property},
    {"paste", "..., sep", pasted},
    {"paste0", "...", pasted},

    {"scale", "x, center, scale", standardised},
    {"poly", "x, ..., degree, raw, simple", polynomial},
    {"polym", "x, ..., degree, raw", polynomial},
    {"ns", "x, df, knots, intercept, Boundary.knots", spline},
    {"bs", "x, df, knots, degree, intercept, Boundary.knots", spline},
    {"cbind", "...", column_bind},
});

/// Names a function only where the name is surely a slip for it, since a near name is mostly another function.
inline std::string function_hint(std::string_view name, const std::vector<std::string>& known) {
  if (name == "ln") return "did you mean 'log'?";
  if (name == "logit") return "did you mean 'qlogis'?";
  if (name == "lag" || name == "lag.listw") return "the spatial lags of terms come from the option durbin";
  if (name == "s" || name == "te" || name == "lo" || name == "rcs") return "ns() and bs() give splines";
  if (name.starts_with("contr.")) return "contrasts are chosen as in C(soil, sum)";
  const std::string folded = fold_name(name);
  for (const std::string& candidate : known) {
    const std::string other = fold_name(candidate);
    const bool cut_short = folded.size() >= 3 && other.size() == folded.size() + 1 && other.starts_with(folded);
    if (other == folded || cut_short) return message("did you mean ", quote(candidate), '?');
  }
  return "the manual's page on formulas lists the functions, and any other can be added to the table as a column";
}

inline void require_function(const Expression& call) {
  std::vector<std::string> known;
  known.reserve(elementary_functions.size() + functions.size());
  for (const ElementaryFunction& function : elementary_functions) known.emplace_back(function.name);
  for (const Function& function : functions) known.emplace_back(function.name);
  const std::string_view name = function_name(call);
  if (std::find(known.begin(), known.end(), name) != known.end()) return;
  fail(call, message("the function ", quote(name), " is unknown; ", function_hint(name, known)));
}

inline Value called(const Expression& call, Scope& scope) {
  const std::string_view name = function_name(call);
  for (const ElementaryFunction& function : elementary_functions) {
    if (function.name == name) return mapped(Call{call, "x", scope}.numbers("x"), function.apply);
  }
  for (const Function& function : functions) {
    if (function.name == name) return function.apply(Call{call, function.parameters, scope});
  }
  fail(call, "the function is unknown");
}

}  // namespace spatialfit::detail::evaluation
