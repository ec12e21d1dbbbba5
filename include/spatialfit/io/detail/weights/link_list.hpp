/// A list of links has a line `from to` or `from to weight` for each directed link, as MATLAB's .dat files, ArcGIS's
/// text files and tables, and the edge lists of R and Python have. A header may put the columns in any order.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>

#include <spatialfit/io/detail/weights/named_links.hpp>
#include <spatialfit/io/detail/weights/table_layout.hpp>

namespace spatialfit::detail::weights_files {

/// It says which cells of a line hold a link.
struct LinkColumns {
  static constexpr Index absent = -1;

  Index from = absent;
  Index to = absent;
  Index value = absent;
  bool has_header = true;
  bool is_named = false;  ///< The header has names that are usual for a list of links.
  bool has_distances = false;

  explicit LinkColumns(const TableLayout& layout) {
    const Words& head = layout.head;
    const Index shift = std::ssize(head) + 1 == layout.width ? 1 : 0;  // R's write.table does not name its row names.
    const auto find = [&](std::string_view names) {
      for (Index k = 0; k < std::ssize(head); ++k) {
        if (names.find(' ' + fold_name(head[k]) + ' ') != std::string_view::npos) return k + shift;
      }
      return absent;
    };
    to = find(" to toid destination dest target neighbor neighbour neighborid neighbourid nid nbr j col column ");
    from = find(" from fromid origin orig source src focal i row ");
    value = find(" weight weights wij w value ");
    if (value == absent) value = find(" distance distances dist d km ");
    has_distances = value != absent && value == find(" distance distances dist d km ");
    is_named = to != absent && (from != absent || to > 0) && !layout.head_recurs;
    if (is_named) {
      if (from == absent) from = to - 1;  // ArcGIS calls it after the data's id.
      if (value == absent && layout.width == std::max(from, to) + 2) value = layout.width - 1;
      return;
    }
    from = layout.width == 4 && (shift == 1 || head[0].empty()) ? 1 : 0;
    to = from + 1;
    has_distances = has_distances && value == to + 1;
    value = to + 1 < layout.width ? to + 1 : absent;
    const Index last = value == absent ? to : value;
    const bool ends_in_name = last - shift < std::ssize(head) && !is_number(head[last - shift]);
    has_header = from == 1 || (ends_in_name && (value != absent || !layout.head_recurs));
  }

  [[nodiscard]] bool fits(const TableLayout& layout) const {
    return is_named || (layout.width >= 2 && layout.width <= from + 3);
  }
};

inline Neighbours read_link_list(WordLines& lines, const TableLayout& layout, const LinkColumns& columns,
                                 const Request& request) {
  if (columns.has_distances && !request.values) {
    lines.fail_at(0, {"the list holds distances, not weights; say what they give with ",
                      mention("the option `values`", "GwtValues")});
  }
  NamedLinks links{lines, request};
  const Index needed = 1 + std::max({columns.from, columns.to, columns.value});
  for (layout.restart(lines, columns.has_header); lines.next();) {
    const Words& words = lines.words();
    if (width_of(words) < needed || (columns.value != LinkColumns::absent && words[columns.value].empty())) {
      lines.fail({"expected a link of ", needed, " values but found ", quote(lines.text())});
    }
    links.add(words[columns.from], words[columns.to], columns.value == LinkColumns::absent ? "" : words[columns.value]);
  }
  const bool names_key = columns.has_header && std::ssize(layout.head) >= layout.width;
  return links.finish(names_key ? layout.head[columns.from] : layout.caption);
}

/// Reads the other text form of Stata's spmat: the number of units, and then a line for each, with its id and the ids
/// of its neighbours.
inline Neighbours read_neighbour_lines(WordLines& lines, const Request& request) {
  NamedLinks links{lines, request};
  lines.rewind();
  lines.next();
  const Index size = lines.count(0, "the number of units");
  Index records = 0;
  for (; lines.next(); ++records) {
    const Words& words = lines.words();
    links.origin(words[0]);
    for (std::size_t k = 1; k < words.size(); ++k) links.add(words[0], words[k]);
  }
  if (records != size) lines.fail_at(0, {"the first line declares ", size, " units, but ", records, " lines follow"});
  return links.finish("");
}

}  // namespace spatialfit::detail::weights_files
