#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>

#include <spatialfit/core/error.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/io/dbf.hpp>
#include <spatialfit/io/detail/attributes.hpp>
#include <spatialfit/io/detail/bytes.hpp>
#include <spatialfit/io/detail/code_pages.hpp>
#include <spatialfit/io/detail/text.hpp>

namespace spatialfit {
namespace detail::dbf {

inline constexpr Index block = 32;  // The file's header has this many bytes, and so has that of each field.
inline constexpr Index language_byte = 29;

struct Field {
  std::string_view name;  ///< It is not yet decoded.
  char type;
  Index width;
  Index offset = 0;  ///< The field starts at this byte of a record.

  [[nodiscard]] bool is_binary() const { return (type == 'I' && width == 4) || (type == 'B' && width == 8); }
  [[nodiscard]] bool is_text() const { return std::string_view{"CNFDL"}.find(type) != std::string_view::npos; }
};

/// Decodes text without its padding. With no page, it is UTF-8 where that is valid, and otherwise Windows-1252.
inline std::string decode(std::string_view bytes, const CodePage* page) {
  bytes = bytes.substr(0, bytes.find('\0'));
  if (page == nullptr) return std::string{trim(to_utf8(bytes))};
  std::string text;
  for (const char byte : bytes) append_utf8(text, page->decode(byte));
  return std::string{trim(text)};
}

/// Says whether the text is valid UTF-8 up to its padding.
inline bool is_utf8(std::string_view bytes) {
  while (!bytes.empty() && bytes.front() != '\0') {
    if (!take_code_point(bytes)) return false;
  }
  return true;
}

/// Finds the page that `cpg` names ("ANSI 1250", "ISO-8859-2") or, if it is blank, the language byte; null if unknown.
inline const CodePage* declared_page(std::string cpg, char language) {
  const bool named = !cpg.empty();
  std::erase_if(cpg, [](char c) { return !is_digit(c); });
  if (cpg == "88591") return &windows_1252;  // That page only adds letters in place of controls.
  for (const CodePage& page : code_pages) {
    if (named ? cpg == page.number : page.language_bytes.find(language) != std::string_view::npos) return &page;
  }
  return nullptr;
}

/// The byte after a text field's width is a high byte to writers that let text run past 255 bytes, and formatting to
/// others. It counts only where the record is longer than the narrow widths account for.
inline std::vector<Field> read_fields(std::string_view header, Index record_bytes, std::string_view source) {
  std::vector<Field> fields;
  Index spare = record_bytes - 1;  // A record starts with its deletion flag.
  for (Index at = block; at + block <= std::ssize(header) && header[at] != '\r'; at += block) {
    fields.push_back({header.substr(at, 11), header[at + 11], count_at<1>(header, at + 16)});
    spare -= fields.back().width;
  }
  Index used = 1;
  for (Index k = 0; k < std::ssize(fields); ++k) {
    Field& field = fields[k];
    const Index high = 256 * count_at<1>(header, (k + 1) * block + 17);
    const Index extra = field.type == 'C' && high <= spare ? high : 0;
    spare -= extra;
    field.width += extra;
    field.offset = std::exchange(used, used + field.width);
    if (field.width == 0 || used > record_bytes) {
      throw FileError(message(source, ": the field ", quote(decode(field.name, nullptr)), " has the width ",
                              field.width, ", which does not fit a record of ", record_bytes,
                              " bytes; the header is damaged"));
    }
  }
  return fields;
}

/// Gives each field a name of its own, and warns of any that had to change.
inline std::vector<std::string> field_names(const std::vector<Field>& fields, const CodePage* page,
                                            std::string_view source, Table& table) {
  std::vector<std::string> names;
  NameIndex taken;
  for (const Field& field : fields) {
    const std::string given = decode(field.name, page);
    const std::string stem = given.empty() ? "FIELD" : given;
    names.push_back(stem);
    for (int copy = 2; !taken.add(names.back()); ++copy) names.back() = message(stem, '_', copy);
    if (names.back() == given) continue;
    table.add_warning(message(source, ": field ", names.size(), " is read as ", quote(names.back()),
                              ", since its name ", quote(given), " is empty or taken"));
  }
  return names;
}

inline void add_cell(AttributeColumn& column, char type, std::string_view bytes, const CodePage* page) {
  if (type == 'I') return column.add(message(static_cast<std::int32_t>(unsigned_at<4>(bytes, 0))), true);
  if (type == 'B') return column.add(exact_text(double_at(bytes, 0)), true);
  std::string text = decode(bytes, page);
  const bool numeric = type == 'N' || type == 'F';
  if (numeric) {
    if (text.find_first_not_of('*') == std::string::npos) text.clear();
    std::replace(text.begin(), text.end(), ',', '.');  // A numeric field never groups thousands.
  } else if (type == 'L') {
    const auto is_one_of = [&](std::string_view marks) {
      return !text.empty() && marks.find(text[0]) != std::string::npos;
    };
    text = is_one_of("TtYy1") ? "TRUE" : (is_one_of("FfNn0") ? "FALSE" : "");
  } else if (type == 'D' && text.size() == 8 && std::all_of(text.begin(), text.end(), is_digit)) {
    text = text == "00000000" ? "" : message(text.substr(0, 4), '-', text.substr(4, 2), '-', text.substr(6));
  }
  column.add(std::move(text), numeric);
}

/// It finds the records and fields of a file, and decodes nothing.
struct Layout {
  std::string_view body;
  Index record_bytes = 0;
  Index records = 0;
  std::vector<Index> kept;  ///< These records are not deleted.
  std::vector<Field> fields;

  Layout(std::string_view bytes, std::string_view source) {
    if (std::ssize(bytes) <= block) throw FileError(message(source, " is truncated: it is too short for a DBF header"));
    records = count_at<4>(bytes, 4);
    const Index start = count_at<2>(bytes, 8);
    record_bytes = count_at<2>(bytes, 10);
    if (start <= block || start > std::ssize(bytes) || record_bytes == 0) {
      throw FileError(message(source, " is truncated or is not a DBF file: it has ", bytes.size(),
                              " bytes, but declares ", start, " for its header and ", record_bytes, " for a record"));
    }
    body = bytes.substr(start);
    if (const Index whole = std::ssize(body) / record_bytes; whole < records) {
      throw FileError(message(source, ", record ", whole + 1, ": the file is truncated; its header declares ", records,
                              " records"));
    }
    for (Index record = 0; record < records; ++record) {
      if (body[record * record_bytes] != '*') kept.push_back(record);
    }
    fields = read_fields(bytes.substr(0, start), record_bytes, source);
  }

  [[nodiscard]] std::string_view cell(Index record, const Field& field) const {
    return body.substr(record * record_bytes + field.offset, field.width);
  }

  [[nodiscard]] bool all_utf8() const {
    const bool ascii = std::none_of(body.begin(), body.end(), [](unsigned char c) { return c >= 0x80; });
    for (const Field& field : fields) {
      if (!is_utf8(field.name)) return false;
      for (std::size_t row = 0; !ascii && field.is_text() && row < kept.size(); ++row) {
        if (!is_utf8(cell(kept[row], field))) return false;
      }
    }
    return true;
  }
};

inline Table read_table(const Layout& layout, const CodePage* page, std::string_view source) {
  Table table;
  if (const Index deleted = layout.records - std::ssize(layout.kept); deleted > 0) {
    table.add_warning(message(source, ": ", deleted, " deleted records were dropped"));
  }
  const std::vector<std::string> names = field_names(layout.fields, page, source, table);
  for (std::size_t k = 0; k < names.size(); ++k) {
    const Field& field = layout.fields[k];
    if (!field.is_binary() && !field.is_text()) {
      table.add_warning(message(source, ": the field ", quote(names[k]), " has the type ",
                                quote(to_utf8({&field.type, 1})), ", which is not read"));
      continue;
    }
    AttributeColumn column;
    for (const Index record : layout.kept) add_cell(column, field.type, layout.cell(record, field), page);
    table.add(names[k], column.finish(names[k], message(source, ", record "), layout.kept));
  }
  return table.set_source(std::string{source});
}

}  // namespace detail::dbf

// Writers of UTF-8 often leave a wrong declaration behind, so it counts only if some text is not UTF-8.
SPATIALFIT_INLINE detail::DbfContent detail::parse_dbf_content(std::string_view bytes, std::string_view cpg,
                                                               std::string_view source) {
  dbf::Layout layout{bytes, source};
  std::string declared{trim(to_utf8(cpg))};
  std::erase(declared, '\0');  // The .cpg may be in UTF-16.
  const bool utf8 = layout.all_utf8();
  const CodePage* page = utf8 ? nullptr : dbf::declared_page(declared, bytes[dbf::language_byte]);
  Table table = dbf::read_table(layout, page == &windows_1252 ? nullptr : page, source);
  if (!utf8 && page == nullptr) {
    table.add_warning(message(source, ": text that is not UTF-8 was read as Windows-1252",
                              declared.empty() ? "" : message(", although the .cpg says ", quote(declared)),
                              "; if labels look wrong, save the file as UTF-8 or name its code page in a .cpg file"));
  }
  return {std::move(table), layout.records, std::move(layout.kept)};
}

SPATIALFIT_INLINE Table parse_dbf(std::string_view bytes, std::string_view source) {
  return detail::parse_dbf_content(bytes, {}, source).table;
}

SPATIALFIT_INLINE Table read_dbf(const std::filesystem::path& path) {
  const std::string bytes = detail::read_bytes(path);
  return detail::parse_dbf_content(bytes, detail::read_beside(path, ".cpg", ".CPG"), detail::path_text(path)).table;
}

}  // namespace spatialfit
