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
#include <spatialfit/io/detail/text.hpp>

namespace spatialfit {
namespace detail::dbf {

inline constexpr Index block = 32;  // the bytes of the file's header, and of each field's

struct Field {
  std::string name;
  char type;
  Index width;
};

/// Without the padding of zero bytes or blanks.
inline std::string text_of(std::string_view bytes, bool& guessed_encoding) {
  bytes = bytes.substr(0, bytes.find('\0'));
  const std::string text = to_utf8(bytes);
  guessed_encoding = guessed_encoding || text != bytes;
  return std::string{trim(text)};
}

inline std::vector<Field> read_fields(std::string_view header, Index record_bytes, std::string_view source,
                                      DbfContent& content) {
  std::vector<Field> fields;
  std::set<std::string> names;
  Index used = 1;  // the deletion flag
  for (Index at = block; at + block <= std::ssize(header) && header[at] != '\r'; at += block) {
    const std::string given = text_of(header.substr(at, 11), content.guessed_encoding);
    Field field{given.empty() ? "FIELD" : given, header[at + 11], count_at<1>(header, at + 16)};
    const std::string stem = field.name;
    for (int copy = 2; !names.insert(field.name).second; ++copy) field.name = message(stem, '_', copy);
    if (field.name != given) {
      content.warnings.push_back(message(source, ": field ", fields.size() + 1, " is read as ", quote(field.name),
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

inline void add_cell(AttributeColumn& column, char type, std::string_view bytes, bool& guessed_encoding) {
  if (type == 'I' && bytes.size() == 4)
    return column.add(message(static_cast<std::int32_t>(unsigned_at<4>(bytes, 0))), true);
  if (type == 'B' && bytes.size() == 8) return column.add(exact_text(double_at(bytes, 0)), true);
  std::string text = text_of(bytes, guessed_encoding);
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

}  // namespace detail::dbf

SPATIALFIT_INLINE detail::DbfContent detail::parse_dbf_content(std::string_view bytes, std::string_view source) {
  if (std::ssize(bytes) <= dbf::block)
    throw FileError(message(source, " is truncated: it is too short for a DBF header"));
  DbfContent content;
  content.records = count_at<4>(bytes, 4);
  const Index start = count_at<2>(bytes, 8);
  const Index length = count_at<2>(bytes, 10);
  if (start <= dbf::block || start > std::ssize(bytes) || length == 0) {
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
  const auto place = [&](Index row) { return message(source, ", record ", content.kept[row] + 1); };
  Index offset = start + 1;
  for (const dbf::Field& field : dbf::read_fields(bytes.substr(0, start), length, source, content)) {
    const Index first = std::exchange(offset, offset + field.width);
    const bool binary = (field.type == 'I' && field.width == 4) || (field.type == 'B' && field.width == 8);
    if (!binary && std::string_view{"CNFDL"}.find(field.type) == std::string_view::npos) {
      content.warnings.push_back(message(source, ": the field ", quote(field.name), " has the type ",
                                         quote(to_utf8({&field.type, 1})), ", which is not read"));
      continue;
    }
    AttributeColumn column;
    for (const Index record : content.kept) {
      dbf::add_cell(column, field.type, bytes.substr(first + record * length, field.width), content.guessed_encoding);
    }
    content.table.add(field.name, column.finish(field.name, place));
  }
  content.table.set_source(std::string{source});
  return content;
}

SPATIALFIT_INLINE Table parse_dbf(std::string_view bytes, std::string_view source) {
  return detail::parse_dbf_content(bytes, source).table;
}

SPATIALFIT_INLINE Table read_dbf(const std::filesystem::path& path) {
  return parse_dbf(detail::read_bytes(path), path.string());
}

}  // namespace spatialfit
