/// Checks of arguments at the door. `where` is the public function, `name` the argument. NaN fails every check.
#pragma once

#include <string_view>

#include <spatialfit/core/detail/memory_limit.hpp>
#include <spatialfit/core/error.hpp>
#include <spatialfit/core/types.hpp>

namespace spatialfit::detail {

/// One computation may hold at most 16 GiB in dense matrices, which is one matrix of order 46,340.
inline constexpr double dense_byte_limit = 16.0 * 1024 * 1024 * 1024;

void check_finite(std::string_view where, std::string_view name, double value);
void check_positive(std::string_view where, std::string_view name, double value);
void check_non_negative(std::string_view where, std::string_view name, double value);
void check_at_least(std::string_view where, std::string_view name, Index value, Index least);

/// `allowed` includes its ends.
void check_within(std::string_view where, std::string_view name, double value, Interval allowed);

/// Requires a probability, such as a confidence level, that lies strictly between 0 and 1.
void check_level(std::string_view where, std::string_view name, double value);

/// Names the first entry that is missing or infinite.
void check_all_finite(std::string_view where, std::string_view name, MatrixRef values);

/// The message reads "`name` has 48 rows but `other` has 49".
void check_same_rows(std::string_view where, std::string_view name, Index rows, std::string_view other,
                     Index other_rows);

/// Throws LimitExceeded, ending with `remedy`, if `copies` dense matrices of this shape would pass dense_byte_limit or
/// the memory that the process may use.
void check_dense_fits(std::string_view where, Index rows, Index columns, int copies, std::string_view remedy);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/core/detail/check.ipp>
#endif
