#pragma once

#include <algorithm>
#include <vector>

#include <spatialfit/core/error.hpp>
#include <spatialfit/io/csv.hpp>
#include <spatialfit/io/dbf.hpp>
#include <spatialfit/io/detail/file_kinds.hpp>
#include <spatialfit/io/detail/text.hpp>
#include <spatialfit/io/detail/weights/geobugs.hpp>
#include <spatialfit/io/detail/weights/link_list.hpp>
#include <spatialfit/io/detail/weights/square_table.hpp>
#include <spatialfit/io/detail/weights/swm.hpp>
#include <spatialfit/io/gal.hpp>
#include <spatialfit/io/matrix_market.hpp>
#include <spatialfit/io/weights_files.hpp>

namespace spatialfit {
namespace detail::weights_files {

enum class TextFormat { Gal, Gwt, NeighbourLines, Table };

/// Tells apart the formats whose first line holds the number of units, by the shape of the lines below it.
inline TextFormat format_by_content(WordLines& lines) {
  if (!lines.next()) return TextFormat::Table;
  const Words head = lines.words();
  const bool has_layer = head.size() >= 3 && head.size() <= 4 && (head[0] == "0" || head[0] == "1") &&
                         !is_number(head[2]) && !csv::spells_missing(head[2], true);
  const Index size = head.size() == 1 || has_layer ? parse_integer(head[has_layer ? 1 : 0]).value_or(-1) : -1;
  if (size < 0) return TextFormat::Table;
  Index records = 0;
  bool triples = true;
  bool counted = true;  // Every line is `id count neighbours`, as GAL allows.
  bool full = true;     // Every line has a value for each unit.
  Index first_size = 0;
  for (; lines.next(); ++records) {
    const Index words = std::ssize(lines.words());
    if (records == 0) first_size = words;
    triples = triples && words == 3;
    counted = counted && words >= 2 && parse_integer(lines.words()[1]) == words - 2;
    full = full && words >= size;
  }
  if (triples && (has_layer || size > 3 || records != size)) return TextFormat::Gwt;
  if (has_layer || counted) return TextFormat::Gal;
  if (full || (first_size > size && size > 2)) return TextFormat::Table;
  return records != size && first_size == 2 ? TextFormat::Gal : TextFormat::NeighbourLines;
}

/// A GWT file has no line for an island, so it takes the ids of data that have as many rows as it has units.
inline Neighbours read_gwt_for(std::string_view bytes, WordLines& lines, const WeightsFileOptions& options) {
  if (!options.values) {
    throw InvalidArgument(Message{lines.source(), " does not say whether it holds weights or distances; give ",
                                  mention("GwtValues::AsGiven", "GwtValues", "AsGiven"), ", ",
                                  mention("Inverse", "", "Inverse"), " or ", mention("Binary", "", "Binary")});
  }
  lines.rewind();
  const GeodaHeader header = read_geoda_header(lines);
  const Table& data = options.data;
  GwtOptions chosen{.self_links = options.self_links};
  if (data.rows() == header.size && data.has_ids()) {
    chosen.ids = data.ids();
  } else if (data.rows() == header.size && data.has(header.key)) {
    chosen.ids = Table{data}.set_id(header.key).ids();
  }
  return parse_gwt(bytes, *options.values, chosen, lines.source());
}

/// A table of up to four columns may be square by chance, so it is a matrix only if it ends as a diagonal does.
inline Neighbours read_table(WordLines& lines, const Request& request) {
  const TableLayout layout{lines};
  const LinkColumns columns{layout};
  const bool is_matrix = !columns.is_named && is_square(layout) && (layout.ends_in_zero || !columns.fits(layout));
  if (is_matrix) return SquareTableReader{lines, layout, request}.read();
  if (columns.fits(layout)) return read_link_list(lines, layout, columns, request);
  lines.fail_at(0, {"the table has ", layout.records, " lines of ", layout.width, " cells, so it is neither a square ",
                    "matrix nor a list of links with the columns from, to and weight"});
}

inline Neighbours read_text(std::string_view bytes, const WeightsFileOptions& options, std::string_view source,
                            std::string_view extension) {
  const Request request{options.data, options.values, options.self_links};
  WordLines lines{bytes, source};
  const bool has_banner = lower_case(trim(lines.all_text()).substr(0, 20)).find("%matrixmarket") != std::string::npos;
  if (has_banner || extension == ".mtx" || extension == ".mm") {
    return parse_matrix_market(bytes, {options.self_links}, source);
  }
  if (extension == ".gwt" || extension == ".kwt") return read_gwt_for(bytes, lines, options);
  if (is_geobugs(lines.all_text())) return GeobugsReader{lines}.read(request);
  const TextFormat format = format_by_content(lines);
  if (format == TextFormat::Gal) return parse_gal(bytes, {options.self_links}, source);
  if (format == TextFormat::Gwt) return read_gwt_for(bytes, lines, options);
  return format == TextFormat::Table ? read_table(lines, request) : read_neighbour_lines(lines, request);
}

}  // namespace detail::weights_files

SPATIALFIT_INLINE Neighbours parse_weights(std::string_view bytes, const WeightsFileOptions& options,
                                           std::string_view source) {
  using namespace detail::weights_files;
  const std::string extension = detail::lower_case(source.substr(std::min(source.size(), source.rfind('.'))));
  if (const detail::FileKind* kind = detail::kind_of(bytes); kind != nullptr && !kind->is_workbook()) {
    throw FileError(detail::message(source, " is ", kind->name, ", from which weights are not read; export them as ",
                                    "text, or build them from the shapes"));
  }
  if (is_swm(bytes) || extension == ".swm") {
    return SwmReader{bytes, source}.read({options.data, options.values, options.self_links});
  }
  if (detail::starts_as_dbf(bytes)) return read_text(to_csv(parse_dbf(bytes, source)), options, source, "");
  if (extension == ".gal") return parse_gal(bytes, {options.self_links}, source);
  return read_text(bytes, options, source, extension);
}

SPATIALFIT_INLINE Neighbours read_weights(const std::filesystem::path& path, const WeightsFileOptions& options,
                                          const FormatDriver& driver) {
  const std::string source = detail::path_text(path);
  const detail::FileKind* kind = detail::kind_of(detail::read_start(path));
  if (kind == nullptr || !kind->is_workbook()) {
    if (!options.sheet.empty()) throw InvalidArgument(source + " is no workbook, so it has no sheet to choose");
    return parse_weights(detail::read_bytes(path), options, source);
  }
  const SheetText sheet = driver.read_sheet(path, options.sheet);
  return detail::weights_files::read_text(sheet.csv, options, source, "").with_warnings(sheet.warnings);
}

SPATIALFIT_INLINE void write_weights(const std::filesystem::path& path, const Neighbours& neighbours) {
  const std::string extension = detail::extension_of(path);
  if (extension == ".gal") return write_gal(path, neighbours);
  if (extension == ".gwt" || extension == ".kwt") return write_gwt(path, neighbours);
  if (extension == ".mtx" || extension == ".mm") return write_matrix_market(path, neighbours);
  throw InvalidArgument(detail::path_text(path) + " names no format of weights; it must end in .gal, .gwt or .mtx");
}

}  // namespace spatialfit
