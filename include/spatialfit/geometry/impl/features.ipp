#pragma once

#include <utility>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/geometry/detail/crs.hpp>
#include <spatialfit/geometry/detail/degrees.hpp>
#include <spatialfit/geometry/features.hpp>
#include <spatialfit/linalg/detail/dense/view.hpp>

namespace spatialfit {

SPATIALFIT_INLINE Features::Features(Table table, Polygons polygons, FeatureNotes notes)
    : table_{std::move(table)},
      polygons_{std::make_shared<const Polygons>(std::move(polygons))},
      points_{std::make_shared<const Eigen::MatrixXd>(polygons_->label_points())},
      notes_{std::move(notes)} {
  check_in_step();
}

SPATIALFIT_INLINE Features::Features(Table table, MatrixRef points, FeatureNotes notes)
    : table_{std::move(table)},
      points_{std::make_shared<const Eigen::MatrixXd>(detail::view(points).copy())},
      notes_{std::move(notes)} {
  if (points.cols() != 2) {
    throw InvalidArgument(detail::message("Features: points has ", points.cols(), " columns; it must have x and y"));
  }
  check_in_step();
}

SPATIALFIT_INLINE void Features::check_in_step() const {
  if (table_.cols() > 0) detail::check_same_rows("Features", "the table", table_.rows(), "the geometry", size());
}

SPATIALFIT_INLINE const Polygons& Features::polygons() const {
  if (!has_polygons()) {
    throw InvalidArgument("the features are points, not polygons; link them by nearest neighbours or a distance band");
  }
  return *polygons_;
}

SPATIALFIT_INLINE Sites Features::sites(std::optional<Sphere> sphere) const {
  Table located;
  located.add("x", detail::view(points()).col(0).copy()).add("y", detail::view(points()).col(1).copy());
  if (table_.has_ids()) {
    const std::string name = located.has(table_.id_name()) ? "id" : table_.id_name();
    located.add(name, table_.column(table_.id_name())).set_id(name);
  }
  Sites result = Sites::from_columns(located, {"x", "y"}, sphere).with_crs(crs());
  if (sphere || !in_degrees()) return result;
  return result.with_warning(detail::degrees::taken_as_plane("the file's coordinates are"));
}

SPATIALFIT_INLINE Features& Features::add(std::string name, Column column) {
  detail::check_same_rows("Features::add", name, column.size(), "the geometry", size());
  table_.add(std::move(name), std::move(column));
  return *this;
}

SPATIALFIT_INLINE Features& Features::add(std::string name, VectorRef numbers) {
  return add(std::move(name), Column{detail::view(numbers).copy()});
}

SPATIALFIT_INLINE Features& Features::set_crs(std::string_view crs) {
  const std::string normal = detail::crs::normal_form(crs);
  if (normal.empty()) {
    throw InvalidArgument(detail::quote(crs) + " is no coordinate system; give a code such as EPSG:32633, or WKT");
  }
  notes_.crs = normal;
  notes_.degrees = detail::crs::has_degrees(normal);
  return *this;
}

SPATIALFIT_INLINE Features& Features::set_id(std::string_view name) {
  table_.set_id(name);
  return *this;
}

SPATIALFIT_INLINE Features& Features::add_warning(std::string warning) {
  notes_.warnings.push_back(std::move(warning));
  return *this;
}

SPATIALFIT_INLINE Features Features::with_table(Table table) const {
  Features result = *this;
  result.table_ = std::move(table);
  result.check_in_step();
  return result;
}

SPATIALFIT_INLINE Features Features::select(const std::vector<Index>& rows) const {
  detail::check_rows(rows, size());
  Table table = table_.cols() > 0 ? table_.select(rows) : table_;
  if (has_polygons()) return {std::move(table), polygons_->select(rows), notes_};
  return {std::move(table), detail::view(points()).gather_rows(rows), notes_};
}

SPATIALFIT_INLINE Features Features::filter(const std::function<bool(Index)>& keep) const {
  std::vector<Index> rows;
  for (Index row = 0; row < size(); ++row) {
    if (keep(row)) rows.push_back(row);
  }
  return select(rows);
}

}  // namespace spatialfit
