/// Messages are joined from text and numbers, in no locale. Each piece loses its type at the call, so a new message
/// instantiates no template.
///
/// A front end, such as the command line, rewords errors and warnings. That works if a message keeps to three rules:
/// - A row is named by Table::describe_row() or Neighbours::describe(), which add its id, or else as "row 7",
///   "rows 3 and 7" or "rows 3, 7, 9 and 2 more". It always counts from 0, and with_rows_from_one() raises it. No other
///   number follows the word "row" or "rows"; lines, records and features of a file count from 1.
/// - The user's own words, such as names and ids, stand in single quotes, where nothing is reworded.
/// - Advice that names an option or a function is marked by mention(). A warning is a plain string, so it takes such
///   advice from the list in remedies.hpp.
#pragma once

#include <concepts>
#include <cstddef>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/core/config.hpp>

namespace spatialfit::detail {

class Message;

/// Writes a number with up to ten significant digits.
[[nodiscard]] std::string number_text(double value);

/// One argument of message(). It refers to its text, so it must not outlive the call.
class MessagePiece {
 public:
  constexpr MessagePiece() = default;
  MessagePiece(std::string_view text) : text_{text} {}
  MessagePiece(const char* text) : text_{text} {}
  MessagePiece(const std::string& text) : text_{text} {}
  MessagePiece(const char& letter) : text_{&letter, 1} {}
  MessagePiece(const Message& nested);
  MessagePiece(double number) : kind_{Kind::Real}, real_{number} {}
  template <std::integral Whole>
  MessagePiece(Whole number)
      : kind_{std::signed_integral<Whole> ? Kind::Signed : Kind::Unsigned},
        whole_{static_cast<unsigned long long>(number)} {}

  void append_to(std::string& text) const;

 private:
  friend class Message;
  enum class Kind { Text, Signed, Unsigned, Real };

  Kind kind_ = Kind::Text;
  std::string_view text_;
  unsigned long long whole_ = 0;
  double real_ = 0.0;
  const Message* nested_ = nullptr;
};

template <class T>
concept MessagePart = std::convertible_to<const T&, MessagePiece>;

inline constexpr MessagePiece no_piece{};

/// Joins up to sixteen pieces: message("y has ", 48, " rows").
[[nodiscard]] std::string message(const MessagePiece& a, const MessagePiece& b = no_piece,
                                  const MessagePiece& c = no_piece, const MessagePiece& d = no_piece,
                                  const MessagePiece& e = no_piece, const MessagePiece& f = no_piece,
                                  const MessagePiece& g = no_piece, const MessagePiece& h = no_piece,
                                  const MessagePiece& i = no_piece, const MessagePiece& j = no_piece,
                                  const MessagePiece& k = no_piece, const MessagePiece& l = no_piece,
                                  const MessagePiece& m = no_piece, const MessagePiece& n = no_piece,
                                  const MessagePiece& o = no_piece, const MessagePiece& p = no_piece);

/// A message that remembers where it mentions options, so that a front end can name them in its own words:
///
///     throw InvalidArgument(Message{"drop them, or use ", mention("Islands::ZeroLag", "islands", "ZeroLag")});
class Message {
 public:
  struct Mention {
    std::size_t start;  ///< The words that mention the option start here in the text.
    std::size_t size;
    std::string option;
    std::string value;
    std::string lead;
  };

  explicit Message(std::initializer_list<MessagePiece> pieces);

  [[nodiscard]] const std::string& text() const { return text_; }
  [[nodiscard]] const std::vector<Mention>& mentions() const { return mentions_; }

 private:
  friend Message mention(std::string_view words, std::string_view option, std::string_view value,
                         std::string_view lead);

  std::string text_;
  std::vector<Mention> mentions_;
};

/// Marks `words` as a mention of an option, of one value of it or, if `option` is empty, of a further value of the
/// option before. Where a front end replaces the words, `lead` goes before its own to keep the sentence whole.
[[nodiscard]] Message mention(std::string_view words, std::string_view option, std::string_view value = {},
                              std::string_view lead = {});

/// Marks an option that the message calls by its name.
[[nodiscard]] inline Message mention(std::string_view option) { return mention(option, option); }

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/core/detail/message.ipp>
#endif
