#pragma once

#include <algorithm>
#include <cstdint>
#include <set>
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

inline constexpr Index block = 32;  // the bytes of the file's header, and of each field's

struct Field {
  std::string name;
  char type;
  Index width;
};

struct Decoder {
  const CodePage* page = nullptr;  // without one, UTF-8 where it is valid and otherwise Windows-1252
  bool all_utf8 = true;

  /// Without the padding of zero bytes or blanks.
  std::string operator()(std::string_view bytes) {
    bytes = bytes.substr(0, bytes.find('\0'));
    std::string text;
    if (page == nullptr) {
      text = to_utf8(bytes);
    } else {
      for (const char byte : bytes) append_utf8(text, page->decode(byte));
    }
    all_utf8 = all_utf8 && text == bytes;
    return std::string{trim(text)};
  }
};

/// The page that `cpg` names ("ANSI 1250", "ISO-8859-2") or, if it is blank, the language byte; null if we lack it.
inline const CodePage* declared_page(std::string cpg, char language) {
  const bool named = !cpg.empty();
  std::erase_if(cpg, [](char c) { return !is_digit(c); });
  if (cpg == "88591") return &windows_1252;  // which adds to it only letters in place of controls
  for (const CodePage& page : code_pages) {
    if (named ? cpg == page.number : page.language_bytes.find(language) != std::string_view::npos) return &page;
  }
  return nullptr;
}

inline std::vector<Field> read_fields(std::string_view header, Index record_bytes, std::string_view source,
                                      Decoder& decode, Table& table) {
  std::vector<Field> fields;
  std::set<std::string> names;
  Index used = 1;  // the deletion flag
  for (Index at = block; at + block <= std::ssize(header) && header[at] != '\r'; at += block) {
    const std::string given = decode(header.substr(at, 11));
    Field field{given.empty() ? "FIELD" : given, header[at + 11], count_at<1>(header, at + 16)};
    const std::string stem = field.name;
    for (int copy = 2; !names.insert(field.name).second; ++copy) field.name = message(stem, '_', copy);
    if (field.name != given) {
      table.add_warning(message(source, ": field ", fields.size() + 1, " is read as ", quote(field.name),
                                ", since its name ", quote(given), " is empty or taken"));
    }
    const Index wide = count_at<2>(header, at + 16);  // some writers let text run past 255 bytes
    if (field.type == 'C' && used + wide <= record_bytes) field.width = wide;
    used += field.width;
    if (field.width == 0 || used > record_bytes) {
      throw FileError(message(source, ": the field ", quote(field.name), " has the width ", field.width,
                              ", which does not fit a record of ", record_bytes, " bytes; the header is damaged"));
    }
    fields.push_back(std::move(field));
  }
  return fields;
}

inline void add_cell(AttributeColumn& column, char type, std::string_view bytes, Decoder& decode) {
  if (type == 'I' && bytes.size() == 4)
    return column.add(message(static_cast<std::int32_t>(unsigned_at<4>(bytes, 0))), true);
  if (type == 'B' && bytes.size() == 8) return column.add(exact_text(double_at(bytes, 0)), true);
  std::string text = decode(bytes);
  const bool numeric = type == 'N' || type == 'F';
  if (numeric) {
    if (text.find_first_not_of('*') == std::string::npos) text.clear();
    std::replace(text.begin(), text.end(), ',', '.');  // a numeric field never groups thousands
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

inline DbfContent read_content(std::string_view bytes, Decoder& decode, std::string_view source) {
  if (std::ssize(bytes) <= block) throw FileError(message(source, " is truncated: it is too short for a DBF header"));
  DbfContent content;
  content.records = count_at<4>(bytes, 4);
  const Index start = count_at<2>(bytes, 8);
  const Index length = count_at<2>(bytes, 10);
  if (start <= block || start > std::ssize(bytes) || length == 0) {
    throw FileError(message(source, " is truncated or is not a DBF file: it has ", bytes.size(),
                            " bytes, but declares ", start, " for its header and ", length, " for a record"));
  }
  if (const Index whole = (std::ssize(bytes) - start) / length; whole < content.records) {
    throw FileError(message(source, ", record ", whole + 1, ": the file is truncated; its header declares ",
                            content.records, " records"));
  }
  for (Index record = 0; record < content.records; ++record) {
    if (bytes[start + record * length] != '*') content.kept.push_back(record);
  }
  if (const Index deleted = content.records - std::ssize(content.kept); deleted > 0) {
    content.table.add_warning(message(source, ": ", deleted, " deleted records were dropped"));
  }
  const auto place = [&](Index row) { return message(source, ", record ", content.kept[row] + 1); };
  Index offset = start + 1;
  for (const Field& field : read_fields(bytes.substr(0, start), length, source, decode, content.table)) {
    const Index first = std::exchange(offset, offset + field.width);
    const bool binary = (field.type == 'I' && field.width == 4) || (field.type == 'B' && field.width == 8);
    if (!binary && std::string_view{"CNFDL"}.find(field.type) == std::string_view::npos) {
      content.table.add_warning(message(source, ": the field ", quote(field.name), " has the type ",
                                        quote(to_utf8({&field.type, 1})), ", which is not read"));
      continue;
    }
    AttributeColumn column;
    for (const Index record : content.kept) {
      add_cell(column, field.type, bytes.substr(first + record * length, field.width), decode);
    }
    content.table.add(field.name, column.finish(field.name, place));
  }
  content.table.set_source(std::string{source});
  return content;
}

}  // namespace detail::dbf

// Writers of UTF-8 often leave a wrong declaration behind, so it counts only if some text is not UTF-8.
SPATIALFIT_INLINE detail::DbfContent detail::parse_dbf_content(std::string_view bytes, std::string_view cpg,
                                                               std::string_view source) {
  dbf::Decoder decode;
  DbfContent content = dbf::read_content(bytes, decode, source);
  if (decode.all_utf8) return content;
  std::string declared{trim(to_utf8(cpg))};
  std::erase(declared, '\0');  // UTF-16
  decode.page = dbf::declared_page(declared, bytes[29]);
  if (decode.page == nullptr) {
    content.table.add_warning(
        message(source, ": text that is not UTF-8 was read as Windows-1252",
                declared.empty() ? "" : message(", although the .cpg says ", quote(declared)),
                "; if labels look wrong, save the file as UTF-8 or name its code page in a .cpg file"));
  }
  return decode.page == nullptr || decode.page == &windows_1252 ? content : dbf::read_content(bytes, decode, source);
}

SPATIALFIT_INLINE Table parse_dbf(std::string_view bytes, std::string_view source) {
  return detail::parse_dbf_content(bytes, {}, source).table;
}

SPATIALFIT_INLINE Table read_dbf(const std::filesystem::path& path) {
  const std::string bytes = detail::read_bytes(path);
  return detail::parse_dbf_content(bytes, detail::read_beside(path, ".cpg", ".CPG"), path.string()).table;
}

}  // namespace spatialfit
