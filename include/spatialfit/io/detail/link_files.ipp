#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/io/detail/link_files.hpp>

namespace spatialfit::detail {

inline bool is_one_word(std::string_view text) {
  const auto parts = [](char c) { return static_cast<unsigned char>(c) <= ' ' || c == ',' || c == ';' || c == '"'; };
  for (std::string_view rest = text; !rest.empty(); take_code_point(rest)) {
    if (parts(rest.front()) || trim(rest).size() != rest.size()) return false;
  }
  return !text.empty();
}

/// Returns the text, in double quotes if it needs them to be read back as one word, or "" if even they cannot do that.
inline std::string as_word(std::string_view text) {
  if (is_one_word(text)) return std::string{text};
  const bool quotable = !text.empty() && text.find_first_of("\"\r\n") == std::string_view::npos && trim(text) == text;
  return quotable ? message('"', text, '"') : "";
}

SPATIALFIT_INLINE GeodaHeader read_geoda_header(WordLines& lines) {
  constexpr int title_lines = 20;
  for (int skipped = 0; skipped <= title_lines && lines.next(); ++skipped) {
    const std::vector<std::string_view>& words = lines.words();
    if (!parse_number(words[0])) continue;
    if (words.size() == 1) return {lines.count(0, "the number of units"), ""};
    const bool is_link = words.size() == 3 && parse_number(words[2]);
    if ((words[0] != "0" && words[0] != "1") || is_link) {
      lines.fail({"expected the header, 'n' or '0 n layer key', but found ", quote(lines.text())});
    }
    const bool has_key = words.size() >= 4 && lower_case(words.back()) != "unknown" && words.back() != "NA";
    return {lines.count(1, "the number of units"), has_key ? std::string{words.back()} : ""};
  }
  lines.fail_at(0, {"there is no header; the first line must be 'n' or '0 n layer key'"});
}

SPATIALFIT_INLINE std::string geoda_header_text(const Neighbours& neighbours) {
  const std::string key = as_word(neighbours.id_name());
  return message("0 ", neighbours.size(), " unknown ", key.empty() ? std::string{"unknown"} : key, '\n');
}

SPATIALFIT_INLINE std::vector<std::string> numbered_ids(Index size) {
  std::vector<std::string> ids(size);
  for (Index i = 0; i < size; ++i) ids[i] = std::to_string(i + 1);
  return ids;
}

SPATIALFIT_INLINE std::vector<std::string> ids_to_write(const Neighbours& neighbours, std::string_view where) {
  if (!neighbours.has_ids()) return numbered_ids(neighbours.size());
  std::vector<std::string> words;
  words.reserve(neighbours.ids().size());
  for (const std::string& id : neighbours.ids()) {
    words.push_back(as_word(id));
    if (!words.back().empty()) continue;
    throw InvalidArgument(message(where, ": the id ", quote(id), " holds a double quote or a line break, or ends in a ",
                                  "blank, so it would not be read back; take the ids from another column"));
  }
  return words;
}

SPATIALFIT_INLINE void check_declared_units(const WordLines& lines, Index size) {
  if (size > lines.byte_count() + unlisted_unit_limit) {
    lines.fail({"the header declares ", size, " units, far more than a file of ", lines.byte_count(),
                " bytes can link; it is truncated, or the header is wrong"});
  }
}

SPATIALFIT_INLINE bool keeps_self_link(const WordLines& lines, Index line, std::string_view id, SelfLinks self_links) {
  if (self_links == SelfLinks::Refuse) {
    lines.fail_at(line, {"unit ", quote(id), " is linked to itself; ",
                         mention("set self_links to SelfLinks::Drop", "self_links", "Drop", "give "), " or ",
                         mention("SelfLinks::Keep", "self_links", "Keep")});
  }
  return self_links == SelfLinks::Keep;
}

SPATIALFIT_INLINE double LinkList::value(std::string_view word) {
  has_point_ = has_point_ || word.find('.') != std::string_view::npos;
  double number = parse_number(word).value_or(nan);
  if (std::isnan(number)) {
    std::string plain{word};
    for (char& c : plain) c = c == ',' ? '.' : (c == 'D' || c == 'd' ? 'e' : c);
    number = parse_number(plain).value_or(nan);
    if (const std::size_t comma = word.find(','); comma != std::string_view::npos) {
      if (comma_line_ == 0) comma_line_ = lines_->line();
      const bool may_group_thousands = word.size() == comma + 4 && std::abs(number) >= 1.0 && std::abs(number) < 1000.0;
      comma_is_decimal_ = comma_is_decimal_ || !may_group_thousands;
    }
  }
  if (!std::isfinite(number)) lines_->fail({"the link value ", quote(word), " is not a finite number"});
  return number;
}

SPATIALFIT_INLINE void LinkList::add(Index from, Index to, double value) {
  if (links_.size() == links_.capacity()) {
    links_.reserve(2 * links_.size());
    prefer_huge_pages(links_.data(), sizeof(Link) * links_.capacity());
  }
  links_.push_back({from, to, value});
  link_lines_.push_back(lines_->line());
}

SPATIALFIT_INLINE void LinkList::renumber(const std::vector<Index>& position) {
  for (Link& link : links_) link = {position[link.from], position[link.to], link.value};
}

SPATIALFIT_INLINE Neighbours LinkList::finish(Index size, const std::vector<std::string>& ids) const {
  if (comma_line_ > 0 && (has_point_ || !comma_is_decimal_)) {
    lines_->fail_at(comma_line_, {"the comma in this value may mark decimals or thousands; "
                                  "write the values with decimal points and no thousands separators"});
  }
  try {
    return {size, links_, SelfLinks::Keep};
  } catch (const InvalidArgument&) {  // All else was checked line by line, so a link is repeated.
    std::vector<std::pair<Index, Index>> keyed(links_.size());
    for (Index k = 0; k < std::ssize(links_); ++k) keyed[k] = {links_[k].from * size + links_[k].to, k};
    std::sort(keyed.begin(), keyed.end());
    const auto twice =
        std::adjacent_find(keyed.begin(), keyed.end(), [](auto a, auto b) { return a.first == b.first; });
    if (twice == keyed.end()) throw;
    const auto name = [&](Index row) { return quote(ids.empty() ? std::to_string(row + 1) : ids[row]); };
    const Link& link = links_[twice->second];
    lines_->fail_at(link_lines_[(twice + 1)->second],
                    {"the link from ", name(link.from), " to ", name(link.to), " is repeated; it is also on line ",
                     link_lines_[twice->second]});
  }
}

}  // namespace spatialfit::detail
