#pragma once

#include <algorithm>
#include <initializer_list>
#include <utility>
#include <vector>

#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/io/detail/link_files.hpp>
#include <spatialfit/io/detail/text.hpp>
#include <spatialfit/io/matrix_market.hpp>

namespace spatialfit {
namespace detail {

inline constexpr std::string_view market_id_prefix = "%spatialfit-id ";
inline constexpr std::string_view market_key_prefix = "%spatialfit-key ";

class MatrixMarketReader {
 public:
  MatrixMarketReader(std::string_view bytes, std::string_view source, SelfLinks self_links)
      : lines_{bytes, source}, links_{lines_}, self_links_{self_links} {}

  Neighbours read() {
    read_banner();
    read_size();
    coordinate_ ? read_coordinates() : read_array();
    if (next_data_line()) lines_.fail({"the file goes on after the ", entries_, " entries that its header declares"});
    Neighbours neighbours = links_.finish(size_, {});
    if (ids_.empty()) return neighbours;
    try {
      return neighbours.with_ids(std::move(ids_), std::move(key_));
    } catch (const InvalidArgument& error) {
      lines_.fail_at(0, {"the ids in the comments do not fit (", error.what(), ")"});
    }
  }

 private:
  /// Returns the banner's word at `position`, and throws unless it is one of `allowed`.
  std::string require_choice(std::size_t position, std::initializer_list<std::string_view> allowed) const {
    std::string word = lower_case(lines_.words()[position]);
    if (std::find(allowed.begin(), allowed.end(), word) != allowed.end()) return word;
    std::string names;
    for (const std::string_view name : allowed) names += message(names.empty() ? "" : " or ", name);
    lines_.fail({"the banner says ", quote(word), " where weights need ", names});
  }

  void read_banner() {
    if (!lines_.next() || lines_.words().size() != 5 || !lower_case(lines_.words()[0]).ends_with("%matrixmarket")) {
      lines_.fail({"expected a banner such as '%%MatrixMarket matrix coordinate real general'"});
    }
    require_choice(1, {"matrix"});
    coordinate_ = require_choice(2, {"coordinate", "array"}) == "coordinate";
    pattern_ = require_choice(3, {"real", "double", "integer", "pattern"}) == "pattern";
    if (pattern_ && !coordinate_) lines_.fail({"an array cannot be a pattern"});
    const std::string symmetry = require_choice(4, {"general", "symmetric", "skew-symmetric"});
    if (symmetry != "general") mirror_ = symmetry == "symmetric" ? 1.0 : -1.0;
  }

  bool next_data_line() {
    while (lines_.next()) {
      const std::string_view text = trim(lines_.text());
      if (text.starts_with(market_id_prefix)) ids_.emplace_back(trim(text.substr(market_id_prefix.size())));
      if (text.starts_with(market_key_prefix)) key_ = trim(text.substr(market_key_prefix.size()));
      if (!text.starts_with('%')) return true;
    }
    return false;
  }

  void expect_words(std::size_t count, std::string_view layout) const {
    if (lines_.words().size() != count) lines_.fail({"expected '", layout, "' but found ", quote(lines_.text())});
  }

  void read_size() {
    if (!next_data_line()) lines_.fail({"the file is truncated: it has no line of sizes"});
    expect_words(coordinate_ ? 3 : 2, coordinate_ ? "rows columns entries" : "rows columns");
    size_ = lines_.count(0, "the number of rows");
    if (const Index columns = lines_.count(1, "the number of columns"); columns != size_) {
      lines_.fail({"the matrix is ", size_, " x ", columns, "; weights must be square"});
    }
    check_declared_units(lines_, size_);
    const Index triangle = size_ * (size_ + static_cast<Index>(mirror_)) / 2;
    entries_ = coordinate_ ? lines_.count(2, "the number of entries") : (mirror_ == 0.0 ? size_ * size_ : triangle);
  }

  void next_entry() {
    if (!next_data_line()) lines_.fail({"the file is truncated: it ends after ", read_, " of ", entries_, " entries"});
    ++read_;
  }

  void add(Index row, Index column, double value) {
    if (row == column && value != 0.0 && !keeps_self_link(lines_, lines_.line(), message(row + 1), self_links_)) return;
    links_.add(row, column, value);
    if (mirror_ != 0.0 && row != column) links_.add(column, row, mirror_ * value);
  }

  [[nodiscard]] Index position(std::size_t word, std::string_view what) const {
    const Index number = lines_.count(word, what);
    if (number < 1 || number > size_) lines_.fail({what, " is ", number, "; it must be from 1 to ", size_});
    return number - 1;
  }

  void read_coordinates() {
    while (read_ < entries_) {
      next_entry();
      expect_words(pattern_ ? 2 : 3, pattern_ ? "row column" : "row column value");
      const Index row = position(0, "the row");
      const Index column = position(1, "the column");
      add(row, column, pattern_ ? 1.0 : links_.value(lines_.words()[2]));
    }
  }

  /// An array comes column by column. Only its lower triangle is there, unless the matrix is general.
  void read_array() {
    for (Index column = 0; column < size_; ++column) {
      const Index top = mirror_ == 0.0 ? 0 : column + (mirror_ < 0.0 ? 1 : 0);
      for (Index row = top; row < size_; ++row) {
        next_entry();
        if (const double value = links_.value(trim(lines_.text())); value != 0.0) add(row, column, value);
      }
    }
  }

  WordLines lines_;
  LinkList links_;
  SelfLinks self_links_;
  bool coordinate_ = true;
  bool pattern_ = false;
  double mirror_ = 0.0;  // It is b_ji / b_ij, or 0 for a general matrix.
  Index size_ = 0;
  Index entries_ = 0;
  Index read_ = 0;
  std::vector<std::string> ids_;
  std::string key_;
};

inline std::string market_comment(std::string_view prefix, std::string_view text) {
  if (text.find_first_of("\r\n") != std::string_view::npos || trim(text) != text) {
    throw InvalidArgument(message("to_matrix_market: ", quote(text), " holds a line break or ends in a blank, ",
                                  "and would not be read back; take the ids from another column"));
  }
  return message(prefix, text, '\n');
}

}  // namespace detail

SPATIALFIT_INLINE Neighbours parse_matrix_market(std::string_view bytes, const MatrixMarketOptions& options,
                                                 std::string_view source) {
  return detail::MatrixMarketReader{bytes, source, options.self_links}.read();
}

SPATIALFIT_INLINE Neighbours read_matrix_market(const std::filesystem::path& path, const MatrixMarketOptions& options) {
  return parse_matrix_market(detail::read_bytes(path), options, detail::path_text(path));
}

SPATIALFIT_INLINE std::string to_matrix_market(const Neighbours& neighbours) {
  using detail::message;
  std::string text = "%%MatrixMarket matrix coordinate real general\n";
  if (!neighbours.id_name().empty()) text += detail::market_comment(detail::market_key_prefix, neighbours.id_name());
  for (const std::string& id : neighbours.ids()) text += detail::market_comment(detail::market_id_prefix, id);
  text += message(neighbours.size(), ' ', neighbours.size(), ' ', neighbours.link_count(), '\n');
  for (Index i = 0; i < neighbours.size(); ++i) {
    for (detail::LinkMatrix::InnerIterator link{neighbours.matrix(), i}; link; ++link) {
      text += message(i + 1, ' ', link.col() + 1, ' ', detail::exact_text(link.value()), '\n');
    }
  }
  return text;
}

SPATIALFIT_INLINE void write_matrix_market(const std::filesystem::path& path, const Neighbours& neighbours) {
  detail::write_bytes(path, to_matrix_market(neighbours));
}

}  // namespace spatialfit
