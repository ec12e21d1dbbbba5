/// The cells of a table become JSON values here.
#pragma once

#include <cmath>
#include <string>
#include <string_view>

#include <spatialfit/data/column.hpp>
#include <spatialfit/data/detail/strings.hpp>

namespace spatialfit::detail {

/// The string is in quotes, and is safe even inside an HTML script element.
inline std::string json_string(std::string_view text) {
  std::string quoted = "\"";
  while (!text.empty()) {
    const char32_t c = take_code_point(text).value_or(U'\uFFFD');
    if (c == '"' || c == '\\') quoted += '\\';
    if (c >= 0x20 && c != '<' && (c < 0x7F || c >= 0xA0) && c != 0x2028 && c != 0x2029) {
      append_utf8(quoted, c);
      continue;
    }
    quoted += "\\u";
    for (const unsigned shift : {12U, 8U, 4U, 0U}) quoted += "0123456789abcdef"[c >> shift & 15U];
  }
  return quoted + '"';
}

inline std::string json_value(const Column& column, Index row) {
  if (column.is_missing(row)) return "null";
  if (!column.is_numeric() || column.is_codes()) return json_string(column.label(row));
  return std::isfinite(column.numbers()[row]) ? column.label(row) : "null";
}

}  // namespace spatialfit::detail
