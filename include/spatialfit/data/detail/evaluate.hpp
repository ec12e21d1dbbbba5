/// The variables of a formula get their values from a table here. A result is missing wherever a column is.
#pragma once

#include <string>
#include <vector>

#include <spatialfit/data/detail/formula.hpp>
#include <spatialfit/data/table.hpp>

namespace spatialfit::detail {

/// Says whether the variable is a text column, a comparison, or a call of factor() or relevel().
[[nodiscard]] bool is_factor(const Variable& variable, const Table& data);

/// Throws, naming the row and the values there, if a result is infinite or undefined.
[[nodiscard]] Eigen::VectorXd evaluate_numbers(const Variable& variable, const Table& data);

/// Evaluates the variable as a factor, whose labels are its levels.
[[nodiscard]] Column evaluate_factor(const Variable& variable, const Table& data);

/// Orders the levels in `values` as their columns will be: by bytes or by value, after any that relevel() moves.
[[nodiscard]] std::vector<std::string> ordered_levels(const Variable& variable, const Column& values);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/data/detail/evaluate.ipp>
#endif
