/// A margin is the change in each row of [X o] that goes with a change in one variable of the data, through all the
/// terms that it enters. Marginal effects are weighted sums of margins.
///
/// - For a column of numbers it is the derivative, with factors and other steps held where they are.
/// - For a factor, or a column of 0 and 1, it is the difference between each further level and the first.
/// - For a numeric variable that only jumps, such as floor(x), it is the change for one unit of that variable.
#pragma once

#include <string>
#include <vector>

#include <spatialfit/core/detail/function_ref.hpp>
#include <spatialfit/data/design.hpp>
#include <spatialfit/linalg/detail/dense/view.hpp>

namespace spatialfit::detail {

/// It gets the name of a margin and U'D, where D is the margin and U has a column for each weighting of the rows.
using MarginVisitor = FunctionRef<void(const std::string&, MatrixView)>;

/// Visits the margins of a design that misses no value. A margin is NaN if some row has no derivative, as sqrt(x) has
/// none at 0. Each column of Eigen objects but the intercept is a variable.
void visit_margins(const Design& design, MatrixView weightings, MarginVisitor visit);

/// Returns the columns of the table that enter several terms, or a basis such as poly(x, 2).
[[nodiscard]] std::vector<std::string> shared_columns(const Design& design);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/data/detail/margins.ipp>
#endif
