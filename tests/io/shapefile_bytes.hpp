/// Small shapefiles and DBF tables, written byte by byte.
#pragma once

#include <bit>
#include <cstdint>
#include <string>
#include <vector>

#include <spatialfit/geometry/polygons.hpp>

namespace esri {

inline std::string little(std::uint64_t value, int width = 4) {
  std::string bytes;
  for (int k = 0; k < width; ++k) bytes += static_cast<char>(value >> (8 * k));
  return bytes;
}

inline std::string big(std::uint64_t value) {
  const std::string bytes = little(value);
  return {bytes.rbegin(), bytes.rend()};
}

inline std::string real(double value) { return little(std::bit_cast<std::uint64_t>(value), 8); }

inline std::string point(double x, double y, unsigned type = 1) { return little(type) + real(x) + real(y); }

inline std::string polygon(const std::vector<spatialfit::Ring>& rings, unsigned type = 5) {
  std::string starts;
  std::string vertices;
  for (const spatialfit::Ring& ring : rings) {
    starts += little(vertices.size() / 16);
    for (const spatialfit::Vertex& vertex : ring) vertices += real(vertex.x) + real(vertex.y);
  }
  return little(type) + std::string(32, '\0') + little(rings.size()) + little(vertices.size() / 16) + starts + vertices;
}

struct Shapes {
  /// `gap` bytes of rubbish follow each record, and only the index tells.
  explicit Shapes(const std::vector<std::string>& records, std::size_t gap = 0) {
    std::size_t number = 0;
    for (const std::string& record : records) {
      shx += big(50 + shp.size() / 2) + big(record.size() / 2);
      shp += big(++number) + big(record.size() / 2) + record + std::string(gap, 'x');
    }
    for (std::string* file : {&shp, &shx}) {
      file->insert(
          0, big(9994) + std::string(20, '\0') + big(50 + file->size() / 2) + little(1000) + std::string(68, '\0'));
    }
  }

  std::string shp;
  std::string shx;
};

struct Field {
  std::string name;
  char type;
  unsigned width;
};

/// Each record starts with its deletion flag.
inline std::string dbf(const std::vector<Field>& fields, const std::vector<std::string>& records) {
  std::string bytes = little(3) + little(records.size()) + little(33 + 32 * fields.size(), 2) +
                      little(records[0].size(), 2) + std::string(20, '\0');
  for (Field field : fields) {
    field.name.resize(11);
    bytes += field.name + field.type + little(0) + little(field.width) + std::string(12, '\0');
  }
  bytes += '\r';
  for (const std::string& record : records) bytes += record;
  return bytes;
}

}  // namespace esri
