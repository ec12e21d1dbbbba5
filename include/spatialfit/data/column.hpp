/// One column of a table: numbers or text, immutable, and shared between copies.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include <Eigen/Core>

#include <spatialfit/core/types.hpp>

namespace spatialfit {

/// What a column holds, and so how a formula uses it.
enum class ColumnType {
  Numeric,  ///< Numbers, with NaN for a missing one.
  Text,     ///< Labels, with "" for a missing one. A factor in a formula.
  Mixed,    ///< Read from a file that has both. Its labels can be used; a formula needs factor().
};

/// A column of numbers or labels. Copies take constant time.
class Column {
 public:
  explicit Column(Eigen::VectorXd numbers);
  explicit Column(std::vector<std::string> labels);

  /// Numbers whose spelling matters, such as the county code 01001: label() gives the spelling.
  [[nodiscard]] static Column codes(Eigen::VectorXd numbers, std::vector<std::string> spelling);
  /// Cells that are not all numbers, nor all text. `problem` says which is the odd one, and where.
  [[nodiscard]] static Column mixed(std::vector<std::string> labels, std::string problem);

  [[nodiscard]] ColumnType type() const { return data_->type; }
  [[nodiscard]] bool is_numeric() const { return type() == ColumnType::Numeric; }
  [[nodiscard]] bool is_codes() const { return is_numeric() && !data_->labels.empty(); }
  [[nodiscard]] Index size() const;
  [[nodiscard]] bool is_missing(Index row) const;

  /// The numbers. Throws unless the column is numeric.
  [[nodiscard]] const Eigen::VectorXd& numbers() const;
  /// A cell as text, "" if missing. A number gets the fewest digits that read back exactly.
  [[nodiscard]] std::string label(Index row) const;
  [[nodiscard]] std::vector<std::string> labels() const;
  /// Why a mixed column is not numeric; empty for any other.
  [[nodiscard]] const std::string& problem() const { return data_->problem; }

  /// The given rows, in the given order.
  [[nodiscard]] Column select(const std::vector<Index>& rows) const;

 private:
  struct Data {
    ColumnType type;
    Eigen::VectorXd numbers;
    std::vector<std::string> labels;
    std::string problem;
  };
  explicit Column(std::shared_ptr<const Data> data) : data_{std::move(data)} {}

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
