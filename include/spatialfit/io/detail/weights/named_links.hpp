/// A file that lists links by the names of their units need not say which units there are, nor whether the names are
/// ids or row numbers. The data that the weights are for settle both here.
#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/data/table.hpp>
#include <spatialfit/io/detail/csv_cell.hpp>
#include <spatialfit/io/detail/link_files.hpp>
#include <spatialfit/io/gwt.hpp>
#include <spatialfit/weights/detail/id_index.hpp>

namespace spatialfit::detail::weights_files {

/// These are the caller's options, in a form that the parsers can include.
struct Request {
  const Table& data;
  std::optional<GwtValues> values;
  SelfLinks self_links;
};

/// Adds a link of the current line, under the caller's rules for values and for self-links. A value of 0 is no link.
inline void add_link(const WordLines& lines, LinkList& links, const Link& link, std::string_view id,
                     const Request& request) {
  if (link.value == 0.0) return;
  if (link.from == link.to && !keeps_self_link(lines, lines.line(), id, request.self_links)) return;
  links.add(link.from, link.to, gwt::link_value(lines, link.value, request.values.value_or(GwtValues::AsGiven)));
}

/// Returns the place of each name among `ids`. Returns none unless those are distinct and each name finds its own.
inline std::vector<Index> places_among(const std::vector<std::string>& ids,
                                       const std::vector<std::string_view>& names) {
  IdIndex index{std::ssize(ids)};
  for (const std::string& id : ids) {
    if (id.empty() || index.add(id)) return {};
  }
  std::vector<Index> places;
  std::vector<bool> taken(ids.size());
  for (const std::string_view name : names) {
    const Index place = index.find(name).value_or(-1);
    if (place < 0 || taken[place]) return {};
    taken[place] = true;
    places.push_back(place);
  }
  return places;
}

/// It collects links between units that it numbers as they appear.
class NamedLinks {
 public:
  NamedLinks(const WordLines& lines, const Request& request) : lines_{lines}, request_{request}, links_{lines} {}

  /// Notes a unit that starts a line, even if it has no link. The name must outlive this object.
  Index origin(std::string_view name) {
    const Index from = unit(name);
    if (places_[from] < 0) places_[from] = placed_++;
    return from;
  }

  /// Adds a link of the current line, whose value is 1 if `value` is empty.
  void add(std::string_view from, std::string_view to, std::string_view value = {}) {
    if ((csv::spells_missing(from, true) && parse_number(to)) ||
        (csv::spells_missing(to, true) && parse_number(from))) {
      lines_.fail({"a unit's id is missing in ", quote(lines_.text())});
    }
    const Link link{origin(from), unit(to), value.empty() ? 1.0 : links_.value(value)};
    if (link.value == 0.0 && link.from != link.to && request_.values == GwtValues::Inverse) {
      links_.add(link.from, link.to, gwt::link_value(lines_, 0.0, GwtValues::Inverse));  // It throws.
    }
    add_link(lines_, links_, link, from, request_);
  }

  /// The units are the first of these that the names fit: the data's ids, the data's column `key`, row numbers, or any
  /// other column of the data. Failing all, they are the names themselves, in the order in which they start a line.
  [[nodiscard]] Neighbours finish(std::string_view key) {
    const Table& data = request_.data;
    if (names_.empty()) lines_.fail_at(0, {"the file lists no links"});
    if (data.has_ids() && take_units_from(data.id_name())) return built(data.ids(), data.id_name());
    if (!data.has_ids() && data.has(key) && take_units_from(key)) return built(data.labels(key), key);
    if (const std::vector<std::string> numbers = take_row_numbers(); !numbers.empty()) {
      return data.has_ids() ? built(numbers, "", false) : built(numbers, "");
    }
    for (const std::string& name : data.names()) {
      const bool has_islands = std::ssize(names_) < data.rows();
      if (has_islands && !data.has_ids() && take_units_from(name)) return built(data.labels(name), name);
    }
    std::vector<std::string> ids(names_.size());
    for (std::size_t k = 0; k < names_.size(); ++k) {
      if (places_[k] < 0) places_[k] = placed_++;
      ids[places_[k]] = names_[k];
    }
    return built(ids, "");
  }

 private:
  /// One column of a list may hold 261.0 or 2.61e+02 where the other holds 261.
  std::string_view plain(std::string_view name) {
    if (name.find_first_of(".+") == std::string_view::npos) return name;
    const double number = parse_number(name).value_or(nan);
    constexpr double exact_below = 1e15;  // A double holds every whole number of 15 digits.
    if (!(std::abs(number) < exact_below && number == std::floor(number))) return name;
    return *respelt_.emplace_back(std::make_unique<std::string>(exact_text(number)));
  }

  Index unit(std::string_view name) {
    if (name.empty()) lines_.fail({"a unit's id is missing in ", quote(lines_.text())});
    const std::size_t kept = respelt_.size();
    if (const std::optional<Index> known = index_.add(name = plain(name))) {
      respelt_.resize(kept);
      return *known;
    }
    names_.push_back(name);
    places_.push_back(-1);
    return std::ssize(names_) - 1;
  }

  bool take_units_from(std::string_view column) {
    std::vector<Index> places = places_among(request_.data.labels(column), names_);
    if (places.empty()) return false;
    places_ = std::move(places);
    return true;
  }

  /// The names are row numbers, from 0 or from 1, if they leave out none or lie within the data's rows. Returns the
  /// numbers of all units if so.
  std::vector<std::string> take_row_numbers() {
    const Index rows = std::max(request_.data.rows(), std::ssize(names_));
    std::vector<Index> places;
    for (const std::string_view name : names_) {
      const double number = parse_number(name).value_or(-1.0);
      if (!(number >= 0.0 && number <= static_cast<double>(rows) && number == std::floor(number))) return {};
      places.push_back(static_cast<Index>(number));
    }
    const Index first = std::find(places.begin(), places.end(), 0) == places.end() ? 1 : 0;
    std::vector<bool> taken(rows);
    for (Index& place : places) {
      place -= first;
      if (place == rows || taken[place]) return {};
      taken[place] = true;
    }
    places_ = std::move(places);
    std::vector<std::string> numbers(rows);
    for (Index row = 0; row < rows; ++row) numbers[row] = message(row + first);
    return numbers;
  }

  Neighbours built(const std::vector<std::string>& ids, std::string_view key, bool keep_ids = true) {
    links_.renumber(places_);
    const Neighbours graph = links_.finish(std::ssize(ids), ids);
    return keep_ids ? graph.with_ids(ids, std::string{key}) : graph;
  }

  const WordLines& lines_;
  const Request& request_;
  LinkList links_;
  IdIndex index_{0};
  std::vector<std::string_view> names_;
  std::vector<std::unique_ptr<std::string>> respelt_;  // Some names are views of these.
  std::vector<Index> places_;                          // Each unit goes to this row.
  Index placed_ = 0;
};

}  // namespace spatialfit::detail::weights_files
