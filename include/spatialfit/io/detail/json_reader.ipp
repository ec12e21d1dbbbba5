#pragma once

#include <algorithm>
#include <charconv>
#include <cstdint>
#include <optional>

#include <spatialfit/core/error.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/io/detail/json_reader.hpp>

namespace spatialfit::detail {

SPATIALFIT_INLINE void JsonReader::fail(std::string_view cause) const {
  const std::string_view before = text_.substr(0, at_);
  const std::size_t line_start = before.rfind('\n') + 1;
  throw FileError(message(source_, ", line ", 1 + std::count(before.begin(), before.end(), '\n'), ", column ",
                          before.size() - line_start + 1, ": ", cause));
}

SPATIALFIT_INLINE void JsonReader::fail_expecting(std::string_view what) const {
  if (at_ >= text_.size()) fail(message("the file is truncated: it ends before ", what));
  fail(message("expected ", what, " but found ", quote(text_.substr(at_, 100))));
}

/// Returns the next character that is not white space, or 0 at the end.
SPATIALFIT_INLINE char JsonReader::peek() {
  while (at_ < text_.size() && static_cast<unsigned char>(text_[at_]) <= ' ') ++at_;
  return at_ < text_.size() ? text_[at_] : '\0';
}

SPATIALFIT_INLINE void JsonReader::expect(char mark) {
  if (peek() != mark) fail_expecting(message('\'', mark, '\''));
  ++at_;
}

SPATIALFIT_INLINE bool JsonReader::stays_open(char closing) {
  if (peek() != closing) return true;
  ++at_;
  --depth_;
  return false;
}

SPATIALFIT_INLINE bool JsonReader::open(char opening, char closing) {
  expect(opening);
  if (++depth_ > json_depth_limit) fail(message("the nesting is over the limit of ", json_depth_limit, " levels"));
  return stays_open(closing);
}

SPATIALFIT_INLINE bool JsonReader::advance(char closing) {
  if (peek() == ',') {
    ++at_;
  } else if (peek() != closing) {
    fail_expecting(message("',' or '", closing, '\''));
  }
  return stays_open(closing);
}

SPATIALFIT_INLINE JsonKind JsonReader::kind() {
  switch (peek()) {
    case '{':
      return JsonKind::Object;
    case '[':
      return JsonKind::Array;
    case '"':
      return JsonKind::String;
    case 't':
    case 'f':
      return JsonKind::Boolean;
    case 'n':
      return JsonKind::Null;
    default:
      return JsonKind::Number;
  }
}

/// Returns the number or literal that comes next, and leaves it unread.
SPATIALFIT_INLINE std::string_view JsonReader::bare_word() {
  peek();
  const auto ends_word = [](char c) {
    return static_cast<unsigned char>(c) <= ' ' || c == ',' || c == ']' || c == '}';
  };
  const std::string_view rest = text_.substr(at_);
  return rest.substr(0, std::find_if(rest.begin(), rest.end(), ends_word) - rest.begin());
}

SPATIALFIT_INLINE double JsonReader::number() {
  const std::string_view word = bare_word();
  const std::optional<double> value = parse_number(word);
  if (!value) fail_expecting("a number");
  at_ += word.size();
  return *value;
}

SPATIALFIT_INLINE char32_t JsonReader::escaped_unit() {
  const std::string_view digits = text_.substr(at_, 4);
  std::uint32_t unit = 0;
  if (std::from_chars(digits.data(), digits.data() + digits.size(), unit, 16).ptr - digits.data() != 4) {
    fail_expecting("four hexadecimal digits");
  }
  at_ += 4;
  return unit;
}

SPATIALFIT_INLINE void JsonReader::read_escape(std::string& text) {
  constexpr std::string_view marks = "\"\\/bfnrtu";
  constexpr std::string_view meanings = "\"\\/\b\f\n\r\t";
  const std::size_t which = at_ < text_.size() ? marks.find(text_[at_]) : std::string_view::npos;
  if (which == std::string_view::npos) fail_expecting("an escape such as \\n or \\u00e9");
  ++at_;
  if (which < meanings.size()) {
    text += meanings[which];
    return;
  }
  char32_t code = escaped_unit();
  if (code >= 0xD800 && code < 0xDC00 && text_.substr(at_).starts_with("\\u")) {
    const std::size_t before = at_;
    at_ += 2;
    const char32_t low = escaped_unit();
    if (low >= 0xDC00 && low < 0xE000) {
      code = 0x10000 + ((code - 0xD800) << 10U) + (low - 0xDC00);
    } else {
      at_ = before;
    }
  }
  append_utf8(text, code >= 0xD800 && code < 0xE000 ? U'\uFFFD' : code);
}

SPATIALFIT_INLINE std::string JsonReader::string() {
  expect('"');
  std::string text;
  while (at_ < text_.size()) {
    const char c = text_[at_++];
    if (c == '"') return text;
    if (c == '\\') {
      read_escape(text);
    } else {
      text += c;
    }
  }
  fail_expecting("the closing quote of a string");
}

SPATIALFIT_INLINE std::string_view JsonReader::skip() {
  const JsonKind next = kind();
  const std::size_t start = at_;
  if (next == JsonKind::Object) {
    object([this](const std::string& /*key*/) { skip(); });
  } else if (next == JsonKind::Array) {
    array([this] { skip(); });
  } else if (next == JsonKind::String) {
    string();
  } else {
    const std::string_view word = bare_word();
    const bool valid =
        next == JsonKind::Number ? parse_number(word).has_value() : word == "true" || word == "false" || word == "null";
    if (!valid) fail_expecting("a value");
    at_ += word.size();
  }
  return text_.substr(start, at_ - start);
}

SPATIALFIT_INLINE void JsonReader::finish() {
  if (peek() != '\0') fail_expecting("the end of the file");
}

}  // namespace spatialfit::detail
