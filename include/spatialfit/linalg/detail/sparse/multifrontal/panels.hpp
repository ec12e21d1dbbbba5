/// Dense arithmetic on the panels of fronts, which halves their columns until the kernels can take them. A panel that
/// is written has contiguous columns, and may be read and spoilt for up to max_lanes - 1 rows below its last.
#pragma once

#include <spatialfit/linalg/detail/kernels/operands.hpp>

namespace spatialfit::detail {

/// C -= A B', where the columns of A are contiguous. A lower product spoils some entries above the diagonal.
void subtract_front_product(const Product& product);

/// X <- X T'^-1, for T lower triangular.
void divide_by_upper(const Panel& x, Index rows, Index cols, const Panel& t);

/// X <- X T^-1, for T lower triangular.
void divide_by_lower(const Panel& x, Index rows, Index cols, const Panel& t);

/// [F11; F21] <- [L11; L21]. Returns false unless every pivot is positive and finite.
[[nodiscard]] bool cholesky_panel(const Panel& panel, Index rows, Index pivots);

/// [F11; F21] <- [L11 \ U11; L21], where P F11 = L11 U11 and P exchanges each row j in turn with row exchanges[j].
/// Returns false if a pivot is zero.
[[nodiscard]] bool lu_panel(const Panel& panel, Index rows, Index pivots, int* exchanges);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/linalg/detail/sparse/multifrontal/panels.ipp>
#endif
