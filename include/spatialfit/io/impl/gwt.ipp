#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <span>
#include <utility>

#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/io/detail/link_files.hpp>
#include <spatialfit/io/detail/text.hpp>
#include <spatialfit/io/gwt.hpp>
#include <spatialfit/weights/detail/id_index.hpp>

namespace spatialfit {
namespace detail::gwt {

SPATIALFIT_INLINE double link_value(const WordLines& lines, double value, GwtValues values) {
  if (values != GwtValues::Inverse) return values == GwtValues::Binary ? 1.0 : value;
  if (!std::isfinite(1.0 / value)) {
    lines.fail({"the distance ", value, " has no inverse; separate the coincident units, or use ",
                mention("GwtValues::Binary", "values", "Binary")});
  }
  return 1.0 / value;
}

/// `row_of(id, is_origin)` numbers the units.
template <std::invocable<std::string_view, bool> RowOf>
LinkList read_links(WordLines& lines, GwtValues values, SelfLinks self_links, RowOf&& row_of) {
  LinkList links{lines};
  while (lines.next()) {
    const std::vector<std::string_view>& words = lines.words();
    if (words.size() != 3) {
      lines.fail({"expected 'from to value' but found ", quote(lines.text()),
                  words.size() < 3 ? "; the line is truncated" : ""});
    }
    const Index from = row_of(words[0], true);
    const Index to = row_of(words[1], false);
    const double value = links.value(words[2]);
    if (from == to && !keeps_self_link(lines, lines.line(), words[0], self_links)) continue;
    links.add(from, to, link_value(lines, value, values));
  }
  return links;
}

/// Returns each id's number less the least, if the ids are exactly 1 to n or 0 to n - 1.
inline std::optional<std::vector<Index>> numerical_order(const std::vector<std::string_view>& ids) {
  std::vector<Index> position;
  position.reserve(ids.size());
  for (const std::string_view id : ids) position.push_back(parse_integer(id).value_or(-1));
  const Index first = std::find(position.begin(), position.end(), 0) == position.end() ? 1 : 0;
  std::vector<bool> taken(ids.size());
  for (Index& row : position) {
    if (row < first || row - first >= std::ssize(ids) || taken[row - first]) return std::nullopt;
    row -= first;
    taken[row] = true;
  }
  return position;
}

/// The format does not count its links, but lines lost at the end leave a pattern: in a symmetric graph, one-way links
/// to the `last` origin and to units without lines, and no others; among k nearest, fewer than k at just those units.
inline bool looks_cut_short(const Neighbours& graph, Index last) {
  const auto at_end = [&](Index unit) { return unit == last || graph.of(unit).empty(); };
  Index one_way = 0;
  bool only_at_end = true;
  std::optional<std::size_t> k;
  bool same_count = true;
  for (Index unit = 0; unit < graph.size() && (only_at_end || same_count); ++unit) {
    const std::span<const int> targets = graph.of(unit);
    if (!at_end(unit)) {
      k = k.value_or(targets.size());
      same_count = same_count && k == targets.size();
    }
    for (const int target : targets) {
      const std::span<const int> back = graph.of(target);
      if (std::binary_search(back.begin(), back.end(), unit)) continue;
      ++one_way;
      only_at_end = only_at_end && at_end(target);
    }
  }
  const bool end_is_short = graph.of(last).size() < k || !graph.islands().empty();
  return one_way > 0 && ((only_at_end && 2 * one_way < graph.link_count()) || (same_count && k > 1U && end_is_short));
}

inline Neighbours finish(const WordLines& lines, const LinkList& links, const std::vector<std::string>& ids,
                         std::string key) {
  Neighbours graph = links.finish(std::ssize(ids), ids).with_ids(ids, std::move(key));
  if (graph.link_count() == 0 || !looks_cut_short(graph, links.last().from)) return graph;
  return graph.with_warnings(
      {message(lines.source(), " may be cut short: it ends at ", graph.describe(links.last().from),
               ", and only there are links missing that the rest of the file suggests")});
}

inline Neighbours read_with_own_ids(WordLines& lines, GeodaHeader header, GwtValues values, SelfLinks self_links) {
  IdIndex index{header.size};
  std::vector<std::string_view> seen;
  std::vector<Index> position;
  Index placed = 0;
  LinkList links = read_links(lines, values, self_links, [&](std::string_view id, bool is_origin) {
    const Index unit = index.add(id).value_or(std::ssize(seen));
    if (unit == header.size)
      lines.fail({"the id ", quote(id), " is one more than the header's ", header.size, " units"});
    if (unit == std::ssize(seen)) {
      seen.push_back(id);
      position.push_back(-1);
    }
    if (is_origin && position[unit] < 0) position[unit] = placed++;
    return unit;
  });
  if (std::ssize(seen) < header.size) {
    lines.fail_at(0, {"only ", seen.size(), " of the header's ", header.size, " units appear. Unless the file is ",
                      "truncated the others are islands: give all the ids ",
                      mention("in the option `ids`, or set `numbered`", "GwtOptions::ids", "", "with ")});
  }
  for (Index& row : position) row = row < 0 ? placed++ : row;
  position = numerical_order(seen).value_or(position);
  links.renumber(position);
  std::vector<std::string> ids(seen.size());
  for (std::size_t unit = 0; unit < seen.size(); ++unit) ids[position[unit]] = seen[unit];
  return finish(lines, links, ids, std::move(header.key));
}

}  // namespace detail::gwt

SPATIALFIT_INLINE Neighbours parse_gwt(std::string_view bytes, GwtValues values, const GwtOptions& options,
                                       std::string_view source) {
  detail::WordLines lines{bytes, source};
  detail::GeodaHeader header = detail::read_geoda_header(lines);
  if (options.ids.empty()) {
    detail::check_declared_units(lines, header.size);
    if (!options.numbered) return detail::gwt::read_with_own_ids(lines, std::move(header), values, options.self_links);
  }
  const std::vector<std::string> ids = options.ids.empty() ? detail::numbered_ids(header.size) : options.ids;
  if (std::ssize(ids) != header.size) {
    lines.fail({"the header declares ", header.size, " units but ", ids.size(), " ids were given"});
  }
  detail::IdIndex index{ids, "read_gwt"};
  const auto row_of = [&](std::string_view id, bool /*is_origin*/) {
    const Index row = index.find(id).value_or(-1);
    if (row < 0) lines.fail({"the id ", detail::quote(id), " is not among the ", ids.size(), " ids given"});
    return row;
  };
  const detail::LinkList links = detail::gwt::read_links(lines, values, options.self_links, row_of);
  return detail::gwt::finish(lines, links, ids, std::move(header.key));
}

SPATIALFIT_INLINE Neighbours read_gwt(const std::filesystem::path& path, GwtValues values, const GwtOptions& options) {
  return parse_gwt(detail::read_bytes(path), values, options, detail::path_text(path));
}

SPATIALFIT_INLINE std::string to_gwt(const Neighbours& neighbours) {
  const std::vector<std::string> ids = detail::ids_to_write(neighbours, "to_gwt");
  std::string text = detail::geoda_header_text(neighbours);
  for (Index i = 0; i < neighbours.size(); ++i) {
    for (detail::LinkMatrix::InnerIterator link{neighbours.matrix(), i}; link; ++link) {
      text += detail::message(ids[i], ' ', ids[link.col()], ' ', detail::exact_text(link.value()), '\n');
    }
  }
  return text;
}

SPATIALFIT_INLINE void write_gwt(const std::filesystem::path& path, const Neighbours& neighbours) {
  detail::write_bytes(path, to_gwt(neighbours));
}

}  // namespace spatialfit
