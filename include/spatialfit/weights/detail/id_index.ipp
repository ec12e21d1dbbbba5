#pragma once

#include <algorithm>
#include <cmath>
#include <functional>

#include <spatialfit/core/error.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/weights/detail/id_index.hpp>

namespace spatialfit::detail {

/// Gives all the spellings of a number one form, and leaves other text as it is. It works on the digits, so long codes
/// lose none.
inline std::string plain_id(std::string_view id) {
  constexpr double exact_below = 1e15;  // A double holds every whole number of 15 digits.
  id = trim(id);
  if (id.find("e+") != std::string_view::npos || id.find("E+") != std::string_view::npos) {
    const std::optional<double> number = parse_number(id);
    return number && std::abs(*number) < exact_below ? exact_text(*number) : std::string{id};
  }
  const std::size_t point = std::min(id.find('.'), id.size());
  std::string_view whole = id.substr(0, point);
  std::string_view fraction = id.substr(std::min(point + 1, id.size()));
  const bool negative = whole.starts_with('-');
  if (negative) whole.remove_prefix(1);
  const auto digits = [](std::string_view text) { return text.find_first_not_of("0123456789") == text.npos; };
  if (whole.empty() || !digits(whole) || !digits(fraction)) return std::string{id};
  while (whole.size() > 1 && whole.front() == '0') whole.remove_prefix(1);
  while (fraction.ends_with('0')) fraction.remove_suffix(1);
  return message(negative ? "-" : "", whole, fraction.empty() ? "" : ".", fraction);
}

SPATIALFIT_INLINE std::size_t IdIndex::Hash::operator()(std::string_view id) const {
  std::size_t number = 0;
  for (const char c : id) {
    if (!is_digit(c)) return std::hash<std::string_view>{}(id);
    number = 10 * number + static_cast<std::size_t>(c - '0');
  }
  return number;
}

SPATIALFIT_INLINE IdIndex::IdIndex(Index expected) { by_spelling_.reserve(expected); }

SPATIALFIT_INLINE IdIndex::IdIndex(const std::vector<std::string>& ids, std::string_view where)
    : IdIndex{std::ssize(ids)} {
  for (Index row = 0; row < std::ssize(ids); ++row) {
    if (ids[row].empty()) throw InvalidArgument(message(where, ": the id of row ", row, " is missing"));
    if (const std::optional<Index> first = add(ids[row])) {
      throw InvalidArgument(message(where, ": the id ", quote(ids[row]), " is repeated, in rows ", *first, " and ", row,
                                    "; every unit needs its own"));
    }
  }
}

SPATIALFIT_INLINE std::optional<Index> IdIndex::add(std::string_view id) {
  const auto [entry, added] = by_spelling_.try_emplace(id, std::ssize(by_spelling_));
  return added ? std::nullopt : std::optional{entry->second};
}

SPATIALFIT_INLINE std::optional<Index> IdIndex::find(std::string_view id) {
  if (const auto entry = by_spelling_.find(id); entry != by_spelling_.end()) return entry->second;
  if (by_number_.empty()) {
    for (const auto& [spelling, position] : by_spelling_) {
      const auto [entry, added] = by_number_.try_emplace(plain_id(spelling), position);
      if (!added) entry->second = ambiguous;
    }
  }
  const auto entry = by_number_.find(plain_id(id));
  if (entry == by_number_.end() || entry->second == ambiguous) return std::nullopt;
  return entry->second;
}

}  // namespace spatialfit::detail
