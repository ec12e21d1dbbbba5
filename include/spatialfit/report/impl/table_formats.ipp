#pragma once

#include <algorithm>
#include <ostream>

#include <spatialfit/core/error.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/io/detail/json_text.hpp>
#include <spatialfit/report/detail/text_layout.hpp>
#include <spatialfit/report/table_formats.hpp>

namespace spatialfit {
namespace detail::table_formats {

inline std::string markdown_text(std::string_view text) {
  std::string escaped;
  for (const char c : text) {
    if (c == '<' || c == '>' || c == '&') {
      escaped += c == '<' ? "&lt;" : c == '>' ? "&gt;" : "&amp;";
      continue;
    }
    if (std::string_view{"\\`*_[]|~^$@"}.find(c) != std::string_view::npos) escaped += '\\';
    escaped += c;
  }
  return escaped;
}

inline std::string latex_character(char c) {
  switch (c) {
    case '\\':
      return "\\textbackslash{}";
    case '^':
      return "\\textasciicircum{}";
    case '~':
      return "\\textasciitilde{}";
    case '`':
      return "\\textasciigrave{}";
    case '<':
    case '>':
    case '|':
      return message('$', c, '$');
    default:
      return std::string_view{"#$%&_{}"}.find(c) != std::string_view::npos ? message('\\', c) : message(c);
  }
}

inline std::string latex_text(std::string_view text, bool number) {
  // At the start of a row, these would belong to the line break before.
  std::string escaped = trim(text).starts_with('[') || trim(text).starts_with('*') ? "{}" : "";
  for (const char c : text) {
    if (c == '-' && escaped.ends_with('-')) escaped += "{}";
    escaped += c == '-' && number ? "$-$" : latex_character(c);
  }
  return escaped;
}

inline std::string concatenate(const std::vector<std::string>& lines) {
  std::string text;
  for (const std::string& line : lines) text += line;
  return text;
}

}  // namespace detail::table_formats

SPATIALFIT_INLINE int detail::stream_digits(const std::ostream& out) {
  return static_cast<int>(std::clamp<std::streamsize>(out.precision(), 1, 17));
}

SPATIALFIT_INLINE std::string to_text(const Table& table, const FormatOptions& options) {
  return detail::lay_out_text(detail::format_columns(table, options.digits));
}

SPATIALFIT_INLINE std::string to_markdown(const Table& table, const FormatOptions& options) {
  std::vector<detail::TextColumn> columns = detail::format_columns(table, options.digits);
  for (detail::TextColumn& column : columns) {
    for (std::string& cell : column.cells) cell = detail::table_formats::markdown_text(cell);
    column.cells.insert(column.cells.begin() + 1, "");
  }
  detail::pad_columns(columns, 3);
  for (detail::TextColumn& column : columns) {
    std::string& rule = column.cells[1];
    rule = std::string(rule.size() - 1, '-') + (column.right_aligned ? ':' : '-');
  }
  return detail::table_formats::concatenate(detail::join_rows(columns, "| ", " | ", " |"));
}

SPATIALFIT_INLINE std::string to_latex(const Table& table, const FormatOptions& options) {
  std::vector<detail::TextColumn> columns = detail::format_columns(table, options.digits);
  if (columns.empty()) return {};
  std::string alignment;
  for (detail::TextColumn& column : columns) {
    alignment += column.right_aligned ? 'r' : 'l';
    for (std::size_t i = 0; i < column.cells.size(); ++i) {
      column.cells[i] = detail::table_formats::latex_text(column.cells[i], column.right_aligned && i > 0);
    }
  }
  detail::pad_columns(columns);
  std::vector<std::string> lines = detail::join_rows(columns, "", " & ", " \\\\");
  lines.front() += "\\hline\n";
  return detail::message("\\begin{tabular}{", alignment, "}\n\\hline\n", detail::table_formats::concatenate(lines),
                         "\\hline\n\\end{tabular}\n");
}

SPATIALFIT_INLINE std::string to_json(const Table& table) {
  std::vector<std::string> keys;
  for (const std::string& name : table.names()) keys.push_back(detail::json_string(name) + ": ");
  std::string text = "[";
  for (Index row = 0; row < table.rows(); ++row) {
    text += row == 0 ? "\n  {" : ",\n  {";
    for (Index j = 0; j < table.cols(); ++j) {
      text += detail::message(j == 0 ? "" : ", ", keys[j], detail::json_value(table.column(j), row));
    }
    text += '}';
  }
  return text + (table.rows() > 0 ? "\n]\n" : "]\n");
}

SPATIALFIT_INLINE std::ostream& operator<<(std::ostream& out, const Table& table) {
  return out << to_text(table, {.digits = detail::stream_digits(out)});
}

}  // namespace spatialfit
