#pragma once

#include <spatialfit/core/detail/remedies.hpp>
#include <spatialfit/core/error.hpp>

namespace spatialfit {

SPATIALFIT_INLINE Error::Error(const detail::Message& marked)
    : std::runtime_error{marked.text()}, marked_{std::make_shared<const detail::Message>(marked)} {}

SPATIALFIT_INLINE std::string Error::option() const {
  return marked_ && !marked_->mentions().empty() ? marked_->mentions().front().option : "";
}

SPATIALFIT_INLINE std::string Error::message(const OptionSpelling& spell) const {
  if (!marked_ || !spell) return what();
  std::string text;
  std::size_t copied = 0;
  for (const detail::Message::Mention& mention : marked_->mentions()) {
    const std::string words = spell(mention.option, mention.value);
    if (words.empty()) continue;
    text.append(marked_->text(), copied, mention.start - copied).append(mention.lead).append(words);
    copied = mention.start + mention.size;
  }
  return text.append(marked_->text(), copied);
}

SPATIALFIT_INLINE std::string warning_message(std::string_view warning, const OptionSpelling& spell) {
  for (const auto make : detail::remedies::all) {
    const detail::Message remedy = make();
    if (!warning.ends_with(remedy.text())) continue;
    return Error{detail::Message{warning.substr(0, warning.size() - remedy.text().size()), remedy}}.message(spell);
  }
  return std::string{warning};
}

}  // namespace spatialfit
