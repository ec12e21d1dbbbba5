/// The attribute columns of DBF and GeoJSON files, whose cells are each declared a number or text.
#pragma once

#include <functional>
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
  /// Trimmed UTF-8; empty if missing.
  void add(std::string cell, bool declared_number);

  /// `place(row)` starts a message about a row: "tracts.dbf, record 12".
  [[nodiscard]] Column finish(std::string_view name, const std::function<std::string(Index)>& place);

 private:
  std::vector<std::string> cells_;
  bool has_declared_number_ = false;
  bool has_declared_text_ = false;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/io/detail/attributes.ipp>
#endif
