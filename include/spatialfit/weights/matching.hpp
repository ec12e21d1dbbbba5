/// Which row of a table belongs to which unit of the weights. Rows in the wrong order give a wrong fit with no other
/// symptom, so ids are used wherever they can be found, even in a column that nobody has declared.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/data/design.hpp>
#include <spatialfit/weights/weight_matrix.hpp>

namespace spatialfit {

/// How the rows of a table were paired with units.
struct RowMatch {
  /// The ids were found in this column. It is empty if the rows were paired by position for want of one.
  std::string column{};
  /// Row i of the table is the unit units[i]. The list is empty if the two are in step as they stand.
  std::vector<Index> units{};
  std::vector<std::string> warnings{};
};

/// Pairs rows with units by the table's id, or else by a column that holds the units' ids, or else by position. Ids
/// that merely count the units, from 0 or 1, are too weak to overrule position, since a column of ranks holds them too:
/// such a column gives a warning, unless it is the one that the neighbours name as their key.
///
/// Unless `missing` is Missing::Fail, ids may pair the table with a part of the units. Throws if an id is unknown, or
/// if two columns hold the ids in different orders. The caller checks the sizes if `column` is empty.
[[nodiscard]] RowMatch match_rows(const Table& table, const Neighbours& neighbours, Missing missing = Missing::Fail);

/// Returns those of `rows` that a fit can use with all these weights. It leaves out the units that the neighbours omit
/// and, under Islands::Drop, those that have no neighbour among the rest.
[[nodiscard]] std::vector<Index> usable_rows(const std::vector<Weights>& weights, std::vector<Index> rows);

namespace detail {

/// Throws if usable_rows() would drop a unit. A model that cannot drop units calls it.
void require_every_unit(std::string_view where, const Weights& weights);

}  // namespace detail
}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/weights/impl/matching.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
