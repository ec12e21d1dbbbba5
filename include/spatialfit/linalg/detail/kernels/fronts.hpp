/// Dense arithmetic on fronts. Most fronts have a few dozen rows, where the set-up of a general product would cost
/// more than its arithmetic, so these kernels work in place on whole packs, with no special case for the last rows.
#pragma once

#include <spatialfit/core/types.hpp>

namespace spatialfit::detail {

/// A matrix stored by columns. A kernel may read and write up to the end of the pack that holds its last row.
struct Panel {
  double* data;
  Index stride;

  [[nodiscard]] double& operator()(Index i, Index j) const { return data[i + j * stride]; }
  [[nodiscard]] Panel from(Index i, Index j) const { return {data + i + j * stride, stride}; }
};

/// A matrix that is read one number at a time, so it may be transposed or reversed.
struct Strided {
  const double* data;
  Index row_step;
  Index column_step;

  [[nodiscard]] static Strided of(Panel panel) { return {panel.data, 1, panel.stride}; }
  [[nodiscard]] double operator()(Index i, Index j) const { return data[i * row_step + j * column_step]; }
  [[nodiscard]] Strided from(Index i, Index j) const {
    return {data + i * row_step + j * column_step, row_step, column_step};
  }
  [[nodiscard]] Strided transposed() const { return {data, column_step, row_step}; }
};

struct ProductShape {
  Index rows;
  Index columns;
  Index depth;
  bool lower = false;      ///< Only the lower triangle is wanted; some entries above it are spoilt.
  bool from_zero = false;  ///< C is taken as zero, and not read.
};

/// C -= A B'.
void subtract_front_product(Panel c, Panel a, Strided b, ProductShape shape);

/// X <- X T'^-1, for T lower triangular.
void divide_by_upper(Panel x, Index rows, Index columns, Strided t);

/// X <- X T^-1, for T lower triangular.
void divide_by_lower(Panel x, Index rows, Index columns, Strided t);

/// [F11; F21] <- [L11; L21]. False unless every pivot is positive and finite.
[[nodiscard]] bool cholesky_panel(Panel panel, Index rows, Index pivots);

/// [F11; F21] <- [L11 \ U11; L21], where P F11 = L11 U11 and P exchanges each row j in turn with row exchanges[j].
/// False if a pivot is zero.
[[nodiscard]] bool lu_panel(Panel panel, Index rows, Index pivots, int* exchanges);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/linalg/detail/kernels/fronts.ipp>
#endif
