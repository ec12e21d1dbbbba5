#pragma once

#include <algorithm>
#include <charconv>

#include <spatialfit/core/detail/remedies.hpp>
#include <spatialfit/core/error.hpp>

namespace spatialfit {
namespace detail {

/// Copies a text from left to right, and raises the numbers of the rows that it names.
class RowRenumbering {
 public:
  explicit RowRenumbering(std::string_view text) : rest_{text} {}

  std::string run() {
    while (!rest_.empty()) {
      const bool starts_word = done_.empty() || done_.back() == ' ' || done_.back() == '(';
      if (starts_word && rest_.front() == '\'') {
        copy_quotation();
      } else if (starts_word && (raise_after("row ") || raise_after("Row "))) {
        continue;
      } else if (starts_word && (raise_after("rows ") || raise_after("Rows "))) {
        while (raise_after(", ")) continue;
        if (!raise_after(" and ")) raise_after(" to ");
      } else {
        copy(1);
      }
    }
    return done_;
  }

 private:
  void copy(std::size_t count) {
    done_ += rest_.substr(0, count);
    rest_.remove_prefix(std::min(count, rest_.size()));
  }

  /// A quotation ends at a quote that ends a word, so it may hold an apostrophe.
  void copy_quotation() {
    constexpr std::string_view after_word = " ,;.:)?";
    std::size_t end = rest_.find('\'', 1);
    while (end < rest_.size() - 1 && after_word.find(rest_[end + 1]) == std::string_view::npos)
      end = rest_.find('\'', end + 1);
    copy(end == std::string_view::npos ? 1 : end + 1);
  }

  /// If `lead` and the number of a row come next, copies them with the number raised, and returns true.
  bool raise_after(std::string_view lead) {
    if (!rest_.starts_with(lead)) return false;
    unsigned long long row = 0;
    const auto [end, failure] = std::from_chars(rest_.data() + lead.size(), rest_.data() + rest_.size(), row);
    const std::string_view after = rest_.substr(static_cast<std::size_t>(end - rest_.data()));
    const bool in_file_name = after.size() > 1 && after[0] == '.' && after[1] != ' ';
    if (failure != std::errc{} || after.starts_with(" more") || in_file_name) return false;
    done_ += message(lead, row + 1);
    rest_ = after;
    return true;
  }

  std::string_view rest_;
  std::string done_;
};

}  // namespace detail

SPATIALFIT_INLINE Error::Error(const detail::Message& marked)
    : std::runtime_error{marked.text()}, marked_{std::make_shared<const detail::Message>(marked)} {}

SPATIALFIT_INLINE std::string Error::option() const {
  return marked_ && !marked_->mentions().empty() ? marked_->mentions().front().option : "";
}

SPATIALFIT_INLINE std::string Error::message(const OptionSpelling& spell) const {
  if (!spell) return what();
  const detail::Message marked = marked_ ? *marked_ : detail::remedies::marked(what());
  std::string text;
  std::size_t copied = 0;
  for (const detail::Message::Mention& mention : marked.mentions()) {
    const std::string words = spell(mention.option, mention.value);
    if (words.empty()) continue;
    text.append(marked.text(), copied, mention.start - copied).append(mention.lead).append(words);
    copied = mention.start + mention.size;
  }
  return text.append(marked.text(), copied);
}

SPATIALFIT_INLINE std::string warning_message(std::string_view warning, const OptionSpelling& spell) {
  return Error{std::string{warning}}.message(spell);
}

SPATIALFIT_INLINE std::string with_rows_from_one(std::string_view text) { return detail::RowRenumbering{text}.run(); }

}  // namespace spatialfit
