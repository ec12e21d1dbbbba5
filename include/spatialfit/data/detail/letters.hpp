/// Letter case and Unicode's composed letters, for the Latin, Greek and Cyrillic alphabets in common use and for
/// Hangul.
#pragma once

#include <initializer_list>
#include <string>
#include <string_view>

#include <spatialfit/data/detail/strings.hpp>

namespace spatialfit::detail {
namespace letters {

constexpr char32_t lower(char32_t c) {
  const auto within = [c](char32_t first, char32_t last) { return first <= c && c <= last; };
  if (within('A', 'Z') || (within(0xC0, 0xDE) && c != 0xD7) || within(0x391, 0x3AB) || within(0x410, 0x42F))
    return c + 0x20;
  if (within(0x400, 0x40F)) return c + 0x50;
  if (within(0x139, 0x148) || within(0x179, 0x17E) || c == 0x1AF) return c + c % 2;
  const bool even_capitals = within(0x100, 0x12F) || within(0x132, 0x137) || within(0x14A, 0x177) || c == 0x1A0 ||
                             within(0x218, 0x21B) || within(0x1EA0, 0x1EFF);
  return even_capitals ? c | 1U : c;
}

constexpr char32_t upper(char32_t c) {
  for (const char32_t step : {U'\x20', U'\x01', U'\x50'}) {
    if (c > step && lower(c - step) == c) return c - step;
  }
  return c;
}

constexpr bool is_accent(char32_t c) { return c >= 0x300 && c < 0x370; }

/// Each combining accent is followed by pairs of a letter that has it and the letter without it. The pairs are the
/// canonical decompositions of the Unicode Character Database, for the letters that lower() leaves as they are.
inline constexpr std::u16string_view accented =
    u"\u0300\u00E0a\u00E8e\u00ECi\u00F2o\u00F9u\u0450\u0435\u045D\u0438\u1EA7\u00E2\u1EB1\u0103\u1EC1\u00EA\u1ED3"
    u"\u00F4\u1EDD\u01A1\u1EEB\u01B0\u1EF3y\u0301\u00E1a\u00E9e\u00EDi\u00F3o\u00FAu\u00FDy\u0107c\u013Al\u0144n"
    u"\u0155r\u015Bs\u017Az\u0386\u03B1\u0388\u03B5\u0389\u03B7\u038A\u03B9\u038C\u03BF\u038E\u03C5\u038F\u03C9"
    u"\u0390\u03CA\u03AC\u03B1\u03AD\u03B5\u03AE\u03B7\u03AF\u03B9\u03B0\u03CB\u03CC\u03BF\u03CD\u03C5\u03CE\u03C9"
    u"\u0453\u0433\u045C\u043A\u1EA5\u00E2\u1EAF\u0103\u1EBF\u00EA\u1ED1\u00F4\u1EDB\u01A1\u1EE9\u01B0\u0302\u00E2a"
    u"\u00EAe\u00EEi\u00F4o\u00FBu\u0109c\u011Dg\u0125h\u0135j\u015Ds\u0175w\u0177y\u1EAD\u1EA1\u1EC7\u1EB9\u1ED9"
    u"\u1ECD\u0303\u00E3a\u00F1n\u00F5o\u0129i\u0169u\u1EAB\u00E2\u1EB5\u0103\u1EBDe\u1EC5\u00EA\u1ED7\u00F4\u1EE1"
    u"\u01A1\u1EEF\u01B0\u1EF9y\u0304\u0101a\u0113e\u012Bi\u014Do\u016Bu\u0306\u0103a\u0115e\u011Fg\u012Di\u014Fo"
    u"\u016Du\u0439\u0438\u045E\u0443\u1EB7\u1EA1\u0307\u010Bc\u0117e\u0121g\u0130i\u017Cz\u0308\u00E4a\u00EBe\u00EF"
    u"i\u00F6o\u00FCu\u00FFy\u0178y\u03CA\u03B9\u03CB\u03C5\u0451\u0435\u0457\u0456\u0309\u1EA3a\u1EA9\u00E2\u1EB3"
    u"\u0103\u1EBBe\u1EC3\u00EA\u1EC9i\u1ECFo\u1ED5\u00F4\u1EDF\u01A1\u1EE7u\u1EED\u01B0\u1EF7y\u030A\u00E5a\u016Fu"
    u"\u030B\u0151o\u0171u\u030C\u010Dc\u010Fd\u011Be\u013El\u0148n\u0159r\u0161s\u0165t\u017Ez\u031B\u01A1o\u01B0u"
    u"\u0323\u1EA1a\u1EB9e\u1ECBi\u1ECDo\u1EE3\u01A1\u1EE5u\u1EF1\u01B0\u1EF5y\u0326\u0219s\u021Bt\u0327\u00E7c"
    u"\u0123g\u0137k\u013Cl\u0146n\u0157r\u015Fs\u0163t\u0328\u0105a\u0119e\u012Fi\u0173u";

inline void append_decomposed(std::string& text, char32_t c) {
  constexpr char32_t first_syllable = 0xAC00, vowels = 21, finals = 28, syllables = 19 * vowels * finals;
  if (c >= first_syllable && c < first_syllable + syllables) {
    const char32_t syllable = c - first_syllable;
    append_utf8(text, 0x1100 + syllable / (vowels * finals));
    append_utf8(text, 0x1161 + syllable / finals % vowels);
    if (syllable % finals != 0) append_utf8(text, 0x11A7 + syllable % finals);
    return;
  }
  char32_t accent = 0;
  for (std::size_t k = 0; c >= 0x80 && k < accented.size(); k += 2) {
    if (is_accent(accented[k])) accent = accented[k++];
    if (static_cast<char32_t>(accented[k]) != c) continue;
    append_decomposed(text, accented[k + 1]);
    return append_utf8(text, accent);
  }
  append_utf8(text, c == 0x3C2 ? c + 1 : c);  // The two small sigmas have one capital.
}

}  // namespace letters

[[nodiscard]] inline std::string in_case(std::string_view text, bool capitals) {
  std::string changed;
  while (!text.empty()) {
    const char32_t c = take_code_point(text).value_or(U'\uFFFD');
    append_utf8(changed, capitals ? letters::upper(c) : letters::lower(c));
  }
  return changed;
}

/// Labels have the same key if they differ only in letter case, in Unicode form, or in the spaces at their ends.
[[nodiscard]] inline std::string label_key(std::string_view label) {
  std::string key;
  for (label = trim(label); !label.empty();) {
    const char byte = label.front();
    if (const std::optional<char32_t> c = take_code_point(label)) {
      letters::append_decomposed(key, letters::lower(*c));
    } else {
      key += byte;
    }
  }
  return key;
}

}  // namespace spatialfit::detail
