/// A GeoTIFF gives covariates, at sites or at all of its cells, and takes a surface whose points lie on a grid.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/core/detail/memory_limit.hpp>
#include <spatialfit/geometry/detail/lattice.hpp>
#include <spatialfit/io/detail/gdal/projection.hpp>
#include <spatialfit/linalg/detail/dense/view.hpp>

namespace spatialfit::detail::gdal {

inline constexpr Index no_cell = -1;

/// Returns the cell that holds a point, counted along the rows, or no_cell. The grid's outer edges belong to it.
inline Index cell_of(const RasterGrid& grid, Vertex point) {
  const std::array<double, 6>& t = grid.transform;
  const double determinant = t[1] * t[5] - t[2] * t[4];
  const double column = (t[5] * (point.x - t[0]) - t[2] * (point.y - t[3])) / determinant;
  const double row = (t[1] * (point.y - t[3]) - t[4] * (point.x - t[0])) / determinant;
  if (!(column >= 0.0 && column <= static_cast<double>(grid.columns) && row >= 0.0 &&
        row <= static_cast<double>(grid.rows))) {
    return no_cell;
  }
  return std::min(static_cast<Index>(row), grid.rows - 1) * grid.columns +
         std::min(static_cast<Index>(column), grid.columns - 1);
}

inline Vertex centre_of(const RasterGrid& grid, Index cell) {
  const std::array<double, 6>& t = grid.transform;
  const Index whole_row = cell / grid.columns;
  const double row = static_cast<double>(whole_row) + 0.5;
  const double column = static_cast<double>(cell % grid.columns) + 0.5;
  return {t[0] + t[1] * column + t[2] * row, t[3] + t[4] * column + t[5] * row};
}

inline void check_cell_memory(const RasterGrid& grid, Index numbers_per_cell, std::string_view source) {
  const double cells = static_cast<double>(grid.rows) * static_cast<double>(grid.columns);
  if (cells * static_cast<double>(numbers_per_cell) * sizeof(double) <= usable_memory() / 2) return;
  throw LimitExceeded(message(source, " has ", grid.rows, " x ", grid.columns, " cells, which need more than half of ",
                              "the memory; crop it or make its cells larger"));
}

class RasterReader {
 public:
  explicit RasterReader(const std::filesystem::path& path)
      : source_{path_text(path)}, stem_{path_text(path.stem())}, session_{"cannot read " + source_} {
    if (driver_for(path) != "GTiff") throw FileError(source_ + " is not a GeoTIFF");
    file_ = open(session_, path, "GTiff", GDAL_OF_RASTER);
    grid_ = {GDALGetRasterYSize(file_.get()), GDALGetRasterXSize(file_.get())};
    session_.require(GDALGetGeoTransform(file_.get(), grid_.transform.data()) == CE_None,
                     "it is a picture that does not say where its cells lie");
    for (int k = 1; k <= GDALGetRasterCount(file_.get()); ++k) {
      GDALRasterBandH band = GDALGetRasterBand(file_.get(), k);
      if (GDALGetRasterColorInterpretation(band) != GCI_AlphaBand) bands_.push_back(band);
    }
  }

  /// Returns the centres of the cells in which some band has data, row by row.
  [[nodiscard]] Dataset cells() const {
    constexpr Index spare_numbers = 6;  // Each cell also has its two coordinates, twice over, its number and its mask.
    check_cell_memory(grid_, 2 * std::ssize(bands_) + spare_numbers, source_);
    std::vector<Eigen::VectorXd> values;
    values.reserve(bands_.size());
    for (GDALRasterBandH band : bands_) values.push_back(read(band, 0, grid_.rows, grid_.columns));
    std::vector<Index> kept;
    for (Index cell = 0; cell < grid_.rows * grid_.columns; ++cell) {
      const auto has_data = [cell](const Eigen::VectorXd& band) { return !std::isnan(band[cell]); };
      if (std::any_of(values.begin(), values.end(), has_data)) kept.push_back(cell);
    }
    for (Eigen::VectorXd& band : values) band = view(band).gather(kept);
    Eigen::MatrixXd points(std::ssize(kept), 2);
    for (Index k = 0; k < points.rows(); ++k) {
      const Vertex centre = centre_of(grid_, kept[k]);
      points(k, 0) = centre.x;
      points(k, 1) = centre.y;
    }
    return {Features{named(values, "").set_source(source_), points, notes_of(GDALGetSpatialRef(file_.get()))}, grid_};
  }

  [[nodiscard]] Table sample(const Features& features, std::string_view name) const {
    std::vector<Index> cells(features.size());
    {
      const Session quiet{""};  // A point outside the raster's projection is no failure, and merely lacks a value.
      const Transformation moved{crs_of(features), notes_of(GDALGetSpatialRef(file_.get())).crs};
      for (Index i = 0; i < features.size(); ++i) {
        cells[i] = cell_of(grid_, moved({features.points()(i, 0), features.points()(i, 1)}));
      }
    }
    const Index outside = std::count(cells.begin(), cells.end(), no_cell);
    if (outside > 0 && outside == features.size()) {
      throw InvalidArgument(Message{"no site lies on ", source_,
                                    "; if they are in another coordinate system, declare it with ",
                                    mention("Features::set_crs()", "crs")});
    }
    std::vector<Eigen::VectorXd> values(bands_.size(), Eigen::VectorXd::Constant(features.size(), nan));
    for (Index i = 0; i < features.size(); ++i) {
      for (std::size_t k = 0; k < bands_.size() && cells[i] != no_cell; ++k)
        values[k][i] = read(bands_[k], cells[i], 1, 1)[0];
    }
    Table table = named(values, name);
    if (outside > 0)
      table.add_warning(message(source_, " does not cover ", outside, " of ", features.size(), " sites"));
    return table;
  }

 private:
  /// Reads the block whose first cell is `corner`, with the band's scale and offset, and with NaN where it has no data.
  [[nodiscard]] Eigen::VectorXd read(GDALRasterBandH band, Index corner, Index rows, Index columns) const {
    const auto read_into = [&](GDALRasterBandH from, void* buffer, GDALDataType type) {
      const auto width = static_cast<int>(columns), height = static_cast<int>(rows);
      session_.require(GDALRasterIO(from, GF_Read, static_cast<int>(corner % grid_.columns),
                                    static_cast<int>(corner / grid_.columns), width, height, buffer, width, height,
                                    type, 0, 0) == CE_None);
    };
    Eigen::VectorXd values(rows * columns);
    std::string mask(values.size(), '\0');
    read_into(band, values.data(), GDT_Float64);
    read_into(GDALGetMaskBand(band), mask.data(), GDT_Byte);
    const double scale = GDALGetRasterScale(band, nullptr);
    const double offset = GDALGetRasterOffset(band, nullptr);
    for (Index k = 0; k < values.size(); ++k) values[k] = mask[k] != '\0' ? values[k] * scale + offset : nan;
    return values;
  }

  [[nodiscard]] Table named(const std::vector<Eigen::VectorXd>& values, std::string_view name) const {
    Dataset all;
    for (std::size_t k = 0; k < bands_.size(); ++k) {
      std::string own = name.empty() ? text_of(GDALGetDescription(bands_[k])) : "";
      if (own.empty())
        own = message(name.empty() ? std::string_view{stem_} : name, bands_.size() > 1 ? message('_', k + 1) : "");
      all = all.with_columns(Table{}.add(own, Column{values[k]}));
    }
    return all.table();
  }

  std::string source_;
  std::string stem_;
  Session session_;
  File file_;
  RasterGrid grid_;
  std::vector<GDALRasterBandH> bands_;
};

/// Returns the north-up grid whose cells have the points at their centres. One row or one column has square cells.
inline RasterGrid grid_through(const Features& features, std::string_view source) {
  constexpr double most_cells_per_point = 50.0;  // Scattered points with rounded coordinates lie on a sparser grid.
  const MatrixView points = features.points();
  Interval x{infinity, -infinity}, y = x;
  for (Index i = 0; i < points.rows(); ++i) {
    if (!std::isfinite(points(i, 0) + points(i, 1))) continue;
    x = {std::min(x.lower, points(i, 0)), std::max(x.upper, points(i, 0))};
    y = {std::min(y.lower, points(i, 1)), std::max(y.upper, points(i, 1))};
  }
  const double dx = lattice_step(points.col(x.width() > 0.0 ? 0 : 1));
  const double dy = lattice_step(points.col(y.width() > 0.0 ? 1 : 0));
  const double columns = std::round(x.width() / dx) + 1.0;
  const double rows = std::round(y.width() / dy) + 1.0;
  const auto count = static_cast<double>(points.rows());
  if (features.has_polygons() || !(dx > 0.0 && dy > 0.0 && rows * columns <= most_cells_per_point * count)) {
    throw InvalidArgument(message(source, " would be a raster, but the rows are not points on a regular grid; ",
                                  "end the name in .gpkg, .geojson or .csv"));
  }
  return {
      static_cast<Index>(rows), static_cast<Index>(columns), {x.lower - dx / 2, dx, 0.0, y.upper + dy / 2, 0.0, -dy}};
}

/// Returns the cell of each row, or no_cell if it has no point. Throws if two rows share one.
inline std::vector<Index> cells_of(const Features& features, const RasterGrid& grid, std::string_view source) {
  std::vector<Index> cells(features.size());
  std::vector<bool> taken(grid.rows * grid.columns);
  for (Index i = 0; i < features.size(); ++i) {
    cells[i] = cell_of(grid, {features.points()(i, 0), features.points()(i, 1)});
    if (cells[i] == no_cell) continue;
    if (taken[cells[i]]) {
      throw InvalidArgument(message(source, " has one value for each cell, but ", features.table().describe_row(i),
                                    " lies in the cell of an earlier row"));
    }
    taken[cells[i]] = true;
  }
  return cells;
}

/// Each band holds doubles, is described by the name of its column, and has NaN where there is no value.
inline std::vector<std::string> write_raster(const std::filesystem::path& path, const Dataset& data,
                                             std::vector<std::string> bands) {
  const std::string source = path_text(path);
  const Table& table = data.table();
  const bool takes_all = bands.empty();
  for (Index j = 0; takes_all && j < table.cols(); ++j) {
    if (table.column(j).is_numeric()) bands.push_back(table.names()[j]);
  }
  if (bands.empty()) throw InvalidArgument(source + " would have no band, since no column holds numbers");
  RasterGrid grid = data.grid() ? data.grid().value_or(RasterGrid{}) : grid_through(data.features(), source);
  check_cell_memory(grid, 2, source);
  const std::vector<Index> cells = cells_of(data.features(), grid, source);

  const Session session{"cannot write " + source};
  const Staging staging{path};
  if (!staging.is_ready()) fail_to_write(path);
  const auto width = static_cast<int>(grid.columns), height = static_cast<int>(grid.rows);
  const StringList options{CSLTokenizeString("COMPRESS=DEFLATE INTERLEAVE=BAND BIGTIFF=IF_SAFER")};
  File file{GDALCreate(GDALGetDriverByName("GTiff"), local_name(staging.file()).c_str(), width, height,
                       static_cast<int>(bands.size()), GDT_Float64, options.get())};
  session.require(file && GDALSetGeoTransform(file.get(), grid.transform.data()) == CE_None);
  if (const System system = system_of(crs_of(data.features()))) GDALSetSpatialRef(file.get(), system.get());
  for (int k = 0; k < std::ssize(bands); ++k) {
    const Eigen::VectorXd& column = table.numbers(bands[k]);
    Eigen::VectorXd values = Eigen::VectorXd::Constant(grid.rows * grid.columns, nan);
    for (Index i = 0; i < column.size(); ++i) {
      if (cells[i] != no_cell) values[cells[i]] = column[i];
    }
    GDALRasterBandH band = GDALGetRasterBand(file.get(), k + 1);
    GDALSetDescription(band, bands[k].c_str());
    GDALSetRasterNoDataValue(band, nan);
    session.require(
        GDALRasterIO(band, GF_Write, 0, 0, width, height, values.data(), width, height, GDT_Float64, 0, 0) == CE_None);
  }
  file.reset();
  session.require(true);
  const std::string extension = path_text(path.extension());
  replace_with_sides(staging, {extension + ".aux.xml", extension + ".ovr", extension + ".msk"});
  return session.warnings(source);
}

}  // namespace spatialfit::detail::gdal
