/// A column of a table holds numbers or text. It is immutable, and its copies share their cells.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <memory>
#include <string>
#include <vector>

#include <spatialfit/core/error.hpp>
#include <spatialfit/core/types.hpp>

namespace spatialfit {

/// The type of a column decides how a formula uses it.
enum class ColumnType {
  Numeric,  ///< It holds numbers, with NaN for a missing one.
  Text,     ///< It holds labels, with "" for a missing one. A formula makes a factor of it.
  Mixed,    ///< Its file has both numbers and text. Its labels can be used, and a formula needs factor().
};

/// A column holds numbers or labels. A copy takes constant time.
class Column {
 public:
  explicit Column(Eigen::VectorXd numbers);
  explicit Column(std::vector<std::string> labels);

  /// Makes a column of numbers whose spelling matters, such as the county code 01001. label() gives the spelling.
  [[nodiscard]] static Column codes(Eigen::VectorXd numbers, std::vector<std::string> spelling);
  /// Makes a column whose cells are neither all numbers nor all text. `problem` says which is odd, and where.
  [[nodiscard]] static Column mixed(std::vector<std::string> labels, std::string problem);

  [[nodiscard]] ColumnType type() const { return data_->type; }
  [[nodiscard]] bool is_numeric() const { return type() == ColumnType::Numeric; }
  [[nodiscard]] bool is_codes() const { return is_numeric() && !data_->labels.empty(); }
  [[nodiscard]] Index size() const;
  [[nodiscard]] bool is_missing(Index row) const;

  /// Returns the numbers. Throws unless the column is numeric.
  [[nodiscard]] const Eigen::VectorXd& numbers() const;
  /// Returns a cell as text, or "" if it is missing. A number gets the fewest digits that read back exactly.
  [[nodiscard]] std::string label(Index row) const;
  [[nodiscard]] std::vector<std::string> labels() const;
  /// Says why a mixed column is not numeric. It is empty for any other column.
  [[nodiscard]] const std::string& problem() const { return data_->problem.text(); }

  /// Returns the given rows, in the given order.
  [[nodiscard]] Column select(const std::vector<Index>& rows) const;

  /// The library's readers make a mixed column here, so that the problem remembers the options that it mentions.
  Column(std::vector<std::string> labels, detail::Message problem);

 private:
  struct Data {
    ColumnType type;
    Eigen::VectorXd numbers{};
    std::vector<std::string> labels{};
    detail::Message problem{""};
  };

  explicit Column(Data data) : data_{std::make_shared<const Data>(std::move(data))} {}

  std::shared_ptr<const Data> data_;
};

namespace detail {
/// Throws unless every row is from 0 to size - 1.
void check_rows(const std::vector<Index>& rows, Index size);
}  // namespace detail

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/data/impl/column.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
