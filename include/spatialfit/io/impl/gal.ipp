#pragma once

#include <optional>
#include <utility>
#include <vector>

#include <spatialfit/core/detail/huge_pages.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/io/detail/link_files.hpp>
#include <spatialfit/io/detail/text.hpp>
#include <spatialfit/io/gal.hpp>
#include <spatialfit/linalg/detail/dense/vector_view.hpp>
#include <spatialfit/weights/detail/id_index.hpp>

namespace spatialfit {
namespace detail {

/// It reads in two passes, since a list may name a unit whose record comes later.
class GalReader {
 public:
  GalReader(std::string_view bytes, std::string_view source) : lines_{bytes, source} {}

  Neighbours read(SelfLinks self_links) {
    GeodaHeader header = read_geoda_header(lines_);
    constexpr Index least_record_bytes = 4;
    if (header.size > lines_.byte_count() / least_record_bytes) {
      lines_.fail({"the header declares ", header.size, " units, which a file of ", lines_.byte_count(),
                   " bytes cannot hold; it is truncated, or the header is wrong"});
    }
    records_.reserve(header.size);
    while (std::ssize(records_) < header.size) {
      if (!lines_.next())
        fail({"the file is truncated: it ends after ", records_.size(), " of ", header.size, " units"});
      read_record();
    }
    if (lines_.next()) fail({"the file goes on after the ", header.size, " units that its header declares"});

    std::vector<std::string> ids;
    ids.reserve(records_.size());
    for (const Record& record : records_) ids.emplace_back(record.id);
    return resolve(self_links).with_ids(std::move(ids), std::move(header.key));
  }

 private:
  struct Record {
    std::string_view id;
    Index count;
    Index line;
    Index list_line;
  };

  /// A list that is too short swallows the next record, and the fault shows only later, so the message points back.
  [[noreturn]] void fail(std::initializer_list<MessagePiece> cause) const {
    lines_.fail({Message{cause}, short_list_.empty() ? "" : "; the cause may be that ", short_list_});
  }

  void read_record() {
    const std::vector<std::string_view>& words = lines_.words();
    if (words.size() < 2 || (!short_list_.empty() && !parse_integer(words[1]))) {
      fail({"expected a unit's id and its number of neighbours, but found ", quote(lines_.text())});
    }
    Record record{words[0], lines_.count(1, "the number of neighbours"), lines_.line(), lines_.line()};
    Index found = std::ssize(words) - 2;
    listed_.insert(listed_.end(), words.begin() + 2, words.end());
    while (found < record.count) {
      if (!lines_.next()) {
        fail({"the file is truncated: unit ", quote(record.id), " has ", found, " of its ", record.count,
              " neighbours"});
      }
      if (found == 0) record.list_line = lines_.line();
      if (found > 0 && short_list_.empty()) {
        short_list_ = message("unit ", quote(record.id), " has the count ", record.count, " but line ",
                              record.list_line, " lists only ", found);
      }
      listed_.insert(listed_.end(), words.begin(), words.end());
      found += std::ssize(words);
    }
    if (found > record.count) fail({"unit ", quote(record.id), " has the count ", record.count, " but lists ", found});
    records_.push_back(record);
  }

  [[nodiscard]] Neighbours resolve(SelfLinks self_links) const {
    const Index n = std::ssize(records_);
    IdIndex index{n};
    for (const Record& record : records_) {
      if (const std::optional<Index> first = index.add(record.id)) {
        lines_.fail_at(record.line, {"the record of unit ", quote(record.id), " is repeated; it is also on line ",
                                     records_[*first].line});
      }
    }
    LinkRows rows{n, std::ssize(listed_)};
    std::vector<Index> last_linked_from(n, -1);
    auto word = listed_.begin();
    for (Index i = 0; i < n; ++i) {
      const Record& record = records_[i];
      for (const auto end = word + record.count; word != end; ++word) {
        const auto reject = [&](std::string_view fault) {
          lines_.fail_at(record.list_line, {"the neighbour ", quote(*word), " of unit ", quote(record.id), fault});
        };
        const Index j = index.find(*word).value_or(-1);
        if (j < 0) reject(" has no record of its own");
        if (std::exchange(last_linked_from[j], i) == i) reject(" is repeated");
        if (j != i || keeps_self_link(lines_, record.list_line, record.id, self_links)) rows.add(j);
      }
      rows.end_row();
    }
    return Neighbours{rows};
  }

  WordLines lines_;
  LargeVector<Record> records_;
  LargeVector<std::string_view> listed_;
  std::string short_list_;
};

}  // namespace detail

SPATIALFIT_INLINE Neighbours parse_gal(std::string_view bytes, const GalOptions& options, std::string_view source) {
  return detail::GalReader{bytes, source}.read(options.self_links);
}

SPATIALFIT_INLINE Neighbours read_gal(const std::filesystem::path& path, const GalOptions& options) {
  return parse_gal(detail::read_bytes(path), options, detail::path_text(path));
}

SPATIALFIT_INLINE std::string to_gal(const Neighbours& neighbours) {
  const detail::VectorView values{neighbours.matrix().valuePtr(), neighbours.link_count()};
  if (values.smallest() < 1.0 || values.largest() > 1.0) {
    throw InvalidArgument(
        detail::Message{"to_gal: GAL cannot hold link values other than 1; write GWT or Matrix Market, or ",
                        detail::mention("pass binary(neighbours)", "link values")});
  }
  const std::vector<std::string> ids = detail::ids_to_write(neighbours, "to_gal");
  std::string text = detail::geoda_header_text(neighbours);
  for (Index i = 0; i < neighbours.size(); ++i) {
    text += detail::message(ids[i], ' ', neighbours.of(i).size(), '\n');
    for (const int j : neighbours.of(i)) (text += ids[j]) += ' ';
    if (!neighbours.of(i).empty()) text.pop_back();
    text += '\n';
  }
  return text;
}

SPATIALFIT_INLINE void write_gal(const std::filesystem::path& path, const Neighbours& neighbours) {
  detail::write_bytes(path, to_gal(neighbours));
}

}  // namespace spatialfit
