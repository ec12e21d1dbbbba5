#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <string_view>
#include <utility>

#include <spatialfit/core/detail/indices.hpp>
#include <spatialfit/core/detail/remedies.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/weights/detail/id_index.hpp>
#include <spatialfit/weights/graph.hpp>
#include <spatialfit/weights/matching.hpp>

namespace spatialfit {
namespace detail::matching {

/// A column still holds the ids if one cell in this many does not, so that a typing error is reported, not passed over.
inline constexpr Index cells_per_stray = 10;

/// Tells whether the ids are 0, 1, 2, ... or 1, 2, 3, ...
inline bool merely_count(const std::vector<std::string>& ids) {
  const Index first = ids.front() == "0" ? 0 : 1;
  for (Index i = 0; i < std::ssize(ids); ++i) {
    if (parse_integer(ids[i]) != first + i) return false;
  }
  return true;
}

/// Programs give these names to a count of the rows that they write, which is in order however the rows are sorted.
inline bool names_row_counter(std::string_view name) {
  constexpr std::array<std::string_view, 12> names{"x",   "x1",    "v1",    "column1", "field1",   "unnamed:0",
                                                   "row", "rowid", "index", "fid",     "objectid", "ogcfid"};
  return std::find(names.begin(), names.end(), fold_name(name)) != names.end();
}

/// Most measurements show at once that they are not ids, which spares the index of the ids.
inline bool starts_with_fractions(const Column& column) {
  constexpr Index cells_tried = 8;
  if (!column.is_numeric()) return false;
  Index fractions = 0;
  for (Index i = 0; i < std::min(cells_tried, column.size()); ++i) {
    fractions += column.numbers()[i] != std::floor(column.numbers()[i]) ? 1 : 0;
  }
  return 2 * fractions > cells_tried;
}

/// A column that holds the ids, with the unit of each row, or -1 for a stray cell.
struct IdColumn {
  std::string name;
  std::vector<Index> units;

  [[nodiscard]] bool is_in_step(Index size) const {
    for (Index i = 0; i < std::ssize(units); ++i) {
      if (units[i] >= 0 && units[i] != i) return false;
    }
    return std::ssize(units) == size;
  }
};

inline std::vector<IdColumn> id_columns(const Table& table, const std::vector<std::string>& ids, Index strays_allowed) {
  bool whole_ids = true;
  for (const std::string& id : ids) whole_ids = whole_ids && id.find('.') == std::string::npos;
  std::optional<IdIndex> index;
  std::vector<IdColumn> found;
  for (Index j = 0; j < table.cols(); ++j) {
    const Column& column = table.column(j);
    if (whole_ids && starts_with_fractions(column)) continue;
    if (!index) index.emplace(ids, "matching ids to the weights");
    std::vector<bool> claimed(ids.size());
    std::vector<Index> units;
    Index strays = 0;
    for (Index i = 0; i < table.rows() && strays <= strays_allowed; ++i) {
      const Index unit = index->find(column.label(i)).value_or(-1);
      units.push_back(unit < 0 || claimed[unit] ? -1 : unit);
      if (units.back() < 0) {
        ++strays;
      } else {
        claimed[unit] = true;
      }
    }
    if (strays <= strays_allowed) found.push_back({table.names()[j], std::move(units)});
  }
  return found;
}

inline RowMatch match_by(const std::string& column, const Table& table, const Neighbours& neighbours, Missing missing) {
  const std::vector<std::string> ids = table.labels(column);
  RowMatch match{column, neighbours.rows_of(ids)};
  if (table.rows() == neighbours.size()) {
    if (std::is_sorted(match.units.begin(), match.units.end())) match.units.clear();
    return match;
  }
  std::vector<Index> others = all_indices(neighbours.size());
  for (const Index unit : match.units) others[unit] = -1;
  std::erase(others, -1);
  const std::string fact =
      message("the data have ", counted(table.rows(), "row"), " but the weights have ", neighbours.size(),
              " units; there is no row for ", describe_units(neighbours, others));
  if (missing == Missing::Fail || ids.empty()) {
    throw InvalidArgument(Message{fact, ". To fit the part that has data, ",
                                  mention("set the option missing to Missing::Omit", "missing", "Omit", "give ")});
  }
  match.warnings.push_back(fact + ", so only the part that has data is used");
  return match;
}

/// Matches by a column that was not declared, and says so if that changes the order.
inline RowMatch match_by_found(const IdColumn& found, const Table& table, const Neighbours& neighbours,
                               Missing missing) {
  if (found.is_in_step(neighbours.size())) return {found.name};
  for (Index i = 0; i < table.rows(); ++i) {
    if (found.units[i] >= 0) continue;
    throw InvalidArgument(message("column ", quote(found.name), " holds the ids of the weights in another order, but ",
                                  quote(table.column(found.name).label(i)), " in ", table.describe_row(i),
                                  " is unknown to them or repeated; correct it"));
  }
  RowMatch match = match_by(found.name, table, neighbours, missing);
  if (std::is_sorted(match.units.begin(), match.units.end())) return match;
  match.warnings.push_back(message("rows were matched to the weights by column ", quote(found.name),
                                   ", which holds their ids in another order; to confirm that, ", remedies::id()));
  return match;
}

}  // namespace detail::matching

SPATIALFIT_INLINE RowMatch match_rows(const Table& table, const Neighbours& neighbours, Missing missing) {
  using detail::message, detail::quote;
  namespace matching = detail::matching;
  if (neighbours.ids().empty() || table.rows() == 0) return {};
  if (table.has_ids()) return matching::match_by(table.id_name(), table, neighbours, missing);
  if (table.rows() > neighbours.size()) return {};

  const bool weak = matching::merely_count(neighbours.ids());
  const std::vector<matching::IdColumn> found =
      matching::id_columns(table, neighbours.ids(), weak ? 0 : table.rows() / matching::cells_per_stray);
  const std::string& key = neighbours.id_name();
  for (const matching::IdColumn& column : found) {
    if (key.empty() || !table.has(key) || table.position(key) != table.position(column.name)) continue;
    return matching::match_by_found(column, table, neighbours, missing);
  }
  const matching::IdColumn* shuffled = nullptr;
  for (const matching::IdColumn& column : found) {
    const bool in_step = column.is_in_step(neighbours.size());
    if (in_step && !(weak && matching::names_row_counter(column.name))) return {column.name};
    if (!in_step && shuffled == nullptr) shuffled = &column;
  }
  if (shuffled == nullptr) return {};
  if (weak) {
    if (table.rows() < neighbours.size()) return {};
    return {
        .warnings = {message("rows were matched to the weights by position, but column ", quote(shuffled->name),
                             " holds their ids in another order; to match by that column, ", detail::remedies::id())}};
  }
  for (const matching::IdColumn& column : found) {
    if (column.units == shuffled->units) continue;
    throw InvalidArgument(detail::Message{"columns ", quote(shuffled->name), " and ", quote(column.name),
                                          " both hold the ids of the weights, in different orders; to choose one, ",
                                          detail::remedies::id()});
  }
  return matching::match_by_found(*shuffled, table, neighbours, missing);
}

SPATIALFIT_INLINE std::vector<Index> usable_rows(const std::vector<Weights>& weights, std::vector<Index> rows) {
  // A row that one matrix drops may have been the last neighbour of a unit in another.
  for (std::size_t before = 0; before != rows.size();) {
    before = rows.size();
    for (const Weights& w : weights) {
      const std::vector<Index>& omitted = w.neighbours().omitted_rows();
      if (!omitted.empty()) {
        std::erase_if(rows, [&](Index row) { return std::binary_search(omitted.begin(), omitted.end(), row); });
      }
      if (w.island_policy() == Islands::Drop) rows = linked_rows(w.neighbours(), rows);
    }
  }
  return rows;
}

SPATIALFIT_INLINE void detail::require_every_unit(std::string_view where, const Weights& weights) {
  const std::vector<Index>& units =
      weights.island_policy() == Islands::Drop ? weights.islands() : weights.neighbours().omitted_rows();
  if (units.empty()) return;
  throw InvalidArgument(Message{where, ": this model cannot drop units by their weights, as is asked for ",
                                describe_units(weights.neighbours(), units),
                                "; remove them from the data, or keep them with ",
                                mention("Islands::ZeroLag", "islands", "ZeroLag")});
}

}  // namespace spatialfit
