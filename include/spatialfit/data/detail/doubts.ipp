#pragma once

#include <algorithm>
#include <cmath>

#include <spatialfit/core/detail/remedies.hpp>
#include <spatialfit/data/detail/doubts.hpp>
#include <spatialfit/data/detail/grouping.hpp>
#include <spatialfit/data/detail/letters.hpp>
#include <spatialfit/data/detail/strings.hpp>

namespace spatialfit::detail {
namespace doubts {

/// A usual code is suspect if it lies this many times the range of the other values beyond them. The greatest of a
/// skewed sample seldom lies so far out, and is then seldom a row of nines too.
inline constexpr double gap_of_code = 3.0;
/// Any number, such as the 1e20 of climate models, is suspect if it lies this many times that range beyond them.
inline constexpr double gap_of_any_number = 1e12;

/// The usual codes are rows of nines such as -99, 999.9 and -9998, rows of another digit such as -8888, and the ends of
/// the integer types.
inline bool is_usual_code(double x) {
  const double size = std::abs(x);
  if (!(size >= 99.0)) return false;
  for (const double end : {0x1p15, 0x1p16, 0x1p31, 0x1p32}) {
    if (size == end - 1.0 || x == -end) return true;
  }
  std::string digits = exact_text(size);
  digits.erase(std::min(digits.find('.'), digits.size()), 1);
  const std::size_t run = std::min(digits.find_first_not_of(digits[0]), digits.size());
  if (digits[0] == '9') return run == digits.size() || (run >= 3 && run + 1 == digits.size() && digits.back() >= '6');
  return run == digits.size() && run >= (x < 0.0 ? 3U : 4U);
}

/// Says whether an extreme value stands apart from those that are neither equal to it nor usual codes.
inline bool stands_apart(double extreme, VectorView values) {
  constexpr double huge = 1e15;  // A smaller number is a code only if it looks like one.
  const bool usual = is_usual_code(extreme);
  if (!usual && !(std::abs(extreme) >= huge)) return false;
  Interval others{infinity, -infinity};
  for (Index i = 0; i < values.size(); ++i) {
    const double x = values[i];
    if (std::isnan(x) || x == extreme || others.contains(x) || is_usual_code(x)) continue;
    others = {std::min(others.lower, x), std::max(others.upper, x)};
  }
  if (usual && extreme < 0.0 && others.lower >= 0.0 && others.width() >= 0.0) return true;
  const double gap = std::max(others.lower - extreme, extreme - others.upper);
  return others.width() > 0.0 && gap > (usual ? gap_of_code : gap_of_any_number) * others.width();
}

inline Index first_row(const Grouping& groups, Index code) {
  return std::find(groups.codes().begin(), groups.codes().end(), code) - groups.codes().begin();
}

}  // namespace doubts

SPATIALFIT_INLINE Message no_data_error(std::string_view name, double code, std::string_view row) {
  return Message{quote(name),        " is ", exact_text(code), " in ", row, ", which is a code for no data; ",
                 remedies::no_data()};
}

SPATIALFIT_INLINE void warn_of_no_data(std::string_view name, VectorView values, const Table& data,
                                       std::vector<std::string>& warnings, std::string_view formula) {
  for (const double extreme : {values.smallest(), values.largest()}) {
    if (!std::isfinite(extreme) || !doubts::stands_apart(extreme, values)) continue;
    if (formula.find(exact_text(std::abs(extreme))) != std::string_view::npos) continue;
    std::vector<Index> rows;
    for (Index i = 0; i < values.size(); ++i) {
      if (values[i] == extreme) rows.push_back(i);
    }
    warnings.push_back(message(quote(name), " is ", exact_text(extreme), " in ", data.describe_row(rows[0]),
                               rows.size() > 1 ? message(" and in ", counted(std::ssize(rows) - 1, "other")) : "",
                               ", which looks like a code for no data but was used as a number; ",
                               remedies::no_data().text()));
  }
}

SPATIALFIT_INLINE void warn_of_twin_labels(std::string_view name, const std::vector<std::string>& labels,
                                           const Table& data, std::vector<std::string>& warnings) {
  const Grouping groups{labels};
  NameIndex keys;
  std::vector<Index> firsts;  // Each key has the code of its first label.
  std::vector<Index> twins;
  for (Index code = 0; code < groups.groups(); ++code) {
    (keys.add(label_key(groups.levels()[code])) ? firsts : twins).push_back(code);
  }
  if (twins.empty()) return;
  const std::string& second = groups.levels()[twins[0]];
  const Index first = firsts[keys.find(label_key(second))];
  const std::string& label = groups.levels()[first];
  const std::string_view difference = trim(label) == trim(second) ? "the spaces at their ends"
                                      : in_case(trim(label), false) == in_case(trim(second), false)
                                          ? "letter case"
                                          : "Unicode form or letter case";
  warnings.push_back(message("the labels ", quote(label), " in ", data.describe_row(doubts::first_row(groups, first)),
                             " and ", quote(second), " in ", data.describe_row(doubts::first_row(groups, twins[0])),
                             " of ", quote(name), " differ only in ", difference,
                             twins.size() > 1 ? message(", as do ", twins.size() - 1, " more") : "",
                             ", but count as different levels; spell them alike if they are one"));
}

SPATIALFIT_INLINE void warn_of_digit_codes(std::string_view name, const Table& data,
                                           std::vector<std::string>& warnings) {
  if (!data.column(name).is_codes()) return;
  const Grouping groups{data.labels(name)};
  bool padded = false;
  for (const std::string& label : groups.levels()) {
    if (!std::all_of(label.begin(), label.end(), is_digit)) return;
    padded = padded || (label.size() > 1 && label[0] == '0');
  }
  if (groups.groups() < 3 || (!padded && 2 * groups.groups() > data.rows())) return;
  warnings.push_back(message(quote(name), " holds codes such as ", quote(groups.levels()[0]),
                             " but was used as a number, with one slope; write factor(", name,
                             ") for categories, or as.numeric(", name, ") if it is a number"));
}

}  // namespace spatialfit::detail
