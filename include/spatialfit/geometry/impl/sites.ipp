#pragma once

#include <cmath>
#include <utility>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/data/detail/doubts.hpp>
#include <spatialfit/geometry/detail/crs.hpp>
#include <spatialfit/geometry/detail/degrees.hpp>
#include <spatialfit/geometry/sites.hpp>
#include <spatialfit/linalg/detail/dense/view.hpp>

namespace spatialfit {
namespace detail {

inline double distance_in(const std::optional<Sphere>& sphere, VectorView a, VectorView b) {
  if (sphere) return great_circle_distance({a[0], a[1]}, {b[0], b[1]}, *sphere);
  double squared = 0.0;
  for (Index k = 0; k < a.size(); ++k) squared += square(a[k] - b[k]);
  return std::sqrt(squared);
}

}  // namespace detail

SPATIALFIT_INLINE Sites::Sites(State state) : state_{std::make_shared<const State>(std::move(state))} {
  const Index columns = coordinates().cols();
  if (columns < 1 || columns > 3) {
    throw InvalidArgument(detail::message("Sites: there are ", columns,
                                          " coordinates; give one row for each site, and 1, 2 or 3 columns"));
  }
  if (!sphere()) return;
  detail::check_positive("Sites", "the radius", sphere()->radius);
  if (columns != 2) {
    throw InvalidArgument(
        detail::message("Sites: a sphere takes 2 coordinates, longitude and latitude, not ", columns));
  }
}

SPATIALFIT_INLINE Sites::State Sites::read(const Table& table, std::vector<std::string> columns,
                                           std::optional<Sphere> sphere) {
  Eigen::MatrixXd coordinates(table.rows(), std::ssize(columns));
  for (Index k = 0; k < coordinates.cols(); ++k) {
    detail::view(coordinates).col(k).assign(table.numbers(columns[k]));
    for (Index earlier = 0; earlier < k; ++earlier) {
      if (table.position(columns[earlier]) != table.position(columns[k])) continue;
      throw InvalidArgument(detail::message("Sites: column '", columns[k], "' is given for two coordinates"));
    }
  }
  std::vector<std::string> warnings = detail::degrees::doubts(columns, coordinates, sphere.has_value());
  for (const std::string& name : columns) detail::warn_of_no_data(name, table.numbers(name), table, warnings);
  return {.coordinates = std::move(coordinates),
          .sphere = sphere,
          .names = std::move(columns),
          .source = table,
          .warnings = std::move(warnings)};
}

SPATIALFIT_INLINE Sites::Sites(MatrixRef coordinates, std::optional<Sphere> sphere)
    : Sites{State{.coordinates = detail::view(coordinates).copy(), .sphere = sphere}} {}

SPATIALFIT_INLINE Sites::Sites(const Table& table, std::string_view x) : Sites{read(table, {std::string{x}}, {})} {}

SPATIALFIT_INLINE Sites::Sites(const Table& table, std::string_view x, std::string_view y)
    : Sites{read(table, {std::string{x}, std::string{y}}, {})} {}

SPATIALFIT_INLINE Sites::Sites(const Table& table, std::string_view x, std::string_view y, std::string_view z)
    : Sites{read(table, {std::string{x}, std::string{y}, std::string{z}}, {})} {}

SPATIALFIT_INLINE Sites::Sites(const Table& table, std::string_view longitude, std::string_view latitude, Sphere sphere)
    : Sites{read(table, {std::string{longitude}, std::string{latitude}}, sphere)} {}

SPATIALFIT_INLINE Sites Sites::from_columns(const Table& table, const std::vector<std::string>& columns,
                                            std::optional<Sphere> sphere) {
  return Sites{read(table, columns, sphere)};
}

SPATIALFIT_INLINE Sites Sites::with_crs(std::string_view crs) const {
  State state = *state_;
  state.crs = detail::crs::normal_form(crs);
  return Sites{std::move(state)};
}

SPATIALFIT_INLINE std::vector<std::string> Sites::ids() const {
  if (!state_->source || !state_->source->has_ids() || size() == 0) return {};
  std::vector<std::string> all = state_->source->ids();
  if (state_->original_rows.empty()) return all;
  std::vector<std::string> selected;
  selected.reserve(state_->original_rows.size());
  for (const Index row : state_->original_rows) selected.push_back(all[row]);
  return selected;
}

SPATIALFIT_INLINE Sites Sites::with_warning(std::string warning) const {
  State state = *state_;
  state.warnings.push_back(std::move(warning));
  return Sites{std::move(state)};
}

SPATIALFIT_INLINE Sites Sites::with_missing(Missing missing) const {
  State state = *state_;
  state.missing = missing;
  return Sites{std::move(state)};
}

SPATIALFIT_INLINE std::vector<Index> Sites::incomplete_rows() const {
  std::vector<Index> rows;
  for (Index row = 0; row < size(); ++row) {
    bool complete = true;
    for (Index k = 0; k < coordinates().cols(); ++k) complete = complete && !std::isnan(coordinates()(row, k));
    if (!complete) rows.push_back(row);
  }
  return rows;
}

SPATIALFIT_INLINE std::string Sites::describe_row(Index row) const {
  check_index("Sites::describe_row", row);
  const Index original = state_->original_rows.empty() ? row : state_->original_rows[row];
  return state_->source ? state_->source->describe_row(original) : detail::message("row ", original);
}

SPATIALFIT_INLINE Sites Sites::select(std::span<const Index> rows) const {
  State chosen{.sphere = sphere(),
               .names = column_names(),
               .source = state_->source,
               .warnings = warnings(),
               .missing = missing()};
  chosen.original_rows.reserve(rows.size());
  for (const Index row : rows) {
    check_index("Sites::select", row);
    chosen.original_rows.push_back(state_->original_rows.empty() ? row : state_->original_rows[row]);
  }
  chosen.coordinates = detail::view(coordinates()).gather_rows(rows);
  chosen.crs = crs();
  return Sites{std::move(chosen)};
}

SPATIALFIT_INLINE Sites Sites::alike(const Table& table) const {
  if (column_names().empty()) {
    throw InvalidArgument(
        "Sites: the sites came from a matrix, so a table's coordinate columns are not known; give the new sites as a "
        "matrix too");
  }
  return Sites{read(table, column_names(), sphere())};
}

SPATIALFIT_INLINE Sites Sites::alike(MatrixRef coordinates) const {
  if (coordinates.cols() != state_->coordinates.cols()) {
    throw InvalidArgument(detail::message("Sites: the new sites have ", coordinates.cols(),
                                          " coordinates but the old have ", state_->coordinates.cols()));
  }
  return Sites{State{.coordinates = detail::view(coordinates).copy(), .sphere = sphere(), .names = column_names()}};
}

SPATIALFIT_INLINE double Sites::distance(Index i, Index j) const {
  for (const Index row : {i, j}) {
    check_index("Sites::distance", row);
    check_row("Sites::distance", row);
  }
  return detail::distance_in(sphere(), detail::view(coordinates()).row(i), detail::view(coordinates()).row(j));
}

SPATIALFIT_INLINE Eigen::VectorXd Sites::distances_to(VectorRef point) const {
  constexpr std::string_view where = "Sites::distances_to";
  if (point.size() != coordinates().cols()) {
    throw InvalidArgument(detail::message(where, ": the point has ", point.size(), " coordinates but the sites have ",
                                          coordinates().cols()));
  }
  detail::check_all_finite(where, "the point", point);
  Eigen::VectorXd distances(size());
  for (Index row = 0; row < size(); ++row) {
    check_row(where, row);
    distances[row] = detail::distance_in(sphere(), detail::view(coordinates()).row(row), point);
  }
  return distances;
}

SPATIALFIT_INLINE Eigen::MatrixXd Sites::cartesian(std::string_view where) const {
  for (Index row = 0; row < size(); ++row) check_row(where, row);
  if (!sphere()) return coordinates();
  Eigen::MatrixXd points(size(), 3);
  for (Index row = 0; row < size(); ++row) {
    const Eigen::Vector3d direction = detail::unit_vector(coordinates()(row, 0), coordinates()(row, 1));
    for (Index k = 0; k < 3; ++k) points(row, k) = sphere()->radius * direction[k];
  }
  return points;
}

SPATIALFIT_INLINE void Sites::check_index(std::string_view where, Index row) const {
  if (row >= 0 && row < size()) return;
  throw InvalidArgument(detail::message(where, ": there is no row ", row, " among ", size(), " sites"));
}

SPATIALFIT_INLINE void Sites::check_row(std::string_view where, Index row) const {
  constexpr double largest = 1e150;            // Squared distances must stay finite.
  constexpr double largest_longitude = 720.0;  // Any convention fits in two turns, and projected metres do not.
  for (Index k = 0; k < coordinates().cols(); ++k) {
    const double limit = !sphere() ? largest : k == 0 ? largest_longitude : 90.0;
    if (!(std::abs(coordinates()(row, k)) <= limit)) refuse(where, row, k);
  }
}

SPATIALFIT_INLINE void Sites::refuse(std::string_view where, Index row, Index column) const {
  using detail::message;
  const double value = coordinates()(row, column);
  const std::string name = column_names().empty() ? message(column) : message("'", column_names()[column], "'");
  const std::string place = describe_row(row);
  const std::string start = message(where, ": coordinate ", name, " is ");
  if (std::isnan(value)) throw InvalidArgument(message(start, "missing in ", place, "; fill it in or remove that row"));
  throw InvalidArgument(message(start, value, " in ", place,
                                sphere() ? "; a sphere takes degrees, longitude first and then latitude from -90 to 90"
                                         : "; its size must be below 1e150"));
}

}  // namespace spatialfit
