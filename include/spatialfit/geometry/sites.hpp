/// The locations of the rows of a data set: points in one, two or three dimensions, or longitudes and latitudes.
/// On a sphere of radius r, two sites that subtend an angle t are r t apart along the surface and 2 r sin(t / 2) apart
/// along the chord. Weights use the first. Covariances use the second, which keeps any function that is valid in three
/// dimensions valid; for sites 1,000 km apart on the Earth the two differ by 0.1%.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/core/types.hpp>
#include <spatialfit/data/design.hpp>
#include <spatialfit/data/table.hpp>
#include <spatialfit/geometry/distance.hpp>

namespace spatialfit {

/// Sites are immutable and cheap to copy. A missing coordinate is an error only once its row is used.
class Sites {
 public:
  /// Takes one row for each site, with 1, 2 or 3 columns, or on a sphere with longitude and latitude in degrees.
  explicit Sites(MatrixRef coordinates, std::optional<Sphere> sphere = {});

  /// Takes the coordinates from the named columns of a table, and the ids of its rows. The sites carry a warning if the
  /// names say longitude and latitude but there is no sphere, or if there is one and the latitude comes first.
  Sites(const Table& table, std::string_view x);
  Sites(const Table& table, std::string_view x, std::string_view y);
  Sites(const Table& table, std::string_view x, std::string_view y, std::string_view z);
  Sites(const Table& table, std::string_view longitude, std::string_view latitude, Sphere sphere);

  /// Takes the coordinates from a list of columns whose length is known only at run time.
  [[nodiscard]] static Sites from_columns(const Table& table, const std::vector<std::string>& columns,
                                          std::optional<Sphere> sphere = {});

  [[nodiscard]] Index size() const { return coordinates().rows(); }
  /// Returns the dimension of the space in which covariances measure distance, which is 3 on a sphere.
  [[nodiscard]] Index dimension() const { return sphere() ? 3 : coordinates().cols(); }
  /// Returns the coordinates as they were given.
  [[nodiscard]] const Eigen::MatrixXd& coordinates() const { return state_->coordinates; }
  /// Returns the names of the coordinates' columns. Sites that came from a matrix have none.
  [[nodiscard]] const std::vector<std::string>& column_names() const { return state_->names; }
  [[nodiscard]] const std::optional<Sphere>& sphere() const { return state_->sphere; }
  /// Returns the coordinate system that the sites' file declares, or "". A fit refuses targets in another one.
  [[nodiscard]] const std::string& crs() const { return state_->crs; }
  [[nodiscard]] Sites with_crs(std::string_view crs) const;
  /// Returns the ids of the table's rows (see Table::set_id), or an empty list if it has none.
  [[nodiscard]] std::vector<std::string> ids() const;
  /// Returns the name of the ids' column, or "".
  [[nodiscard]] std::string id_name() const { return state_->source ? state_->source->id_name() : ""; }
  /// Returns the doubts about the coordinates, which weights and fits pass on.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return state_->warnings; }
  [[nodiscard]] Sites with_warning(std::string warning) const;

  /// Says what the builders of neighbours do with a site that lacks a coordinate. Unless `missing` is Missing::Fail,
  /// they link the other sites among themselves and omit it, as Neighbours::omitting does.
  [[nodiscard]] Sites with_missing(Missing missing) const;
  [[nodiscard]] Missing missing() const { return state_->missing; }
  /// Returns the rows that lack a coordinate, ascending.
  [[nodiscard]] std::vector<Index> incomplete_rows() const;
  /// Names a site as messages do: "row 3 (id 1004, line 5 of wells.csv)".
  [[nodiscard]] std::string describe_row(Index row) const;

  /// Returns these rows, in this order. Errors go on naming rows as the original numbers them.
  [[nodiscard]] Sites select(std::span<const Index> rows) const;
  /// Makes other sites in the same space, from the columns of the same names.
  [[nodiscard]] Sites alike(const Table& table) const;
  /// Makes other sites in the same space, from a matrix with the same number of columns.
  [[nodiscard]] Sites alike(MatrixRef coordinates) const;

  /// Returns the distance between two sites, which is Euclidean or along a great circle.
  [[nodiscard]] double distance(Index i, Index j) const;
  /// Returns the distance from every site to a point that is given as the coordinates are.
  [[nodiscard]] Eigen::VectorXd distances_to(VectorRef point) const;

  /// Returns the size() x dimension() coordinates, or on a sphere the points in space, whose distances are the chords.
  /// Throws, naming `where`, the column and the row, if a coordinate is missing or infinite or a latitude is
  /// impossible.
  [[nodiscard]] Eigen::MatrixXd cartesian(std::string_view where = "Sites") const;

 private:
  struct State {
    Eigen::MatrixXd coordinates{};
    std::string crs{};
    std::optional<Sphere> sphere{};
    std::vector<std::string> names{};
    std::optional<Table> source{};       // It names a row in an error.
    std::vector<Index> original_rows{};  // It is empty unless the sites are a selection.
    std::vector<std::string> warnings{};
    Missing missing = Missing::Fail;
  };

  explicit Sites(State state);
  [[nodiscard]] static State read(const Table& table, std::vector<std::string> columns, std::optional<Sphere> sphere);
  void check_index(std::string_view where, Index row) const;
  void check_row(std::string_view where, Index row) const;
  [[noreturn]] void refuse(std::string_view where, Index row, Index column) const;

  std::shared_ptr<const State> state_;
};

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geometry/impl/sites.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
