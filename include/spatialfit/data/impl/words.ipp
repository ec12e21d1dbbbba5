#pragma once

#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/data/words.hpp>

namespace spatialfit {

SPATIALFIT_INLINE std::optional<double> to_number(std::string_view text) {
  return detail::parse_number(detail::trim(text));
}

SPATIALFIT_INLINE std::optional<Index> match_name(std::string_view name, const std::vector<std::string>& names) {
  const std::vector<Index> found = detail::find_name(name, names);
  return found.size() == 1 ? std::optional{found[0]} : std::nullopt;
}

SPATIALFIT_INLINE std::string suggest_name(std::string_view name, const std::vector<std::string>& names) {
  return detail::name_hint(name, names);
}

SPATIALFIT_INLINE std::string printable(std::string_view text) {
  std::string shown;
  while (!text.empty()) {
    const char32_t c = detail::take_code_point(text).value_or(U'\uFFFD');
    const bool control = c < 0x20 || (c >= 0x7F && c < 0xA0) || (c >= 0x2028 && c <= 0x202E);
    detail::append_utf8(shown, control ? U' ' : c);
  }
  return shown;
}

}  // namespace spatialfit
