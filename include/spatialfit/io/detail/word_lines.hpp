/// A weights file is read as lines of words, with the line numbers that messages need.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/core/error.hpp>
#include <spatialfit/core/types.hpp>

namespace spatialfit::detail {

/// Words are parted by blanks, tabs, semicolons or commas, and may be in double quotes. Where a line has other
/// separators, a comma between two digits stays in its word, as a decimal mark.
class WordLines {
 public:
  /// Decodes the bytes. Words are views into this object, and stay valid while it lives.
  WordLines(std::string_view bytes, std::string_view source);
  WordLines(const WordLines&) = delete;
  WordLines& operator=(const WordLines&) = delete;

  /// Moves to the next line that has words. Returns false at the end.
  bool next();
  /// Goes back to the start. From then on a `separator` other than 0 alone parts the words, which may then be empty
  /// or hold blanks, as the cells of a table do.
  void rewind(char separator = '\0');
  [[nodiscard]] const std::vector<std::string_view>& words() const { return words_; }
  [[nodiscard]] std::string_view text() const { return current_; }
  [[nodiscard]] std::string_view all_text() const { return text_; }
  [[nodiscard]] const std::string& source() const { return source_; }
  [[nodiscard]] Index line() const { return line_; }
  [[nodiscard]] Index byte_count() const { return std::ssize(text_); }

  /// Reads a word as a whole number that is not negative. `what` names it in the error.
  [[nodiscard]] Index count(std::size_t word, std::string_view what) const;

  /// Throws FileError: "file, line 12: cause". Line 0 stands for the whole file.
  [[noreturn]] void fail_at(Index line, std::initializer_list<MessagePiece> cause) const {
    throw FileError(Message{source_, line > 0 ? message(", line ", line) : "", ": ", Message{cause}});
  }
  [[noreturn]] void fail(std::initializer_list<MessagePiece> cause) const { fail_at(line_, cause); }

 private:
  void split();
  void split_cells();

  std::string source_;
  std::string text_;
  std::string_view rest_;
  std::string_view current_;
  std::vector<std::string_view> words_;
  Index line_ = 0;
  char separator_ = '\0';
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/io/detail/word_lines.ipp>
#endif
