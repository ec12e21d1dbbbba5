/// The values of a formula's variables in a table. A result is missing wherever one of its columns is.
#pragma once

#include <string>
#include <vector>

#include <Eigen/Core>

#include <spatialfit/data/detail/formula.hpp>
#include <spatialfit/data/table.hpp>

namespace spatialfit::detail {

/// Whether the variable is a text column, a comparison, or a call of factor() or relevel().
[[nodiscard]] bool is_factor(const Variable& variable, const Table& data);

/// Throws, naming the row and the values there, if a result is infinite or undefined.
[[nodiscard]] Eigen::VectorXd evaluate_numbers(const Variable& variable, const Table& data);

/// The variable as a factor; its labels are the levels.
[[nodiscard]] Column evaluate_factor(const Variable& variable, const Table& data);

/// The levels in `values`, in the order of their columns: by bytes or by value, after any that relevel() puts first.
[[nodiscard]] std::vector<std::string> ordered_levels(const Variable& variable, const Column& values);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/data/detail/evaluate.ipp>
#endif
