/// A table with a polygon or a point for each row, as a shapefile or a GeoJSON file holds. The two stay in step.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/core/types.hpp>
#include <spatialfit/data/table.hpp>
#include <spatialfit/geometry/polygons.hpp>
#include <spatialfit/geometry/sites.hpp>

namespace spatialfit {

/// What a file says about its coordinates, and what its reader had to say.
struct FeatureNotes {
  bool degrees = false;  ///< The coordinates are longitudes and latitudes.
  std::vector<std::string> warnings{};
  std::string crs{};  ///< The coordinate system is a code such as "EPSG:32633", WKT, or "" if it is unknown.
};

/// A table and the geometry of its rows. Copies share their cells and their geometry.
class Features {
 public:
  /// The table has one row for each shape, or no columns.
  Features(Table table, Polygons polygons, FeatureNotes notes = {});
  /// `points` has the columns x and y, with NaN for a row that has no point.
  Features(Table table, MatrixRef points, FeatureNotes notes = {});

  [[nodiscard]] Index size() const { return points_->rows(); }
  [[nodiscard]] const Table& table() const& { return table_; }
  [[nodiscard]] Table table() const&& { return table_; }
  [[nodiscard]] bool has_polygons() const { return polygons_ != nullptr; }
  /// Throws if the features are points.
  [[nodiscard]] const Polygons& polygons() const;
  /// Returns the points, or the label points of the polygons, as a size() x 2 matrix.
  [[nodiscard]] const Eigen::MatrixXd& points() const { return *points_; }
  /// Returns points() as sites, with the table's ids. They are planar unless a sphere is given; planar sites from a
  /// file that is in degrees carry a warning, which reaches the weights and the fits made from them.
  [[nodiscard]] Sites sites(std::optional<Sphere> sphere = {}) const;

  /// Tells whether the file declares longitudes and latitudes.
  [[nodiscard]] bool in_degrees() const { return notes_.degrees; }
  /// Returns the coordinate system, as FeatureNotes::crs describes it.
  [[nodiscard]] const std::string& crs() const { return notes_.crs; }
  /// Declares the system that the coordinates are in, by an EPSG or ESRI code, WKT or a PROJ string. Nothing moves.
  Features& set_crs(std::string_view crs);
  [[nodiscard]] const std::vector<std::string>& warnings() const { return notes_.warnings; }

  /// Appends a column to the table.
  Features& add(std::string name, Column column);
  Features& add(std::string name, VectorRef numbers);
  /// Makes a column the id of the rows, as Table::set_id does.
  Features& set_id(std::string_view name);
  Features& add_warning(std::string warning);
  /// Returns the same geometry with another table, which has a row for each shape or point.
  [[nodiscard]] Features with_table(Table table) const;

  /// Returns the given rows, in the given order.
  [[nodiscard]] Features select(const std::vector<Index>& rows) const;
  /// Returns the rows for which `keep(row)` is true.
  [[nodiscard]] Features filter(const std::function<bool(Index)>& keep) const;

 private:
  void check_in_step() const;

  Table table_;
  std::shared_ptr<const Polygons> polygons_;
  std::shared_ptr<const Eigen::MatrixXd> points_;
  FeatureNotes notes_;
};

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geometry/impl/features.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
