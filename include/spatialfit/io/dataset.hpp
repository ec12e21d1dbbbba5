/// A data set is what a data file holds: a table, with or without a shape for each row.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <array>
#include <optional>
#include <string>
#include <vector>

#include <spatialfit/data/table.hpp>
#include <spatialfit/geometry/features.hpp>

namespace spatialfit {

/// A raster's point (column, row), counted in cells from its first corner, lies at
///     x = t[0] + t[1] column + t[2] row,   y = t[3] + t[4] column + t[5] row.
struct RasterGrid {
  Index rows = 0;
  Index columns = 0;
  std::array<double, 6> transform{};  ///< These are the numbers t.
};

/// A Table and Features both convert to a Dataset. Copies share their cells and their geometry.
class Dataset {
 public:
  Dataset(Table table = {}) : table_{std::move(table)} {}
  /// If there is a `grid`, the features are points in its cells.
  Dataset(Features features, std::optional<RasterGrid> grid = {}) : features_{std::move(features)}, grid_{grid} {}

  [[nodiscard]] const Table& table() const& { return features_ ? features_->table() : table_; }
  [[nodiscard]] Table table() const&& { return table(); }
  [[nodiscard]] bool has_features() const { return features_.has_value(); }
  /// Returns the table with its shapes. Throws if there are none.
  [[nodiscard]] const Features& features() const&;
  [[nodiscard]] Features features() const&& { return features(); }
  /// Returns the grid of a raster, which is also the grid on which its results are written.
  [[nodiscard]] const std::optional<RasterGrid>& grid() const { return grid_; }
  /// The warnings say what the reader of the file left out, renamed or had to guess.
  [[nodiscard]] const std::vector<std::string>& warnings() const {
    return features_ ? features_->warnings() : table_.warnings();
  }

  /// Returns the given rows, in the given order.
  [[nodiscard]] Dataset select(const std::vector<Index>& rows) const;
  /// Returns a copy with these columns after its own. A name that is taken gets an underscore.
  [[nodiscard]] Dataset with_columns(const Table& columns) const;
  /// Returns the table. The coordinates of points follow as the columns x and y, unless it holds them already.
  [[nodiscard]] Table to_table() const;

 private:
  Table table_;
  std::optional<Features> features_;
  std::optional<RasterGrid> grid_;
};

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/io/impl/dataset.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
