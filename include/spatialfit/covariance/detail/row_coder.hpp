/// Turns the columns of a table that give random effects, partitions and times into the rows that a covariance reads.
/// A random-effects formula is "~ piece + piece", where each piece gives independent terms:
///
///     g, (1 | g)          1 | g                    (x | g)                   1 | g,  x | g
///     a/b, (1 | a/b)      1 | a,  1 | a:b          (x - 1 | g), (0 + x | g)  x | g
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/covariance/detail/rows.hpp>
#include <spatialfit/data/detail/grouping.hpp>
#include <spatialfit/data/table.hpp>

namespace spatialfit::detail {

struct RandomFormulaTerm {
  std::string slope{};                 ///< It names a numeric column, or is empty for an intercept.
  std::vector<std::string> factors{};  ///< The labels of these columns together make a group.

  /// The name of the term, such as "1 | farm:plot".
  [[nodiscard]] std::string name() const;
};

/// Returns each term once, in the order in which they are written. An empty formula has none.
[[nodiscard]] std::vector<RandomFormulaTerm> parse_random_terms(std::string_view formula);

/// Learns the groups and partition labels of the observed rows, and codes any rows alike.
class RowCoder {
 public:
  /// `random`, `partition` and `time` may be empty.
  RowCoder(std::string_view where, const Table& observed, std::string_view random, std::string partition,
           std::string time = {});

  /// Labels that the observed rows lack get new codes, and any time becomes one more coordinate. `table` is not read
  /// unless the coder needs_table().
  [[nodiscard]] CovarianceRows code(std::string_view where, const Table& table, Eigen::MatrixXd coordinates) const;

  [[nodiscard]] bool needs_table() const { return !terms_.empty() || !partition_.empty() || !time_.empty(); }
  /// The columns of a table that code() reads.
  [[nodiscard]] std::vector<std::string> columns() const;
  [[nodiscard]] std::vector<std::string> term_names() const;
  /// The observed groups of a term, in the order of their codes, which is the byte order.
  [[nodiscard]] const std::vector<std::string>& groups(Index term) const { return groups_[term].levels(); }

 private:
  std::vector<RandomFormulaTerm> terms_;
  std::vector<Grouping> groups_;
  std::string partition_;
  Grouping parts_;
  std::string time_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/covariance/detail/row_coder.ipp>
#endif
