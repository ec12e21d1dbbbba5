/// The variables of a formula are bound to the columns of a table here, and get their values from it.
#pragma once

#include <string>
#include <vector>

#include <spatialfit/data/detail/expression.hpp>
#include <spatialfit/data/detail/value.hpp>

namespace spatialfit::detail {

/// A variable, such as log(x/z) or poly(x, 2), is computed from a table.
struct Variable {
  std::string label{};                 ///< It has the names as the formula spells them.
  Expression expression{};             ///< It has the names as the table spells them.
  std::vector<std::string> columns{};  ///< These are the distinct names in `expression`.
};

/// Tells the names of columns from those of constants. Throws if a column or a function is unknown.
[[nodiscard]] Variable bind_variable(const Expression& written, const Table& data);

/// A value that is not missing, but is of no use, has one of these in its place.
inline constexpr double infinite_entry = infinity;
inline constexpr double undefined_entry = -infinity;

/// A variable is evaluated as what it is, or as what it was when the model was fitted.
enum class ReadAs { Natural, Numbers, Factor };

/// Returns numbers, a basis or a factor, with an entry for each row. Calls recall what `memory` holds of them, and add
/// what they learn.
[[nodiscard]] Value evaluate_variable(const Variable& variable, const Table& data, Memory& memory, ReadAs reading);

/// Throws the error for an entry that is infinite or undefined, which names the row and the values there.
[[noreturn]] void reject_entry(const Variable& variable, const Table& data, Index row, double entry);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/data/detail/evaluate.ipp>
#endif
