/// This JSON parser builds no tree: the caller asks for each value in turn, or skips it. So memory does not grow
/// with the file. Beyond RFC 8259 it takes NaN and Infinity, which Python writes, and a comma after the last item.
#pragma once

#include <concepts>
#include <cstddef>
#include <string>
#include <string_view>

#include <spatialfit/core/types.hpp>

namespace spatialfit::detail {

inline constexpr int json_depth_limit = 200;

enum class JsonKind { Null, Boolean, Number, String, Array, Object };

/// A copy reads on from the same place. Errors are FileError, with the line and the column.
class JsonReader {
 public:
  /// Both views must outlive the reader.
  JsonReader(std::string_view text, std::string_view source) : text_{text}, source_{source} {}

  /// Returns the kind of the next value.
  [[nodiscard]] JsonKind kind();
  std::string string();
  [[nodiscard]] double number();
  /// Passes over the next value, checking it, and returns its text.
  std::string_view skip();
  /// Throws unless only white space is left.
  void finish();

  /// Calls item() for each element, which it must read or skip.
  template <std::invocable Item>
  void array(Item&& item) {
    for (bool more = open('[', ']'); more; more = advance(']')) item();
  }

  /// Calls member(key) for each member, whose value it must read or skip.
  template <std::invocable<const std::string&> Member>
  void object(Member&& member) {
    for (bool more = open('{', '}'); more; more = advance('}')) {
      const std::string key = string();
      expect(':');
      member(key);
    }
  }

  [[noreturn]] void fail(std::string_view cause) const;

 private:
  char peek();
  void expect(char mark);
  [[noreturn]] void fail_expecting(std::string_view what) const;
  bool open(char opening, char closing);
  bool advance(char closing);
  bool stays_open(char closing);
  std::string_view bare_word();
  char32_t escaped_unit();
  void read_escape(std::string& text);

  std::string_view text_;
  std::string_view source_;
  std::size_t at_ = 0;
  int depth_ = 0;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/io/detail/json_reader.ipp>
#endif
