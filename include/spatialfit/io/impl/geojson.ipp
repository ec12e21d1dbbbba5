#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <spatialfit/core/detail/remedies.hpp>
#include <spatialfit/core/error.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/geometry/detail/crs.hpp>
#include <spatialfit/io/detail/attributes.hpp>
#include <spatialfit/io/detail/geojson_writer.hpp>
#include <spatialfit/io/detail/geometry_list.hpp>
#include <spatialfit/io/detail/json_reader.hpp>
#include <spatialfit/io/detail/text.hpp>
#include <spatialfit/io/geojson.hpp>

namespace spatialfit {
namespace detail::geojson {

/// Converters from CSV leave numbers in quotes.
inline double read_coordinate(JsonReader& json) {
  if (json.kind() != JsonKind::String) return json.number();
  const std::string text = json.string();
  const std::optional<double> number = parse_number(trim(text));
  if (!number) json.fail(message("the coordinate ", quote(text), " is not a number"));
  return *number;
}

/// Says whether an array such as [8,62, 14,23] reads as pairs of digits around decimal commas.
inline bool has_decimal_commas(std::string_view array) {
  bool within_number = false;
  for (std::size_t at = array.find(','); at != std::string_view::npos; at = array.find(',', at + 1)) {
    within_number = !within_number;
    if (within_number && !(is_digit(array[at - 1]) && is_digit(array[at + 1]))) return false;
  }
  return within_number && array.find('.') == std::string_view::npos;
}

/// Reads x and y, and skips a height and any further numbers. An empty array gives nothing.
inline std::optional<Vertex> read_position(JsonReader& json) {
  JsonReader start = json;
  std::array<double, 2> xy{};
  std::size_t count = 0;
  json.array([&] {
    if (count < 2) xy[count] = read_coordinate(json);
    if (count++ >= 2) json.skip();
  });
  if (count == 1 || (count >= 4 && has_decimal_commas(start.skip()))) {
    json.fail(message("a position has ", count, " numbers; write x, y and perhaps a height, with decimal points"));
  }
  return count == 0 ? std::nullopt : std::optional{Vertex{xy[0], xy[1]}};
}

inline void read_rings(JsonReader& json, std::vector<Ring>& rings) {
  json.array([&] {
    Ring& ring = rings.emplace_back();
    json.array([&] {
      if (const std::optional<Vertex> vertex = read_position(json)) ring.push_back(*vertex);
    });
  });
}

inline void read_coordinates(JsonReader& json, std::string_view type, GeometryParts& parts) {
  const std::string kind = lower_case(type);
  const auto read_point = [&] {
    if (const std::optional<Vertex> point = read_position(json)) parts.points.push_back(*point);
  };
  if (kind == "point") return read_point();
  if (kind == "multipoint") return json.array(read_point);
  if (kind == "polygon") return read_rings(json, parts.rings);
  if (kind == "multipolygon") return json.array([&] { read_rings(json, parts.rings); });
  parts.other_type = type.empty() ? "missing" : type;
  json.skip();
}

/// The coordinates may come before the type that explains them; they are then read a second time.
inline void read_geometry(JsonReader& json, GeometryParts& parts) {
  std::string type;
  std::optional<JsonReader> postponed;
  json.object([&](const std::string& key) {
    const bool present = json.kind() != JsonKind::Null;
    if (key == "type") {
      type = json.string();
    } else if (key == "geometries" && present) {
      json.array([&] { read_geometry(json, parts); });
    } else if (key == "coordinates" && present && !type.empty()) {
      read_coordinates(json, type, parts);
    } else {
      if (key == "coordinates" && present) postponed = json;
      json.skip();
    }
  });
  if (postponed) read_coordinates(*postponed, type, parts);
}

/// Returns the name or the code that a "crs" member holds, at whatever depth.
inline std::string read_crs(JsonReader& json) {
  if (json.kind() == JsonKind::String) return json.string();
  if (json.kind() != JsonKind::Object) return std::string{json.skip()};
  std::string found;
  json.object([&](const std::string& key) {
    const std::string value = read_crs(json);
    if (key == "properties" || key == "name" || key == "code" || key == "href") found = value;
  });
  return found;
}

/// A table may have this many cells, and a few more for each byte of its file, however many of them are missing.
inline constexpr Index free_cells = 1'000'000;
inline constexpr Index cells_per_byte = 4;

class Reader {
 public:
  Reader(std::string_view text, std::string_view source)
      : json_{text, source}, source_{source}, cell_limit_{free_cells + cells_per_byte * std::ssize(text)} {}

  Features read() {
    bool found = false;
    std::string declared = "null";
    json_.object([&](const std::string& key) {
      if (key == "features") {
        found = true;
        json_.array([&] { read_feature(); });
      } else if (key == "crs") {
        declared = read_crs(json_);
      } else {
        json_.skip();
      }
    });
    json_.finish();
    if (!found) throw FileError(message(source_, " is not a GeoJSON FeatureCollection: it has no \"features\""));
    const bool fits = shapes_.fits_degrees();
    FeatureNotes notes{.crs = declared == "null" ? std::string{crs::wgs84} : crs::normal_form(declared)};
    notes.degrees = fits && crs::has_degrees(notes.crs);
    if (!fits && crs::has_degrees(notes.crs)) notes.crs.clear();  // The coordinates show that it is wrong.
    if (fits && !notes.degrees && row_ > 0 && declared != crs::undefined_plane) {
      notes.warnings.push_back(message(source_,
                                       ": its crs is not known to be in degrees, though the coordinates could ",
                                       "be; if they are, ", remedies::sphere()));
    }
    return shapes_.finish(table(), std::move(notes), source_);
  }

 private:
  void read_feature() {
    try {
      json_.object([&](const std::string& key) {
        const bool present = json_.kind() != JsonKind::Null;
        if (key == "geometry" && present) {
          GeometryParts parts;
          read_geometry(json_, parts);
          return shapes_.add(parts);
        }
        if (key == "id") return read_cell(ids_, key);
        if (key == "properties" && json_.kind() == JsonKind::Object) {
          return json_.object([&](const std::string& name) { read_cell(column(name), name); });
        }
        if (const std::string_view value = json_.skip(); key == "properties" && present && value != "[]") {
          throw InvalidArgument("its properties are not an object");
        }
      });
      if (shapes_.size() == row_) shapes_.add_empty();
      if (shapes_.size() > row_ + 1) throw InvalidArgument("it has two geometries");
      check_cells();
    } catch (const InvalidArgument& error) {
      json_.fail(message("in feature ", row_ + 1, ", ", error.what()));
    }
    ++row_;
  }

  /// Features that each bring new names would make a table far larger than the file.
  void check_cells() const {
    if (std::ssize(columns_) * (row_ + 1) > cell_limit_) {
      throw InvalidArgument(message("the table reaches ", columns_.size(), " columns, nearly all empty, which is over ",
                                    "the limit of ", cell_limit_, " cells for a file of this size"));
    }
  }

  AttributeColumn& column(std::string_view name) {
    name = trim(name).empty() ? "unnamed" : trim(name);
    if (const Index known = positions_.find(name); known != NameIndex::absent) return columns_[known];
    positions_.add(name);
    names_.emplace_back(name);
    columns_.emplace_back();
    check_cells();
    return columns_.back();
  }

  void read_cell(AttributeColumn& cells, std::string_view name) {
    if (cells.size() > row_) throw InvalidArgument(message("the property ", quote(name), " is repeated"));
    cells.fill_to(row_);
    const JsonKind kind = json_.kind();
    if (kind == JsonKind::String) return cells.add(std::string{trim(json_.string())}, false);
    std::string_view text = json_.skip();
    if (kind == JsonKind::Boolean) text = text == "true" ? "TRUE" : "FALSE";
    cells.add(std::string{kind == JsonKind::Null ? "" : text}, kind == JsonKind::Number);
  }

  Table table() {
    if (ids_.size() > 0 && !positions_.contains("id")) {
      names_.emplace_back("id");
      columns_.push_back(std::move(ids_));
    }
    Table result;
    for (std::size_t k = 0; k < columns_.size(); ++k) {
      AttributeColumn cells = std::move(columns_[k]);
      cells.fill_to(row_);
      result.add(names_[k], cells.finish(names_[k], message(source_, ", feature ")));
    }
    result.set_source(std::string{source_});
    return result;
  }

  JsonReader json_;
  std::string_view source_;
  Index cell_limit_;
  Index row_ = 0;
  GeometryList shapes_;
  AttributeColumn ids_;
  std::vector<std::string> names_;
  std::vector<AttributeColumn> columns_;
  NameIndex positions_;
};

}  // namespace detail::geojson

SPATIALFIT_INLINE Features parse_geojson(std::string_view bytes, std::string_view source) {
  const std::string text = detail::decode_text(bytes, source);
  return detail::geojson::Reader{text, source}.read();
}

SPATIALFIT_INLINE Features read_geojson(const std::filesystem::path& path) {
  return parse_geojson(detail::read_bytes(path), detail::path_text(path));
}

SPATIALFIT_INLINE std::string to_geojson(const Features& features) { return detail::geojson::written(features); }

SPATIALFIT_INLINE void write_geojson(const std::filesystem::path& path, const Features& features) {
  detail::write_bytes(path, to_geojson(features));
}

}  // namespace spatialfit
