#pragma once

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include <spatialfit/core/error.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/geometry/detail/crs.hpp>
#include <spatialfit/io/dbf.hpp>
#include <spatialfit/io/detail/bytes.hpp>
#include <spatialfit/io/detail/geometry_list.hpp>
#include <spatialfit/io/detail/text.hpp>
#include <spatialfit/io/shapefile.hpp>

namespace spatialfit {
namespace detail::shp {

inline constexpr Index file_code = 9994;
inline constexpr Index header_bytes = 100;
inline constexpr Index record_header_bytes = 8;

/// Lengths and offsets are big-endian counts of 16-bit words.
inline Index words_at(std::string_view bytes, Index at) { return 2 * count_at<4, std::endian::big>(bytes, at); }

inline void check_header(std::string_view bytes, std::string_view source) {
  if (bytes.size() >= 4 && count_at<4, std::endian::big>(bytes, 0) != file_code) {
    throw FileError(message(source, " is not part of a shapefile: it does not start with the file code ", file_code,
                            bytes.starts_with("PK") ? "; unpack the archive first" : ""));
  }
  if (std::ssize(bytes) < header_bytes) throw FileError(message(source, " is truncated within its header"));
}

/// Finds where each record starts, from the index or, without one, from each record's length.
inline std::vector<Index> record_offsets(const ShapefileBytes& bytes, const std::string& stem) {
  std::vector<Index> offsets;
  if (bytes.shx.empty()) {
    const Index declared = words_at(bytes.shp, 24);
    const Index end = declared > header_bytes ? declared : std::ssize(bytes.shp);
    for (Index at = header_bytes; at < end; at += record_header_bytes + words_at(bytes.shp, at + 4)) {
      offsets.push_back(at);
      if (at + record_header_bytes > std::ssize(bytes.shp)) break;  // Reading this record reports it.
    }
    return offsets;
  }
  check_header(bytes.shx, stem + ".shx");
  const Index end = std::ssize(bytes.shx);
  if (end < words_at(bytes.shx, 24)) {
    throw FileError(message(stem, ".shx, record ", (end - header_bytes) / 8 + 1,
                            ": the file is truncated; remove it to read the .shp without an index"));
  }
  for (Index at = header_bytes; at + 8 <= end; at += 8) offsets.push_back(words_at(bytes.shx, at));
  return offsets;
}

inline std::string_view type_name(Index type) {
  if (type == 3 || type == 13 || type == 23) return "PolyLine";
  return type == 31 ? "MultiPatch" : "unknown";
}

/// It goes by the counts in each record, not its declared length, which editors leave wrong. It throws InvalidArgument.
class RecordReader {
 public:
  explicit RecordReader(std::string_view shp) : shp_{shp}, unread_{std::ssize(shp)} {}

  void read(Index offset, GeometryList& shapes) {
    if (offset < header_bytes) throw InvalidArgument("the index places it within the file's header");
    const Index at = offset + record_header_bytes;
    require(at + 4);
    const Index type = count_at<4>(shp_, at);
    if (type == 0) {
      shapes.add_empty();
    } else if (type == 1 || type == 11 || type == 21) {
      require(at + 20);
      shapes.add_point(vertex_at(at + 4));
    } else if (type == 8 || type == 18 || type == 28) {
      shapes.add({.points = read_points(at + 36)});
    } else if (type == 5 || type == 15 || type == 25) {
      read_rings(at + 36);
      shapes.add_polygon(rings_);
    } else {
      throw InvalidArgument(
          message("the shape type is ", type, " (", type_name(type), "); only points and polygons are read"));
    }
  }

 private:
  void require(Index end) const {
    if (end > std::ssize(shp_)) {
      throw InvalidArgument(message("the file is truncated: the record runs to byte ", end, " of ", shp_.size()));
    }
  }

  [[nodiscard]] Vertex vertex_at(Index at) const { return {double_at(shp_, at), double_at(shp_, at + 8)}; }

  /// Counts bytes as read, since records that overlap could make a small file take a long time.
  void consume(Index bytes) {
    unread_ -= bytes;
    if (unread_ < 0) throw InvalidArgument("the records overlap: together they hold more vertices than the file");
  }

  std::vector<Vertex> read_points(Index at) {
    require(at + 4);
    const Index count = count_at<4>(shp_, at);
    require(at + 4 + 16 * count);
    consume(16 * count);
    std::vector<Vertex> points(count);
    for (Index k = 0; k < count; ++k) points[k] = vertex_at(at + 4 + 16 * k);
    return points;
  }

  void read_rings(Index at) {
    require(at + 8);
    const Index parts = count_at<4>(shp_, at);
    const Index vertices = count_at<4>(shp_, at + 4);
    const Index starts_at = at + 8;
    const Index vertices_at = starts_at + 4 * parts;
    require(vertices_at + 16 * vertices);
    consume(4 * parts + 16 * vertices);
    if (parts == 0 && vertices > 0) throw InvalidArgument("it has vertices but no ring");
    rings_.resize(parts);
    for (Index k = 0; k < parts; ++k) {
      const Index first = count_at<4>(shp_, starts_at + 4 * k);
      const Index last = k + 1 < parts ? count_at<4>(shp_, starts_at + 4 * k + 4) : vertices;
      if (first > last || last > vertices || (k == 0 && first != 0)) {
        throw InvalidArgument(message("ring ", k + 1, " runs from vertex ", first, " to ", last, " of ", vertices));
      }
      rings_[k].clear();
      for (Index v = first; v < last; ++v) rings_[k].push_back(vertex_at(vertices_at + 16 * v));
    }
  }

  std::string_view shp_;
  Index unread_;
  std::vector<Ring> rings_;
};

inline FeatureNotes notes_of(std::string_view prj, const Table& table) {
  std::string text{has_wide_mark(prj) ? prj.substr(2) : prj};
  std::erase(text, '\0');  // The .prj may be in UTF-16.
  const std::string system = crs::is_wkt(text) ? crs::normal_form(to_utf8(text)) : "";
  return {!system.empty() && crs::has_degrees(text), table.warnings(), system};
}

inline DbfContent read_attributes(const ShapefileBytes& bytes, Index shapes, const std::string& stem) {
  DbfContent content;
  if (bytes.dbf.empty()) {
    for (Index record = 0; record < shapes; ++record) content.kept.push_back(record);
    content.table.add_warning(stem + ".dbf is absent or empty, so the table has no columns");
    return content;
  }
  content = parse_dbf_content(bytes.dbf, bytes.cpg, stem + ".dbf");
  if (content.records != shapes) {
    throw FileError(message(stem, ".shp has ", shapes, " records but ", stem, ".dbf has ", content.records,
                            "; one is truncated, or they do not belong together"));
  }
  return content;
}

}  // namespace detail::shp

SPATIALFIT_INLINE Features parse_shapefile(const ShapefileBytes& bytes, std::string_view source) {
  const std::string stem{source};
  detail::shp::check_header(bytes.shp, stem + ".shp");
  const std::vector<Index> offsets = detail::shp::record_offsets(bytes, stem);
  const auto read = [&](Index record, detail::shp::RecordReader& reader, detail::GeometryList& shapes) {
    try {
      reader.read(offsets[record], shapes);
    } catch (const InvalidArgument& error) {
      throw FileError(detail::message(stem, ".shp, record ", record + 1, ": ", error.what()));
    }
  };
  detail::shp::RecordReader reader{bytes.shp};
  detail::GeometryList shapes;
  if (!offsets.empty() && offsets.back() + detail::shp::record_header_bytes > std::ssize(bytes.shp)) {
    for (Index record = 0; record < std::ssize(offsets); ++record) read(record, reader, shapes);  // This finds the cut.
  }
  detail::DbfContent content = detail::shp::read_attributes(bytes, std::ssize(offsets), stem);
  for (const Index record : content.kept) read(record, reader, shapes);
  return shapes.finish(content.table, detail::shp::notes_of(bytes.prj, content.table), stem + ".shp");
}

SPATIALFIT_INLINE Features read_shapefile(const std::filesystem::path& path) {
  using detail::read_beside;
  const std::string shp = detail::read_bytes(path);
  const std::string shx = read_beside(path, ".shx", ".SHX");
  const std::string dbf = read_beside(path, ".dbf", ".DBF");
  const std::string prj = read_beside(path, ".prj", ".PRJ");
  const std::string cpg = read_beside(path, ".cpg", ".CPG");
  return parse_shapefile({shp, shx, dbf, prj, cpg}, detail::path_text(std::filesystem::path{path}.replace_extension()));
}

}  // namespace spatialfit
