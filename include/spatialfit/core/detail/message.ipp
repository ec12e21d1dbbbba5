#pragma once

#include <array>
#include <charconv>
#include <cmath>

#include <spatialfit/core/detail/message.hpp>

namespace spatialfit::detail {

SPATIALFIT_INLINE std::string number_text(double value) {
  constexpr int significant_digits = 10;
  if (std::isnan(value)) return "nan";  // The sign bit of a NaN means nothing.
  std::array<char, 32> buffer{};
  char* const end = buffer.data() + buffer.size();
  return {buffer.data(), std::to_chars(buffer.data(), end, value, std::chars_format::general, significant_digits).ptr};
}

SPATIALFIT_INLINE MessagePiece::MessagePiece(const Message& nested) : text_{nested.text()}, nested_{&nested} {}

SPATIALFIT_INLINE void MessagePiece::append_to(std::string& text) const {
  if (kind_ == Kind::Signed) text += std::to_string(static_cast<long long>(whole_));
  if (kind_ == Kind::Unsigned) text += std::to_string(whole_);
  if (kind_ == Kind::Real) text += number_text(real_);
  if (!text_.empty()) text += text_;
}

SPATIALFIT_INLINE std::string message(const MessagePiece& a, const MessagePiece& b, const MessagePiece& c,
                                      const MessagePiece& d, const MessagePiece& e, const MessagePiece& f,
                                      const MessagePiece& g, const MessagePiece& h, const MessagePiece& i,
                                      const MessagePiece& j, const MessagePiece& k, const MessagePiece& l,
                                      const MessagePiece& m, const MessagePiece& n, const MessagePiece& o,
                                      const MessagePiece& p) {
  std::string text;
  for (const MessagePiece* piece : {&a, &b, &c, &d, &e, &f, &g, &h, &i, &j, &k, &l, &m, &n, &o, &p}) {
    if (piece == &no_piece) break;
    piece->append_to(text);
  }
  return text;
}

SPATIALFIT_INLINE Message::Message(std::initializer_list<MessagePiece> pieces) {
  for (const MessagePiece& piece : pieces) {
    for (std::size_t k = 0; piece.nested_ != nullptr && k < piece.nested_->mentions_.size(); ++k) {
      mentions_.push_back(piece.nested_->mentions_[k]);
      mentions_.back().start += text_.size();
    }
    piece.append_to(text_);
  }
}

SPATIALFIT_INLINE Message mention(std::string_view words, std::string_view option, std::string_view value,
                                  std::string_view lead) {
  Message marked{words};
  const Message::Mention whole{0, words.size(), std::string{option}, std::string{value}, std::string{lead}};
  marked.mentions_.push_back(whole);
  return marked;
}

}  // namespace spatialfit::detail
