/// The text formats of weights have these parts in common.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/core/detail/huge_pages.hpp>
#include <spatialfit/io/detail/word_lines.hpp>
#include <spatialfit/weights/neighbours.hpp>

namespace spatialfit::detail {

/// The first line of a GAL or GWT file is `n`, or `0 n layer key`.
struct GeodaHeader {
  Index size = 0;
  std::string key;
};

/// Reads up to the header, past a title if there is one.
[[nodiscard]] GeodaHeader read_geoda_header(WordLines& lines);
[[nodiscard]] std::string geoda_header_text(const Neighbours& neighbours);

/// Returns the ids to write, in quotes where they need them, or 1 to n. Throws if one would not be read back.
[[nodiscard]] std::vector<std::string> ids_to_write(const Neighbours& neighbours, std::string_view where);
/// Returns the ids "1" to "n".
[[nodiscard]] std::vector<std::string> numbered_ids(Index size);

/// Where islands take no bytes, a header may declare this many units more than the file has bytes.
inline constexpr Index unlisted_unit_limit = 100'000;
void check_declared_units(const WordLines& lines, Index size);

/// Says whether to keep the link from the unit `id` to itself on `line`. Throws under SelfLinks::Refuse.
[[nodiscard]] bool keeps_self_link(const WordLines& lines, Index line, std::string_view id, SelfLinks self_links);

/// It collects the links of a file that lists them one to a line, in any order.
class LinkList {
 public:
  explicit LinkList(const WordLines& lines) : lines_{&lines} {}

  /// Reads a finite number on the current line. It may have a decimal comma, and Fortran's D for its exponent.
  [[nodiscard]] double value(std::string_view word);
  /// Adds a link of the current line.
  void add(Index from, Index to, double value);
  /// Returns the link that was added last. There must be one.
  [[nodiscard]] const Link& last() const { return links_.back(); }
  /// Sends each unit i to position[i].
  void renumber(const std::vector<Index>& position);
  /// Throws on a repeated link, or on commas that may not be decimal marks. Without `ids`, units are named from 1.
  [[nodiscard]] Neighbours finish(Index size, const std::vector<std::string>& ids) const;

 private:
  const WordLines* lines_;
  std::vector<Link> links_;
  LargeVector<Index> link_lines_;
  Index comma_line_ = 0;
  bool has_point_ = false;
  bool comma_is_decimal_ = false;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/io/detail/link_files.ipp>
#endif
