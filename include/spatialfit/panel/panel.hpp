/// A panel says which unit and which period each row of a long table belongs to. The rows may come in any order, but
/// every unit must have exactly one row in every period. Units and periods are sorted: numbers by value, text by bytes.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/core/types.hpp>
#include <spatialfit/data/table.hpp>

namespace spatialfit {

/// A panel is immutable, and its copies share their state.
class Panel {
 public:
  /// Takes the two columns that label the rows. Throws, naming the unit and the period, if a row is absent or repeated.
  Panel(const Table& data, std::string_view unit, std::string_view period);
  /// Describes rows that are stacked period by period, each period in the order of the weights.
  Panel(Index units, Index periods);

  [[nodiscard]] Index units() const { return units_; }
  [[nodiscard]] Index periods() const { return periods_; }
  [[nodiscard]] Index rows() const { return units_ * periods_; }

  /// Tells whether the labels come from a table, so that they can serve as the ids of the units.
  [[nodiscard]] bool has_ids() const { return has_ids_; }
  /// Returns the unit and the period of each row, as a table of two columns.
  [[nodiscard]] const Table& index() const { return index_; }
  /// Returns the label of each unit, in sorted order. Without a table, units and periods count from 0.
  [[nodiscard]] std::vector<std::string> unit_labels() const;
  /// Returns the label of each period, in sorted order.
  [[nodiscard]] std::vector<std::string> period_labels() const;

  /// Returns the rows of the table in stacked order: entry t * units() + i is the row of unit i in period t.
  [[nodiscard]] const std::vector<Index>& stacked_rows() const { return *stacked_rows_; }
  /// Returns the rows of `data` in one period, sorted by unit and with the unit as their id. Weights that are built
  /// from this table suit the panel.
  [[nodiscard]] Table cross_section(const Table& data, Index period = 0) const;
  /// Returns the panel of the given rows, in the given order. Throws unless they are balanced.
  [[nodiscard]] Panel select(const std::vector<Index>& rows) const;

 private:
  [[nodiscard]] std::vector<Index> rows_of_period(Index period) const;

  Table index_;
  bool has_ids_ = true;
  Index units_ = 0;
  Index periods_ = 0;
  std::shared_ptr<const std::vector<Index>> stacked_rows_;
};

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/panel/impl/panel.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
