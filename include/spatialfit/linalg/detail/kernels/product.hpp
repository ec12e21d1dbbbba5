/// The matrix product behind all dense work. Panels of A and B are packed to fit the caches, and a tile of C is summed
/// in registers (Goto and van de Geijn 2008, ACM TOMS 34(3)). Each entry is summed in an order that depends on the
/// depth alone, so C may be divided among threads in any way. With EIGEN_USE_BLAS, the BLAS does the work.
#pragma once

#include <spatialfit/linalg/detail/kernels/strided_view.hpp>

namespace spatialfit::detail {

enum class Fill { All, Lower };

/// C += alpha A B. Fill::Lower touches only C(i, j) with i >= j, and needs C's columns to be contiguous.
void accumulate_product(WriteView c, double alpha, ReadView a, ReadView b, Fill fill = Fill::All);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/linalg/detail/kernels/product.ipp>
#endif
