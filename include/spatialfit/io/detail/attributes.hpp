/// In the attribute columns of DBF and GeoJSON files, each cell is declared to be a number or text.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/core/types.hpp>
#include <spatialfit/data/column.hpp>

namespace spatialfit::detail {

/// Numbers stored as text become numbers that keep their spelling, as in a CSV file. A column with both numbers and
/// other text is mixed, so that it does not turn into a factor unnoticed.
class AttributeColumn {
 public:
  [[nodiscard]] Index size() const { return std::ssize(cells_); }
  /// Appends missing cells up to this length.
  void fill_to(Index rows) { cells_.resize(rows); }
  /// The cell is trimmed UTF-8, and is empty if it is missing.
  void add(std::string cell, bool declared_number);

  /// A message about a row starts with `place`, such as "tracts.dbf, record ", and its record's number, counted from 1.
  /// Row i is the record records[i], or the record i if that list is empty.
  [[nodiscard]] Column finish(std::string_view name, std::string_view place, const std::vector<Index>& records = {});

 private:
  std::vector<std::string> cells_;
  bool has_declared_number_ = false;
  bool has_declared_text_ = false;
};

/// Says whether a column holds the labels TRUE and FALSE and no others, so that a file can store it as logical values.
[[nodiscard]] bool is_logical(const Column& column);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/io/detail/attributes.ipp>
#endif
