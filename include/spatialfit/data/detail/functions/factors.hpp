/// These functions of a formula make factors, order their levels and choose their contrasts.
#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <utility>

#include <spatialfit/data/detail/functions/summaries.hpp>

namespace spatialfit::detail::evaluation {

/// Leaves out the repeats, and any empty label.
inline std::vector<std::string> distinct(const std::vector<std::string>& labels) {
  NameIndex seen;
  std::vector<std::string> firsts;
  for (const std::string& label : labels) {
    if (!label.empty() && seen.add(label)) firsts.push_back(label);
  }
  return firsts;
}

/// Renames the levels, and merges those that get the same name.
inline Value relabelled(Value x, std::vector<std::string> labels) {
  std::vector<std::string> levels = distinct(labels);
  if (x.kind == Kind::Text) std::sort(levels.begin(), levels.end());
  x.labels = std::move(labels);
  x.column.clear();
  return with_levels(std::move(x), std::move(levels));
}

/// Returns "1", "2" and so on, each after the prefix.
inline std::vector<std::string> numbered(Index count, std::string_view prefix = "") {
  std::vector<std::string> labels(count);
  for (Index k = 0; k < count; ++k) labels[k] = message(prefix, k + 1);
  return labels;
}

/// Text gets the levels that it has entries for, and a factor keeps its own.
inline Value as_factor(const Call& call, Value x) {
  const bool was_factor = x.kind == Kind::Factor;
  x = as_labels(call.node(), std::move(x), call.data());
  x.kind = Kind::Factor;
  x.column.clear();
  return was_factor ? x : with_levels(x, used_levels(x));
}

/// Gives a factor the levels that it had when the call first met it, for a call that goes by their positions.
inline Value with_learnt_levels(const Call& call, const Value& x) {
  const Value learnt = call.learn([&] { return Value{.labels = x.labels}; });
  return with_known_levels(x, learnt.labels, deparse(call.node()), call.data());
}

inline Value with_first_level(const Value& x, Index position) {
  std::vector<std::string> levels = x.labels;
  levels.erase(levels.begin() + position);
  levels.insert(levels.begin(), x.labels[position]);
  return with_levels(x, std::move(levels));
}

/// Evaluates factor(), ordered(), droplevels() and the conversions to a factor.
inline Value make_factor(const Call& call) {
  Value x = call.value("x");
  if (call.has("levels")) {
    if (!call.setting("levels").has_labels()) x.column.clear();  // The level 1 is then that of the code 01.
    x = with_levels(as_factor(call, std::move(x)), distinct(call.texts("levels")));
    call.scope().leaves_gaps = true;
  } else {
    x = as_factor(call, std::move(x));
    x = with_levels(x, used_levels(x));
  }
  const bool ordered =
      call.flag("ordered", call.is("ordered") || call.is("as.ordered") || x.contrasts == Contrasts::Polynomial);
  if (!call.has("levels") && (ordered || call.has("labels"))) x = with_learnt_levels(call, x);
  if (call.has("labels")) {
    std::vector<std::string> labels = call.texts("labels");
    if (labels.size() == 1 && x.labels.size() > 1) labels = numbered(std::ssize(x.labels), labels[0]);
    if (labels.size() != x.labels.size())
      call.fail(message("there are ", labels.size(), " labels for ", x.labels.size(), " levels"));
    x = relabelled(std::move(x), std::move(labels));
  }
  x.contrasts = ordered ? Contrasts::Polynomial : Contrasts::Treatment;
  return x;
}

inline Value relevel(const Call& call) {
  const Value x = with_learnt_levels(call, as_factor(call, call.value("x")));
  const Index count = std::ssize(x.labels);
  if (call.setting("ref").kind == Kind::Numbers) {
    if (call.number("ref", 1.0) > static_cast<double>(count))
      call.fail(message("a number as 'ref' is a position among the ", count, " levels; put a level in quotes"));
    return with_first_level(x, call.whole("ref", 1, 1, count) - 1);
  }
  const std::string reference = call.text("ref", "");
  const auto found = std::find(x.labels.begin(), x.labels.end(), reference);
  if (found == x.labels.end()) call.fail("no row has that level; " + name_hint(reference, x.labels));
  return with_first_level(x, found - x.labels.begin());
}

/// The levels are the combinations that occur, with the first factor varying fastest unless lex.order is set.
inline Value interaction(const Call& call) {
  const std::string separator = call.text("sep", ".");
  const bool lexical = call.flag("lex.order", false);
  const std::vector<Value> parts = call.further();
  Value all = as_factor(call, parts[0]);
  for (std::size_t k = 1; k < parts.size(); ++k) {
    const Value next = as_factor(call, parts[k]);
    const Value& fast = lexical ? next : all;
    const Value& slow = lexical ? all : next;
    Value pairs = shaped(call.node(), all, next, Kind::Numbers);
    const auto stride = static_cast<double>(fast.labels.size());
    for (Index i = 0; i < pairs.size(); ++i) pairs.numbers[i] = fast[i] + stride * slow[i];
    pairs = with_labels(std::move(pairs), call.data());
    std::vector<std::string> labels(pairs.labels.size());
    for (Index i = 0; i < pairs.size(); ++i) {
      if (std::isnan(pairs[i])) continue;
      std::string& label = labels[static_cast<std::size_t>(pairs[i])];
      if (label.empty()) label = message(all.label(i), separator, next.label(i));
    }
    all = relabelled(std::move(pairs), std::move(labels));
  }
  return all;
}

/// Evaluates C(). Its second argument is not evaluated: it is sum, "contr.sum" or contr.sum(3), say. Where the
/// contrasts are given as a function or have a base, R numbers the treatment columns in place of naming them.
inline Value with_contrasts(const Call& call) {
  Value x = as_factor(call, call.value("object"));
  if (call.has("how.many")) x.most_contrasts = call.whole("how.many", 1, 1);
  if (!call.has("contr") && !call.has("base")) return x;
  const Expression usual{.text = "treatment"};
  const Expression& choice = call.has("contr") ? call.argument("contr") : usual;
  const std::string_view name = std::string_view{choice.text}.substr(choice.text.starts_with("contr.") ? 6 : 0);
  x.contrasts = name == "sum"       ? Contrasts::Sum
                : name == "helmert" ? Contrasts::Helmert
                : name == "poly"    ? Contrasts::Polynomial
                                    : Contrasts::Treatment;
  const bool is_call = choice.kind == Expression::Kind::Call;
  if (name != "treatment" && (call.has("base") || (is_call && choice.operands.size() > 1)))
    call.fail("only treatment contrasts take a further argument");
  if (x.contrasts != Contrasts::Treatment) return x;
  if (name != "treatment" && name != "SAS") call.fail("the contrasts are treatment, sum, helmert, poly and SAS");
  x = with_learnt_levels(call, x);
  const Index count = std::ssize(x.labels);
  if (count == 0) return x;
  const bool is_function = choice.kind == Expression::Kind::Name && choice.text.starts_with("contr.");
  if (is_call || is_function || call.has("base")) x.labels = numbered(count);
  const Index base = call.whole("base", name == "SAS" ? count : 1, 1, count);
  return with_first_level(x,
                          (is_call ? Call{choice, "n, base", call.scope()}.whole("base", base, 1, count) : base) - 1);
}

/// Writes the breaks with the fewest significant digits, from `digits` on, that tell them apart.
inline std::vector<std::string> break_labels(VectorView breaks, Index digits) {
  std::vector<std::string> labels(breaks.size());
  for (Index k = 0; k < breaks.size(); ++k) {
    std::array<char, 32> buffer{};
    char* const end = std::to_chars(buffer.data(), buffer.data() + buffer.size(), breaks[k] + 0.0,
                                    std::chars_format::general, static_cast<int>(digits))
                          .ptr;
    labels[k] = std::isinf(breaks[k]) ? exact_text(breaks[k]) : std::string{buffer.data(), end};
    if (k > 0 && labels[k] == labels[k - 1]) return break_labels(breaks, digits + 1);
  }
  if (labels.front() == "-Inf" && labels.back() == "Inf") labels.back() = " Inf";  // R gives the two one width.
  return labels;
}

/// A single number asks for so many intervals of equal width, whose outer ends are moved out a little.
inline Eigen::VectorXd cut_breaks(const Call& call, const Value& x) {
  constexpr double margins_per_range = 1000.0;  // This is the margin that R documents.
  Eigen::VectorXd breaks = ascending(call.list("breaks"));
  if (breaks.size() == 1) {
    const Eigen::VectorXd entries = finite_entries(call, x.numbers);
    const Interval range{view(entries).smallest(), view(entries).largest()};
    if (!std::isnormal(range.width())) call.fail("the values do not vary");
    breaks = evenly_spaced(range.lower, range.upper, call.whole("breaks", 2, 2) + 1);
    breaks[0] -= range.width() / margins_per_range;
    breaks[breaks.size() - 1] += range.width() / margins_per_range;
  }
  for (Index k = 1; k < breaks.size(); ++k) {
    if (!(breaks[k - 1] < breaks[k])) call.fail(message("the break ", breaks[k], " is repeated; use unique() on them"));
  }
  return breaks;
}

/// Counts the ascending breaks that lie below x, and with `or_equal` those at x too.
inline Index breaks_below(const Eigen::VectorXd& breaks, double x, bool or_equal) {
  const double* const first = breaks.data();
  const double* const last = first + breaks.size();
  return (or_equal ? std::upper_bound(first, last, x) : std::lower_bound(first, last, x)) - first;
}

/// An entry outside the breaks is missing.
inline Value cut(const Call& call) {
  constexpr Index most_digits = 17;  // So many tell any two doubles apart.
  const Value x = call.numbers("x");
  const Eigen::VectorXd breaks = call.learn([&] { return Value{Kind::Numbers, cut_breaks(call, x)}; }).numbers;
  const Index count = breaks.size() - 1;
  const bool right = call.flag("right", true);
  const Index closed = !call.flag("include.lowest", false) ? -1 : right ? 0 : count - 1;  // It has both its ends.
  const auto interval_of = [&](double entry) {
    const Index k =
        closed >= 0 && entry == breaks[right ? 0 : count] ? closed : breaks_below(breaks, entry, !right) - 1;
    return std::isnan(entry) || k < 0 || k >= count ? nan : static_cast<double>(k);
  };
  Value result{Kind::Factor, view(x.numbers).map(interval_of), {}, x.by_row};
  call.scope().leaves_gaps = true;
  if (call.flag("ordered_result", false)) result.contrasts = Contrasts::Polynomial;
  if (!call.has("labels")) {
    const std::vector<std::string> ends = break_labels(breaks, call.whole("dig.lab", 3, 1, most_digits));
    for (Index k = 0; k < count; ++k) {
      result.labels.push_back(
          message(right && k != closed ? '(' : '[', ends[k], ',', ends[k + 1], right || k == closed ? ']' : ')'));
    }
    return result;
  }
  std::vector<std::string> labels = call.texts("labels");
  if (labels.size() == 1 && labels[0] == "FALSE")
    return by_level(result, evenly_spaced(1.0, static_cast<double>(count), count));
  if (std::ssize(labels) != count) call.fail(message("there are ", labels.size(), " labels for ", count, " intervals"));
  return relabelled(std::move(result), std::move(labels));
}

inline Value find_interval(const Call& call) {
  const Value x = call.numbers("x");
  const Eigen::VectorXd breaks = ascending(call.list("vec"));
  const auto position = [&](double entry) {
    return std::isnan(entry) ? nan : static_cast<double>(breaks_below(breaks, entry, true));
  };
  return {Kind::Numbers, view(x.numbers).map(position), {}, x.by_row};
}

}  // namespace spatialfit::detail::evaluation
