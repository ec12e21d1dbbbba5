/// How a base matrix B becomes a weights matrix W. Every style scales rows, w_ij = f_i b_ij, and leaves islands zero.
/// Below, m counts the units that have neighbours.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <string_view>

#include <spatialfit/core/types.hpp>
#include <spatialfit/weights/neighbours.hpp>

namespace spatialfit {

/// The scaling that turns B into W. The quoted names are those that R uses.
enum class Style {
  Row,                  ///< "W": each row sums to 1.
  Binary,               ///< Every link is 1, whatever its value.
  Raw,                  ///< "B": W is B itself, with its link values.
  Global,               ///< "C": all entries sum to m.
  UnitSum,              ///< "U": all entries sum to 1.
  VarianceStabilising,  ///< "S": each row is divided by its Euclidean norm, and then all entries sum to m.
  MinMax,               ///< "minmax": B is divided by the lesser of its largest row sum and largest column sum.
};

/// Returns "row", "binary", "raw", "global", "unit-sum", "variance-stabilising" or "minmax".
[[nodiscard]] std::string_view to_string(Style style);
/// Reads a name that to_string gives, or W, B, C, U or S as in R, in any letter case.
[[nodiscard]] Style parse_style(std::string_view name);

namespace detail {

/// Returns the divisors 1 / f_i of the rows, which are 1 for Style::Binary. Throws if the divisor of a unit that has
/// links is 0 or not finite.
[[nodiscard]] Eigen::VectorXd style_divisors(const Neighbours& neighbours, Style style);

}  // namespace detail
}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/weights/impl/style.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
