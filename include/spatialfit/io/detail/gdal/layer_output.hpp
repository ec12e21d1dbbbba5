/// A data set is written here as one layer of a GIS file, or as one sheet of a workbook.
#pragma once

#include <cmath>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include <ogr_api.h>

#include <spatialfit/io/detail/gdal/layer_input.hpp>

namespace spatialfit::detail::gdal {

inline constexpr std::string_view shapefile_driver = "ESRI Shapefile";

/// Returns the GDAL driver that writes a layer under this extension, or "".
inline std::string_view layer_driver(std::string_view extension) {
  if (extension == ".shp" || extension == ".dbf" || extension == ".zip") return shapefile_driver;
  if (extension == ".gpkg") return "GPKG";
  if (extension == ".fgb") return "FlatGeobuf";
  return extension == ".xlsx" ? "XLSX" : extension == ".ods" ? "ODS" : "";
}

/// Returns null for a row without geometry. A polygon is a multi-polygon if `multi` says so, or if it has several
/// parts.
inline Geometry geometry_of(const Features& features, Index row, bool multi) {
  const Vertex point{features.points()(row, 0), features.points()(row, 1)};
  if (!std::isfinite(point.x + point.y)) return nullptr;
  Geometry whole{OGR_G_CreateGeometry(features.has_polygons() ? wkbMultiPolygon : wkbPoint)};
  if (!features.has_polygons()) {
    OGR_G_SetPoint_2D(whole.get(), 0, point.x, point.y);
    return whole;
  }
  OGRGeometryH part = nullptr;
  rings::for_each_ring(features.polygons(), row, [&](const Ring& ring, bool starts_part) {
    if (starts_part) OGR_G_AddGeometryDirectly(whole.get(), part = OGR_G_CreateGeometry(wkbPolygon));
    OGRGeometryH line = OGR_G_CreateGeometry(wkbLinearRing);
    for (const Vertex& vertex : ring) OGR_G_AddPoint_2D(line, vertex.x, vertex.y);
    OGR_G_AddGeometryDirectly(part, line);
  });
  return multi || OGR_G_GetGeometryCount(whole.get()) > 1 ? std::move(whole) : Geometry{OGR_G_Clone(part)};
}

class LayerWriter {
 public:
  LayerWriter(const std::filesystem::path& path, const Dataset& data)
      : path_{path},
        extension_{extension_of(path)},
        driver_{layer_driver(extension_)},
        session_{"cannot write " + path_text(path)},
        features_{data.has_features() && !is_workbook() && extension_ != ".dbf" ? &data.features() : nullptr},
        table_{features_ != nullptr ? data.table() : data.to_table()} {}

  [[nodiscard]] std::vector<std::string> write(std::string_view wanted_layer) {
    refuse_to_spoil_a_shapefile();
    const Staging staging{path_};
    if (!staging.is_ready()) fail_to_write(path_);
    std::filesystem::path stem = path_.stem();
    if (extension_of(stem) == ".shp") stem = stem.stem();
    const std::string name = wanted_layer.empty() ? path_text(stem) : std::string{wanted_layer};
    // GDAL zips a shapefile under this one extension, and gives its parts extensions in lower case.
    const std::filesystem::path made = staging.file().replace_extension(extension_ == ".zip" ? ".shp.zip" : extension_);
    File file = create(staging, made);
    write_layer(file, name);
    file.reset();
    session_.require(true);
    std::error_code failure;
    std::filesystem::rename(made, staging.file(), failure);
    session_.require(!failure, failure.message());
    extension_ == ".shp" ? replace_with_sides(staging, {".prj", ".qpj", ".qix", ".sbn", ".sbx"}) : staging.commit();
    std::vector<std::string> warnings = session_.warnings(path_text(path_));
    if (!renamed_.empty())
      warnings.push_back(message(path_text(path_), ": the format made these columns change their names: ", renamed_));
    return warnings;
  }

 private:
  [[nodiscard]] bool is_workbook() const { return driver_ == "XLSX" || driver_ == "ODS"; }

  void refuse_to_spoil_a_shapefile() const {
    std::error_code ignored;
    const std::filesystem::path shapes = std::filesystem::path{path_}.replace_extension(".shp");
    if (extension_ != ".dbf" || !std::filesystem::exists(shapes, ignored)) return;
    throw InvalidArgument(message(path_text(path_), " is the table of ", path_text(shapes), "; choose another name"));
  }

  /// An existing GeoPackage is copied and changed, so that its other layers stay.
  File create(const Staging& staging, const std::filesystem::path& made) const {
    const FileKind* old = kind_of(read_start(staging.target()));
    if (driver_ == "GPKG" && old != nullptr && old->driver == "GPKG") {
      std::error_code failure;
      session_.require(std::filesystem::file_size(path_text(staging.target()) + "-wal", failure) == 0 || failure,
                       "another program is changing it; close it there first");
      session_.require(std::filesystem::copy_file(staging.target(), made, failure), "it cannot be copied");
      return open(session_, made, driver_, GDAL_OF_VECTOR | GDAL_OF_UPDATE);
    }
    GDALDriverH driver = GDALGetDriverByName(std::string{driver_}.c_str());
    session_.require(driver != nullptr, message("this GDAL has no driver for ", driver_));
    File file{GDALCreate(driver, local_name(made).c_str(), 0, 0, 0, GDT_Unknown, nullptr)};
    session_.require(file != nullptr);
    return file;
  }

  [[nodiscard]] OGRwkbGeometryType geometry_type() const {
    if (features_ == nullptr || !features_->has_polygons()) return features_ == nullptr ? wkbNone : wkbPoint;
    for (Index row = 0; row < features_->size(); ++row) {
      if (features_->polygons().ring_count(row) < 2) continue;
      if (OGR_G_GetGeometryType(geometry_of(*features_, row, false).get()) == wkbMultiPolygon) return wkbMultiPolygon;
    }
    return wkbPolygon;
  }

  /// FlatGeobuf's spatial index would put the rows in another order.
  [[nodiscard]] StringList layer_options() const {
    const auto unused = [&](std::string name) {
      while (!find_name(name, table_.names()).empty()) name += '0';
      return name;
    };
    char** list = nullptr;
    if (driver_ == "FlatGeobuf") list = CSLAddString(list, "SPATIAL_INDEX=NO");
    if (driver_ == shapefile_driver) list = CSLAddString(CSLAddString(list, "ENCODING=UTF-8"), "RESIZE=YES");
    if (driver_ == "GPKG") {
      list = CSLSetNameValue(CSLAddString(list, "OVERWRITE=YES"), "FID", unused("fid").c_str());
      list = CSLSetNameValue(list, "GEOMETRY_NAME", unused("geom").c_str());
    }
    return StringList{list};
  }

  [[nodiscard]] OGRFieldType field_type(const Column& column) const {
    if (is_logical(column) && !is_workbook() && driver_ != shapefile_driver) return OFTInteger;
    if (!column.is_numeric() || column.is_codes()) return OFTString;
    constexpr double largest_integer = 99'999'999;  // A DBF's integer field has nine places, with the sign.
    for (Index row = 0; row < column.size(); ++row) {
      const double value = column.numbers()[row];
      if (!std::isnan(value) && !(std::abs(value) <= largest_integer && value == std::trunc(value))) return OFTReal;
    }
    return OFTInteger;
  }

  /// A DBF has names of ten bytes, and neither it nor a GeoPackage tells capitals from small letters.
  std::string field_name(const std::string& wanted, NameIndex& taken) {
    const std::size_t longest = driver_ == shapefile_driver ? 10 : std::string::npos;
    const bool ignores_case = driver_ == shapefile_driver || driver_ == "GPKG";
    for (int copy = 1;; ++copy) {
      const std::string suffix = copy == 1 ? "" : message('_', copy);
      std::size_t size = std::min(wanted.size(), longest - suffix.size());
      while (size < wanted.size() && (static_cast<unsigned char>(wanted[size]) & 0xC0U) == 0x80) --size;
      std::string name = wanted.substr(0, size) + suffix;
      if (!taken.add(ignores_case ? lower_case(name) : name)) continue;
      if (name != wanted) renamed_ += message(renamed_.empty() ? "" : ", ", quote(wanted), " to ", quote(name));
      return name;
    }
  }

  void write_layer(const File& file, const std::string& name) {
    std::string crs = features_ != nullptr ? crs_of(*features_) : "";
    if (crs.empty() && features_ != nullptr && driver_ == "GPKG") crs = crs::undefined_plane;  // Else it means degrees.
    const OGRwkbGeometryType shape = geometry_type();
    OGRLayerH layer =
        GDALDatasetCreateLayer(file.get(), name.c_str(), system_of(crs).get(), shape, layer_options().get());
    session_.require(layer != nullptr);

    std::vector<bool> as_number;
    NameIndex taken;
    for (Index j = 0; j < table_.cols(); ++j) {
      const OGRFieldType type = field_type(table_.column(j));
      const Owned<OGRFieldDefnH, OGR_Fld_Destroy> field{
          OGR_Fld_Create(field_name(table_.names()[j], taken).c_str(), type)};
      if (type == OFTInteger && !table_.column(j).is_numeric()) OGR_Fld_SetSubType(field.get(), OFSTBoolean);
      session_.require(OGR_L_CreateField(layer, field.get(), 1) == OGRERR_NONE);
      as_number.push_back(type != OFTString);
    }

    const bool in_transaction = driver_ == "GPKG" && GDALDatasetStartTransaction(file.get(), 0) == OGRERR_NONE;
    for (Index row = 0; row < (features_ != nullptr ? features_->size() : table_.rows()); ++row) {
      const Feature feature{OGR_F_Create(OGR_L_GetLayerDefn(layer))};
      for (int j = 0; j < table_.cols(); ++j) set_field(feature, j, row, as_number[j]);
      if (features_ != nullptr) set_geometry(feature, row, shape == wkbMultiPolygon);
      session_.require(OGR_L_CreateFeature(layer, feature.get()) == OGRERR_NONE);
    }
    if (in_transaction) session_.require(GDALDatasetCommitTransaction(file.get()) == OGRERR_NONE);
  }

  void set_field(const Feature& feature, int j, Index row, bool as_number) const {
    const Column& column = table_.column(j);
    if (column.is_missing(row)) return;
    if (!as_number) return OGR_F_SetFieldString(feature.get(), j, column.label(row).c_str());
    const double value = column.is_numeric() ? column.numbers()[row] : column.label(row) == "TRUE" ? 1.0 : 0.0;
    if (std::isfinite(value)) OGR_F_SetFieldDouble(feature.get(), j, value);
  }

  void set_geometry(const Feature& feature, Index row, bool multi) const {
    Geometry geometry = geometry_of(*features_, row, multi);
    if (!geometry && driver_ == "FlatGeobuf") {  // GDAL would drop the row in silence.
      throw InvalidArgument(message("cannot write ", path_text(path_), ": ", table_.describe_row(row),
                                    " has no geometry, which FlatGeobuf needs; write a GeoPackage or GeoJSON"));
    }
    OGR_F_SetGeometryDirectly(feature.get(), geometry.release());
  }

  std::filesystem::path path_;
  std::string extension_;
  std::string_view driver_;
  Session session_;
  const Features* features_;  // It is null if the format or the data have no shapes.
  Table table_;
  std::string renamed_;
};

}  // namespace spatialfit::detail::gdal
