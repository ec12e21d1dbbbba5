/// GeoBUGS keeps weights in an R list of vectors: `num` counts each unit's neighbours, `adj` lists them all in turn by
/// their numbers from 1, and `weights`, if it is there, holds their values. Other members of the list are passed over.
#pragma once

#include <algorithm>
#include <cmath>
#include <string_view>
#include <vector>

#include <spatialfit/io/detail/weights/named_links.hpp>

namespace spatialfit::detail::weights_files {

inline bool is_geobugs(std::string_view text) {
  const auto has = [text](std::string_view part) { return text.find(part) != std::string_view::npos; };
  return has("list(") || has("list (") || (has("adj") && has("num") && has("c("));
}

class GeobugsReader {
 public:
  explicit GeobugsReader(WordLines& lines) : lines_{lines}, links_{lines} {}

  [[nodiscard]] Neighbours read(const Request& request) {
    for (lines_.rewind(); lines_.next();) scan(lines_.text().substr(0, lines_.text().find('#')));
    if (depth_ != 0) lines_.fail({"the file is truncated: its brackets do not match"});
    check_lengths();
    const auto size = static_cast<double>(num_.size());
    std::size_t next = 0;
    for (Index from = 0; from < std::ssize(num_); ++from) {
      for (Index k = 0; k < static_cast<Index>(num_[from]); ++k, ++next) {
        const double to = adj_[next];
        if (!(to >= 1.0 && to <= size && to == std::floor(to))) {
          lines_.fail_at(0, {"unit ", from + 1, " has the neighbour ", to, "; it must be from 1 to ", num_.size()});
        }
        const Link link{from, static_cast<Index>(to) - 1, weights_.empty() ? 1.0 : weights_[next]};
        add_link(lines_, links_, link, message(from + 1), request);
      }
    }
    return links_.finish(std::ssize(num_), {});
  }

 private:
  void check_lengths() const {
    if (num_.empty()) lines_.fail_at(0, {"the list has no vector 'num' with each unit's number of neighbours"});
    double total = 0.0;
    for (const double count : num_) {
      if (!(count >= 0.0 && count == std::floor(count)))
        lines_.fail_at(0, {"'num' holds ", count, ", which is no count"});
      total += count;
    }
    if (total != static_cast<double>(adj_.size()) || (!weights_.empty() && weights_.size() != adj_.size())) {
      lines_.fail_at(0, {"'num' adds up to ", total, " neighbours, but 'adj' has ", adj_.size(),
                         weights_.empty() ? "" : message(" and 'weights' has ", weights_.size())});
    }
  }

  void scan(std::string_view text) {
    constexpr std::string_view marks = " \t,;()=<";
    for (text = trim(text); !text.empty(); text = trim(text)) {
      const std::size_t size = std::max<std::size_t>(1, std::min(text.size(), text.find_first_of(marks)));
      const std::string_view token = text.substr(0, text.starts_with("<-") ? 2 : size);
      text.remove_prefix(token.size());
      take(token);
      last_ = token;
    }
  }

  /// R's dput() may leave out the names, and spdep then gives the vectors in the order adj, weights, num.
  void take(std::string_view token) {
    if (token == "=" || token == "<-") {
      is_named_ = true;
      target_ = last_ == "num" ? &num_ : last_ == "adj" ? &adj_ : last_ == "weights" ? &weights_ : nullptr;
    } else if (token == "(") {
      ++depth_;
      in_vector_ = last_ == "c";
      if (in_vector_ && !is_named_) target_ = adj_.empty() ? &adj_ : weights_.empty() ? &weights_ : &num_;
    } else if (token == ")" || (token == "," && !in_vector_)) {
      if (token == ")") --depth_;
      in_vector_ = false;
      target_ = nullptr;
    } else if (target_ != nullptr && token != "," && token != "c" && !token.starts_with("as.")) {
      take_number(token);
    }
  }

  /// R writes an integer as 3L, and a run of them as 2:5.
  void take_number(std::string_view token) {
    const std::size_t colon = token.find(':');
    if (colon == std::string_view::npos) {
      return target_->push_back(links_.value(token.substr(0, token.size() - (token.ends_with('L') ? 1 : 0))));
    }
    const Index first = parse_integer(token.substr(0, colon)).value_or(-1);
    const Index last = parse_integer(token.substr(colon + 1)).value_or(-1);
    if (first < 0 || last < first || last - first > lines_.byte_count() - std::ssize(*target_)) {
      lines_.fail({quote(token), " is no run of units"});
    }
    for (Index k = 0; k <= last - first; ++k) target_->push_back(static_cast<double>(first + k));
  }

  WordLines& lines_;
  LinkList links_;
  std::vector<double> num_, adj_, weights_;
  std::vector<double>* target_ = nullptr;  // The numbers that come next go here.
  std::string_view last_;
  Index depth_ = 0;
  bool in_vector_ = false;
  bool is_named_ = false;
};

}  // namespace spatialfit::detail::weights_files
