/// A table of data and a file of shapes become one here, by their ids.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <spatialfit/data/table.hpp>
#include <spatialfit/geometry/features.hpp>

namespace spatialfit {

/// Returns the shapes, in their own order, with the columns of the table. Both must have ids (see set_id), which match
/// as spelt or as numbers. A shape without a row gets missing values, which Missing::Omit drops.
///
/// The warnings name the shapes without a row, and the rows without a shape, which are left out. If both sides have a
/// column of one name and its cells differ, the table's keeps the name and the shapes' gets the suffix "_shapes".
/// Throws if no id matches.
[[nodiscard]] Features join(const Features& shapes, const Table& table);

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/weights/impl/join.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
