/// The distinct values of a column in ascending order, which is by value for numbers and by bytes for text.
#pragma once

#include <vector>

#include <spatialfit/data/column.hpp>

namespace spatialfit::detail {

struct Levels {
  /// A missing cell has this code.
  static constexpr Index none = -1;

  /// Takes O(n) time for text and for whole numbers that lie close together, and otherwise sorts the rows.
  explicit Levels(const Column& column);

  [[nodiscard]] Index count() const { return std::ssize(first_rows); }

  std::vector<Index> codes;       ///< Each row has the position of its value among the levels.
  std::vector<Index> first_rows;  ///< Each level has the first row that holds it.
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/data/detail/levels.ipp>
#endif
