/// Layers, sheets and zipped shapefiles are read here. GDAL only unpacks them: their cells and shapes get their meaning
/// from the code that serves the library's own readers.
#pragma once

#include <array>
#include <charconv>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <cpl_vsi.h>
#include <ogr_api.h>

#include <spatialfit/core/detail/memory_limit.hpp>
#include <spatialfit/io/detail/attributes.hpp>
#include <spatialfit/io/detail/gdal/projection.hpp>
#include <spatialfit/io/detail/geometry_list.hpp>
#include <spatialfit/io/shapefile.hpp>

namespace spatialfit::detail::gdal {

using Feature = Owned<OGRFeatureH, OGR_F_Destroy>;
using Geometry = Owned<OGRGeometryH, OGR_G_DestroyGeometry>;

inline std::string listed(const std::vector<std::string>& names) {
  std::string text;
  for (const std::string& name : names) text += message(text.empty() ? "" : ", ", quote(name));
  return text;
}

/// Returns the place of the layer that has this name or this number from 1, or of the only one if none is wanted.
inline int chosen_layer(const std::vector<std::string>& names, std::string_view wanted, std::string_view source,
                        std::string_view noun) {
  if (names.empty()) throw FileError(message(source, " holds no ", noun));
  if (wanted.empty() && names.size() == 1) return 0;
  if (wanted.empty()) {
    throw InvalidArgument(Message{source, " holds ", counted(std::ssize(names), noun), ": ", listed(names),
                                  "; choose one with ", mention("DataOptions::layer")});
  }
  if (const std::vector<Index> found = find_name(wanted, names); found.size() == 1) return static_cast<int>(found[0]);
  const Index number = parse_integer(wanted).value_or(0);
  if (number >= 1 && number <= std::ssize(names)) return static_cast<int>(number - 1);
  throw InvalidArgument(message(source, " has no ", noun, ' ', quote(wanted), "; ", name_hint(wanted, names)));
}

inline std::vector<std::string> layer_names(const File& file) {
  std::vector<std::string> names(GDALDatasetGetLayerCount(file.get()));
  for (int k = 0; k < std::ssize(names); ++k) names[k] = text_of(OGR_L_GetName(GDALDatasetGetLayer(file.get(), k)));
  return names;
}

/// Returns a field as text that loses no digit, or "" if it is null.
inline std::string field_text(OGRFeatureH feature, int k) {
  if (OGR_F_IsFieldSetAndNotNull(feature, k) == 0) return {};
  OGRFieldDefnH field = OGR_F_GetFieldDefnRef(feature, k);
  const OGRFieldType type = OGR_Fld_GetType(field);
  if (OGR_Fld_GetSubType(field) == OFSTBoolean) return OGR_F_GetFieldAsInteger(feature, k) != 0 ? "TRUE" : "FALSE";
  if (type == OFTReal && OGR_Fld_GetSubType(field) == OFSTFloat32) {  // Its 0.1 is not to become 0.100000001.
    std::array<char, 32> buffer{};
    const auto value = static_cast<float>(OGR_F_GetFieldAsDouble(feature, k));
    return {buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), value).ptr};
  }
  if (type == OFTReal) return exact_text(OGR_F_GetFieldAsDouble(feature, k));
  std::string text{trim(text_of(OGR_F_GetFieldAsString(feature, k)))};
  if (type == OFTDate || type == OFTDateTime) std::replace(text.begin(), text.end(), '/', '-');
  return text;
}

/// Curves become the straight pieces that GDAL fits to them.
inline void add_parts(OGRGeometryH geometry, GeometryParts& parts) {
  if (geometry == nullptr || OGR_G_IsEmpty(geometry) != 0) return;
  const OGRwkbGeometryType type = OGR_GT_Flatten(OGR_G_GetGeometryType(geometry));
  if (type == wkbPoint) {
    parts.points.push_back({OGR_G_GetX(geometry, 0), OGR_G_GetY(geometry, 0)});
  } else if (type == wkbPolygon) {
    for (int k = 0; k < OGR_G_GetGeometryCount(geometry); ++k) {
      OGRGeometryH line = OGR_G_GetGeometryRef(geometry, k);
      Ring& ring = parts.rings.emplace_back(OGR_G_GetPointCount(line));
      for (int v = 0; v < std::ssize(ring); ++v) ring[v] = {OGR_G_GetX(line, v), OGR_G_GetY(line, v)};
    }
  } else if (type == wkbCurvePolygon) {
    add_parts(Geometry{OGR_G_GetLinearGeometry(geometry, 0.0, nullptr)}.get(), parts);
  } else if (OGR_GT_IsSubClassOf(type, wkbGeometryCollection) != 0) {
    for (int k = 0; k < OGR_G_GetGeometryCount(geometry); ++k) add_parts(OGR_G_GetGeometryRef(geometry, k), parts);
  } else {
    parts.other_type = text_of(OGRGeometryTypeToName(type));
  }
}

/// If one layer alone has shapes, the others are taken for its styles and look-up tables.
inline OGRLayerH open_layer(const File& file, std::string_view wanted, std::string_view source) {
  const std::vector<std::string> names = layer_names(file);
  std::vector<Index> with_shapes;
  for (int k = 0; k < std::ssize(names); ++k) {
    if (OGR_L_GetGeomType(GDALDatasetGetLayer(file.get(), k)) != wkbNone) with_shapes.push_back(k);
  }
  const bool is_plain = wanted.empty() && with_shapes.size() == 1;
  return GDALDatasetGetLayer(
      file.get(), is_plain ? static_cast<int>(with_shapes[0]) : chosen_layer(names, wanted, source, "layer"));
}

inline Dataset read_layer(const std::filesystem::path& path, std::string_view wanted) {
  const std::string source = path_text(path);
  const Session session{"cannot read " + source};
  const File file = open(session, path, driver_for(path), GDAL_OF_VECTOR);
  OGRLayerH layer = open_layer(file, wanted, source);
  OGRFeatureDefnH fields = OGR_L_GetLayerDefn(layer);
  const int count = OGR_FD_GetFieldCount(fields);
  const auto type_of = [&](int k) { return OGR_Fld_GetType(OGR_FD_GetFieldDefn(fields, k)); };

  std::vector<AttributeColumn> columns(count);
  AttributeColumn keys;
  GeometryList shapes;
  while (const Feature feature{OGR_L_GetNextFeature(layer)}) {
    for (int k = 0; k < count; ++k) {
      const bool numeric = (type_of(k) == OFTReal || type_of(k) == OFTInteger || type_of(k) == OFTInteger64) &&
                           OGR_Fld_GetSubType(OGR_FD_GetFieldDefn(fields, k)) != OFSTBoolean;
      if (type_of(k) != OFTBinary) columns[k].add(field_text(feature.get(), k), numeric);
    }
    keys.add(message(OGR_F_GetFID(feature.get())), true);
    GeometryParts parts;
    add_parts(OGR_F_GetGeometryRef(feature.get()), parts);
    try {
      shapes.add(parts);
    } catch (const InvalidArgument& error) {
      throw FileError(message(source, ", feature ", keys.size(), ": ", error.what()));
    }
  }
  session.require(OGR_L_GetFeatureCount(layer, 0) <= keys.size(), "it is truncated");

  Table table;
  const std::string place = source + ", feature ";
  // A primary key that is not GDAL's own "fid" is often the id of the units.
  const std::string key = text_of(OGR_L_GetFIDColumn(layer));
  if (!key.empty() && key.substr(0, key.find('0')) != "fid" && OGR_FD_GetFieldIndex(fields, key.c_str()) < 0)
    table.add(key, keys.finish(key, place));
  for (int k = 0; k < count; ++k) {
    std::string name = text_of(OGR_Fld_GetNameRef(OGR_FD_GetFieldDefn(fields, k)));
    if (name.empty()) name = message("column", k + 1);
    if (type_of(k) == OFTBinary) {
      table.add_warning(message(source, ": the field ", quote(name), " holds binary data, which are not read"));
    } else {
      table = Dataset{table}.with_columns(Table{}.add(name, columns[k].finish(name, place))).table();
    }
  }
  table.set_source(source);
  if (OGR_L_GetGeomType(layer) == wkbNone) return table;
  FeatureNotes notes = notes_of(OGR_L_GetSpatialRef(layer));
  notes.warnings = table.warnings();
  return shapes.finish(std::move(table), std::move(notes), source);
}

/// Text is quoted only where it has to be, as a spreadsheet does when it saves CSV.
inline std::string sheet_as_csv(OGRLayerH sheet) {
  std::string csv;
  GIntBig line = 1;
  while (const Feature row{OGR_L_GetNextFeature(sheet)}) {
    for (; line < OGR_F_GetFID(row.get()); ++line) csv += '\n';  // An empty row has no feature, but keeps its line.
    for (int k = 0; k < OGR_F_GetFieldCount(row.get()); ++k) {
      const std::string text = field_text(row.get(), k);
      const bool plain = text.find_first_of(",\"\r\n") == std::string::npos;
      csv += message(k > 0 ? "," : "", plain ? "" : "\"");
      for (const char c : text) csv.append(c == '"' ? 2 : 1, c);
      if (!plain) csv += '"';
    }
    csv += '\n';
    ++line;
  }
  return csv;
}

/// Without a choice, the first sheet that has cells is read, as in R.
inline SheetText read_sheet(const std::filesystem::path& path, std::string_view wanted) {
  const std::string source = path_text(path);
  const Session session{"cannot read " + source};
  const Setting settings[] = {{"OGR_XLSX_HEADERS", "DISABLE"}, {"OGR_XLSX_FIELD_TYPES", "STRING"},
                              {"OGR_ODS_HEADERS", "DISABLE"},  {"OGR_ODS_FIELD_TYPES", "STRING"},
                              {"OGR_XLS_HEADERS", "DISABLE"},  {"OGR_XLS_FIELD_TYPES", "STRING"}};
  const File file = open(session, path, driver_for(path), GDAL_OF_VECTOR);
  const std::vector<std::string> names = layer_names(file);
  SheetText sheet;
  std::vector<std::string> filled;
  for (int k = 0; wanted.empty() && k < std::ssize(names); ++k) {
    if (OGR_L_GetFeatureCount(GDALDatasetGetLayer(file.get(), k), 1) > 0) filled.push_back(names[k]);
  }
  if (filled.size() > 1) {
    sheet.warnings.push_back(message(source, " has the sheets ", listed(filled), "; the first was read"));
  }
  const std::string_view name = !wanted.empty() ? wanted : filled.empty() ? "1" : std::string_view{filled[0]};
  sheet.csv = sheet_as_csv(GDALDatasetGetLayer(file.get(), chosen_layer(names, name, source, "sheet")));
  session.require(true);
  return sheet;
}

inline std::string unpacked(const Session& session, const std::string& member) {
  VSIStatBufL status{};
  session.require(VSIStatL(member.c_str(), &status) == 0);
  if (static_cast<double>(status.st_size) > usable_memory() / 2) {
    throw LimitExceeded(message(member.substr(member.rfind('/') + 1), " unpacks to ", status.st_size,
                                " bytes, which is more than half of the memory"));
  }
  std::string bytes(static_cast<std::size_t>(status.st_size), '\0');
  const Owned<VSILFILE*, VSIFCloseL> file{VSIFOpenL(member.c_str(), "rb")};
  session.require(file && VSIFReadL(bytes.data(), 1, bytes.size(), file.get()) == bytes.size(), "it is truncated");
  return bytes;
}

/// The shapefile may lie in any folder of the archive.
inline Dataset read_zipped_shapefile(const std::filesystem::path& path, std::string_view wanted) {
  const std::string source = path_text(path);
  const Session session{"cannot read " + source};
  const std::string archive = "/vsizip/{" + local_name(path) + "}/";
  const StringList list{VSIReadDirRecursive(archive.c_str())};
  session.require(list != nullptr, "the archive is damaged or empty");
  std::vector<std::string> members, stems, names;
  for (char** entry = list.get(); *entry != nullptr; ++entry) {
    const std::string member = members.emplace_back(*entry);
    if (!lower_case(member).ends_with(".shp") || member.starts_with("__MACOSX")) continue;
    stems.push_back(member.substr(0, member.size() - 4));
    names.push_back(to_utf8(stems.back().substr(stems.back().rfind('/') + 1)));
  }
  if (names.empty()) throw FileError(source + " holds no shapefile; unpack it, and name the file that you want");
  const int chosen = chosen_layer(names, wanted, source, "shapefile");
  const auto part = [&](const char* extension) {
    for (const std::string& member : members) {
      if (lower_case(member) == lower_case(stems[chosen]) + extension) return unpacked(session, archive + member);
    }
    return std::string{};
  };
  return parse_shapefile({part(".shp"), part(".shx"), part(".dbf"), part(".prj"), part(".cpg")},
                         message(source, '/', to_utf8(stems[chosen])));
}

}  // namespace spatialfit::detail::gdal
