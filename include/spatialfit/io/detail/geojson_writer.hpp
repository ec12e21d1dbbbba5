/// Features become the text of a GeoJSON collection here, one feature to a line.
#pragma once

#include <cmath>
#include <string>
#include <vector>

#include <spatialfit/core/error.hpp>
#include <spatialfit/geometry/detail/crs.hpp>
#include <spatialfit/geometry/features.hpp>
#include <spatialfit/io/detail/attributes.hpp>
#include <spatialfit/io/detail/json_text.hpp>

namespace spatialfit::detail::geojson {

inline std::string written_position(double x, double y) { return message('[', exact_text(x), ',', exact_text(y), ']'); }

inline std::string written_geometry(const Features& features, Index row) {
  const Vertex point{features.points()(row, 0), features.points()(row, 1)};
  if (!std::isfinite(point.x) || !std::isfinite(point.y)) return "null";
  if (!features.has_polygons()) return R"({"type":"Point","coordinates":)" + written_position(point.x, point.y) + '}';
  std::string text;
  Index parts = 0;
  rings::for_each_ring(features.polygons(), row, [&](const Ring& ring, bool starts_part) {
    text += !starts_part ? ",[" : ++parts == 1 ? "[[" : "],[[";
    for (const Vertex& vertex : ring) (text += written_position(vertex.x, vertex.y)) += ',';
    text.back() = ']';
  });
  return parts == 1 ? message(R"({"type":"Polygon","coordinates":)", text, "]}")
                    : message(R"({"type":"MultiPolygon","coordinates":[)", text, "]]}");
}

/// Readers take a file without a "crs" to be in WGS 84, so every other system needs one, and so does an unknown plane.
inline std::string written_crs(const Features& features) {
  std::string name = features.crs();
  if (name == crs::wgs84 || (name.empty() && features.in_degrees())) return {};
  if (crs::is_code(name)) name = "urn:ogc:def:crs:" + name.insert(name.find(':') + 1, ":");
  if (name.empty()) name = crs::undefined_plane;
  return message(R"("crs":{"type":"name","properties":{"name":)", json_string(name), "}},");
}

inline std::string written(const Features& features) {
  const Table& table = features.table();
  std::vector<std::string> keys;
  std::vector<bool> logical;
  for (Index j = 0; j < table.cols(); ++j) {
    keys.push_back(message(j == 0 ? "" : ",", json_string(table.names()[j]), ':'));
    logical.push_back(is_logical(table.column(j)));
  }
  std::string text = message(R"({"type":"FeatureCollection",)", written_crs(features), R"("features":[)");
  for (Index row = 0; row < features.size(); ++row) {
    text += message(row == 0 ? "\n" : ",\n", R"({"type":"Feature","properties":{)");
    for (Index j = 0; j < table.cols(); ++j) {
      const Column& column = table.column(j);
      text += keys[j];
      text += logical[j] && !column.is_missing(row) ? lower_case(column.label(row)) : json_value(column, row);
    }
    text += message(R"(},"geometry":)", written_geometry(features, row), '}');
  }
  return text + "\n]}\n";
}

}  // namespace spatialfit::detail::geojson
