/// The parts of a formula evaluate to values, which convert between numbers and labels as those of R do.
#pragma once

#include <cmath>
#include <limits>
#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/data/detail/name_index.hpp>
#include <spatialfit/data/table.hpp>
#include <spatialfit/linalg/detail/dense/view.hpp>

namespace spatialfit::detail {

/// A formula may give this many columns and this many terms, and a list such as 1:10 may have this many entries.
inline constexpr Index design_column_limit = 5'000;

/// Contrasts say how the levels of a factor become columns.
enum class Contrasts { Treatment, Sum, Helmert, Polynomial };

/// A value has an entry for each row of a table, or is a list of constants. NaN is a missing entry of any kind.
struct Value {
  enum class Kind {
    Numbers,
    Logical,  ///< The numbers are 0 and 1.
    Basis,    ///< The numbers are two or more columns, one after the other, and `labels` ends their names.
    Text,     ///< The numbers are positions in `labels`, which is sorted by bytes.
    Factor,   ///< The numbers are positions in `labels`, which holds the levels in their order.
  };
  Kind kind = Kind::Numbers;
  Eigen::VectorXd numbers{};
  std::vector<std::string> labels{};
  bool by_row = false;
  std::string column{};  ///< It names the column of the table, if the value is one as it stands.
  Contrasts contrasts = Contrasts::Treatment;
  Index most_contrasts = std::numeric_limits<Index>::max();

  [[nodiscard]] bool has_labels() const { return kind == Kind::Text || kind == Kind::Factor; }
  [[nodiscard]] Index width() const { return kind == Kind::Basis ? std::ssize(labels) : 1; }
  [[nodiscard]] Index size() const { return numbers.size() / width(); }
  [[nodiscard]] MatrixView matrix() const { return {numbers.data(), size(), width(), 1, size()}; }
  [[nodiscard]] MatrixSpan matrix() { return {numbers.data(), size(), width(), 1, size()}; }
  /// Returns entry i. A single constant stands for every row.
  [[nodiscard]] double operator[](Index i) const { return numbers[numbers.size() == 1 ? 0 : i]; }
  /// Returns entry i of text or of a factor, or "" if it is missing.
  [[nodiscard]] std::string label(Index i) const {
    return std::isfinite((*this)[i]) ? labels[static_cast<std::size_t>((*this)[i])] : std::string{};
  }
};

/// A memory holds what the calls of a formula have learnt from the data, such as centres, knots and levels.
struct Memory {
  NameIndex calls{};
  std::vector<Value> lessons{};
};

/// Makes text of these entries, of which "" is missing.
[[nodiscard]] Value text_value(const std::vector<std::string>& entries, bool by_row);
/// Returns each entry of text or of a factor.
[[nodiscard]] std::vector<std::string> entry_labels(const Value& value);

/// Leaves text and factors as they are, and makes a factor of the rest. Numbers are ordered by value, and keep the
/// spelling that they have in `data`. The value must not be a basis.
[[nodiscard]] Value with_labels(Value value, const Table& data);
/// Gives text or a factor these distinct levels. An entry that is not among them becomes missing.
[[nodiscard]] Value with_levels(Value value, std::vector<std::string> levels);
/// Does what with_levels() does, but throws if a row has a new level. `name` is that of the factor.
[[nodiscard]] Value with_known_levels(const Value& value, const std::vector<std::string>& levels, std::string_view name,
                                      const Table& data);
/// Returns the levels that some entry has, in their order.
[[nodiscard]] std::vector<std::string> used_levels(const Value& value);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/data/detail/value.ipp>
#endif
