#pragma once

#include <algorithm>
#include <utility>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/data/detail/levels.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/panel/panel.hpp>

namespace spatialfit {
namespace detail::panel {

/// The units or the periods of a table.
struct Dimension {
  /// Throws if a row has no label.
  Dimension(const Table& data, std::string_view column_name)
      : name{data.names()[data.position(column_name)]}, column{data.column(column_name)}, levels{column} {
    const auto gap = std::find(levels.codes.begin(), levels.codes.end(), Levels::none);
    if (gap == levels.codes.end()) return;
    throw InvalidArgument(message("Panel: ", name, " is missing in ", data.describe_row(gap - levels.codes.begin()),
                                  "; every row needs a unit and a period"));
  }

  /// Names a level as messages do: "year '1990'".
  [[nodiscard]] std::string describe(Index level) const {
    return message(name, ' ', quote(column.label(levels.first_rows[level])));
  }

  std::string name;
  Column column;
  Levels levels;
};

/// Names the first absent row of a table that has fewer rows than units times periods.
[[noreturn]] inline void refuse_gap(const Dimension& units, const Dimension& periods) {
  const std::vector<Index>& unit_of = units.levels.codes;
  std::vector<Index> rows_of_unit(units.levels.count(), 0);
  for (const Index unit : unit_of) ++rows_of_unit[unit];
  Index unit = 0;
  while (rows_of_unit[unit] >= periods.levels.count()) ++unit;
  std::vector<Index> seen(periods.levels.count(), 0);
  for (Index row = 0; row < std::ssize(unit_of); ++row) {
    if (unit_of[row] == unit) seen[periods.levels.codes[row]] = 1;
  }
  throw InvalidArgument(message("Panel: the panel is not balanced: ", units.describe(unit), " has no row for ",
                                periods.describe(std::find(seen.begin(), seen.end(), 0) - seen.begin()), ", and ",
                                unit_of.size(), " rows are too few for ", units.levels.count(), " units in ",
                                periods.levels.count(), " periods; drop the incomplete units or periods"));
}

inline std::vector<Index> stack(const Table& data, const Dimension& units, const Dimension& periods) {
  constexpr Index absent = -1;
  const Index n = units.levels.count();
  if (n * periods.levels.count() > data.rows()) refuse_gap(units, periods);
  std::vector<Index> rows(n * periods.levels.count(), absent);
  for (Index row = 0; row < data.rows(); ++row) {
    const Index unit = units.levels.codes[row];
    const Index period = periods.levels.codes[row];
    const Index earlier = std::exchange(rows[period * n + unit], row);
    if (earlier == absent) continue;
    throw InvalidArgument(message("Panel: the panel is not balanced: ", units.describe(unit), " has ",
                                  periods.describe(period), " twice, in ", data.describe_row(earlier), " and ",
                                  data.describe_row(row), "; keep one row for each unit and period"));
  }
  return rows;
}

inline Table numbered_index(Index units, Index periods) {
  check_at_least("Panel", "units", units, 1);
  check_at_least("Panel", "periods", periods, 1);
  check_dense_fits("Panel", units, periods, 2, "use fewer units or periods");
  Eigen::VectorXd unit(units * periods);
  Eigen::VectorXd period(units * periods);
  for (Index t = 0, row = 0; t < periods; ++t) {
    for (Index i = 0; i < units; ++i, ++row) {
      unit[row] = static_cast<double>(i);
      period[row] = static_cast<double>(t);
    }
  }
  return Table{}.add("unit", Column{std::move(unit)}).add("period", Column{std::move(period)});
}

}  // namespace detail::panel

SPATIALFIT_INLINE Panel::Panel(const Table& data, std::string_view unit, std::string_view period) {
  if (data.position(unit) == data.position(period)) {
    throw InvalidArgument(detail::message("Panel: ", detail::quote(unit), " is given as both the unit and the period"));
  }
  detail::check_at_least("Panel", "the number of rows", data.rows(), 1);
  const detail::panel::Dimension across{data, unit};
  const detail::panel::Dimension along{data, period};
  index_.add(across.name, across.column).add(along.name, along.column);
  units_ = across.levels.count();
  periods_ = along.levels.count();
  stacked_rows_ = std::make_shared<const std::vector<Index>>(detail::panel::stack(data, across, along));
}

SPATIALFIT_INLINE Panel::Panel(Index units, Index periods)
    : Panel{detail::panel::numbered_index(units, periods), "unit", "period"} {
  has_ids_ = false;
}

SPATIALFIT_INLINE std::vector<Index> Panel::rows_of_period(Index period) const {
  const auto first = stacked_rows().begin() + period * units_;
  return {first, first + units_};
}

SPATIALFIT_INLINE std::vector<std::string> Panel::unit_labels() const {
  return index_.column(0).select(rows_of_period(0)).labels();
}

SPATIALFIT_INLINE std::vector<std::string> Panel::period_labels() const {
  std::vector<std::string> labels(periods_);
  for (Index t = 0; t < periods_; ++t) labels[t] = index_.column(1).label(stacked_rows()[t * units_]);
  return labels;
}

SPATIALFIT_INLINE Table Panel::cross_section(const Table& data, Index period) const {
  detail::check_same_rows("Panel::cross_section", "the table", data.rows(), "the panel", rows());
  if (period < 0 || period >= periods_) {
    throw InvalidArgument(detail::message("Panel::cross_section: there is no period ", period, " among ", periods_,
                                          ", which count from 0"));
  }
  Table section = data.select(rows_of_period(period));
  if (has_ids_ && section.has(index_.names()[0])) section.set_id(index_.names()[0]);
  return section;
}

SPATIALFIT_INLINE Panel Panel::select(const std::vector<Index>& rows) const {
  Panel chosen{index_.select(rows), index_.names()[0], index_.names()[1]};
  chosen.has_ids_ = has_ids_;
  return chosen;
}

}  // namespace spatialfit
