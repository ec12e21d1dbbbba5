/// The Z-order curve, along which rows that are close in the list are close in space. It cuts the points' bounding cube
/// into 2^21 cells a side, or 2^15 in four dimensions, and interleaves the bits of each cell's coordinates.
#pragma once

#include <vector>

#include <spatialfit/linalg/detail/dense/view.hpp>

namespace spatialfit::detail {

/// Returns the rows along the curve. Coincident rows are adjacent, in ascending order; apart from that the order of the
/// rows has no influence.
[[nodiscard]] std::vector<Index> z_order(MatrixView points);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geometry/detail/z_order.ipp>
#endif
