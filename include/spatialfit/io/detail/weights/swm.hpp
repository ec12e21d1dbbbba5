/// An ArcGIS .swm file starts with a line of text: `field;system` or, since version 10.1, `KEY@value` pairs between
/// semicolons. Then come the number of units and a flag that says whether the rows are standardised. Each unit has its
/// id and its number of neighbours and, unless that is 0, their ids, their weights and the row's sum before it was
/// standardised. Integers are little-endian and have 4 bytes, or 8 under HASID64. Under FIXEDWEIGHTS one weight stands
/// for the whole row.
#pragma once

#include <cmath>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/io/detail/bytes.hpp>
#include <spatialfit/io/detail/text.hpp>
#include <spatialfit/io/detail/weights/named_links.hpp>

namespace spatialfit::detail::weights_files {

/// The line of text has a semicolon, and the flag that follows the number of units has zero bytes.
inline bool is_swm(std::string_view bytes) {
  const std::string_view line = bytes.substr(0, bytes.find('\n'));
  return line.find(';') != std::string_view::npos && line.find('\0') == std::string_view::npos &&
         bytes.size() > line.size() + 8 && bytes[line.size() + 8] == '\0';
}

class SwmReader {
 public:
  SwmReader(std::string_view bytes, std::string_view source)
      : place_{"", source}, header_{to_utf8(bytes.substr(0, bytes.find('\n')))}, rest_{bytes} {
    take(bytes.substr(0, bytes.find('\n')).size() + 1);
    if (header_.find_first_of(std::string_view{"\0\x1A", 2}) != std::string::npos) {
      place_.fail({"the file is damaged, or is no .swm file: its first line is not text"});
    }
    is_wide_ = lower_case(setting("HASID64")) == "true";
    is_fixed_ = lower_case(setting("FIXEDWEIGHTS")) == "true";
  }

  /// Returns the weights as they were before any standardising, so that a style applies as it does to other files.
  [[nodiscard]] Neighbours read(const Request& request) {
    const Index size = count();
    const bool standardised = integer() != 0;
    for (Index unit = 0; unit < size; ++unit) read_unit(standardised);
    if (!rest_.empty()) place_.fail({"the file goes on after the ", size, " units that its header declares"});

    IdIndex index{size};
    for (const std::string& id : ids_) {
      if (index.add(id)) place_.fail({"the record of unit ", quote(id), " is repeated"});
    }
    LinkList links{place_};
    for (const Link& link : links_) {
      const std::string target = message(link.to);
      const Index to = index.find(target).value_or(-1);
      if (to < 0) place_.fail({"the neighbour ", quote(target), " of unit ", quote(ids_[link.from]), " has no record"});
      if (!std::isfinite(link.value)) place_.fail({"unit ", quote(ids_[link.from]), " has the weight ", link.value});
      add_link(place_, links, {link.from, to, link.value}, ids_[link.from], request);
    }
    const std::string key =
        header_.starts_with("VERSION@") ? setting("UNIQUEID") : header_.substr(0, header_.find(';'));
    return links.finish(size, ids_).with_ids(ids_, lower_case(key) == "unknown" ? "" : key);
  }

 private:
  [[nodiscard]] std::string setting(std::string_view name) const {
    const std::size_t at = header_.find(message(';', name, '@'));
    if (at == std::string::npos) return {};
    const std::string_view value = std::string_view{header_}.substr(at + name.size() + 2);
    return std::string{trim(value.substr(0, value.find(';')))};
  }

  std::string_view take(std::size_t size) {
    if (rest_.size() < size)
      place_.fail({"the file is truncated, or is no .swm file: it ends after ", ids_.size(), " units"});
    const std::string_view taken = rest_.substr(0, size);
    rest_.remove_prefix(size);
    return taken;
  }

  Index integer() {
    return is_wide_ ? static_cast<Index>(unsigned_at<8>(take(8), 0))
                    : static_cast<std::int32_t>(unsigned_at<4>(take(4), 0));
  }

  double real() { return double_at(take(8), 0); }

  Index count() {
    const Index number = integer();
    if (number < 0) place_.fail({"the file is damaged: it holds the count ", number});
    return number;
  }

  void read_unit(bool standardised) {
    const Index id = integer();
    const Index neighbours = count();
    const std::size_t first = links_.size();
    for (Index k = 0; k < neighbours; ++k) links_.push_back({std::ssize(ids_), integer()});
    double total = 0.0;
    for (std::size_t k = first; k < links_.size(); ++k) {
      total += links_[k].value = is_fixed_ && k > first ? links_[first].value : real();
    }
    const double sum = neighbours > 0 ? real() : 0.0;
    constexpr double rounding = 1e-9;  // A standardised row adds up to 1 within this, and 1/49 times 49 is so near 1.
    for (std::size_t k = first; standardised && sum != 0.0 && std::abs(total - 1.0) < rounding && k < links_.size();
         ++k) {
      const double value = links_[k].value * sum;
      links_[k].value = std::abs(value - 1.0) < rounding ? 1.0 : value;
    }
    ids_.push_back(message(id));
  }

  WordLines place_;  // It has no lines, and only names the file in errors.
  std::string header_;
  std::string_view rest_;
  bool is_wide_ = false;
  bool is_fixed_ = false;
  std::vector<std::string> ids_;
  std::vector<Link> links_;  // Each goes from a row to an id.
};

}  // namespace spatialfit::detail::weights_files
