/// Neighbours on a regular grid. The cell in row r and column c, from 0, is unit r x columns + c.
#pragma once

#include <spatialfit/core/types.hpp>
#include <spatialfit/weights/neighbours.hpp>

namespace spatialfit {

/// The cells that a cell is linked to.
enum class GridLinks {
  Rook,     ///< Left, right, up and down.
  Queen,    ///< Those and the four diagonal ones.
  Rows,     ///< Left and right only.
  Columns,  ///< Up and down only.
};

struct GridOptions {
  GridLinks links = GridLinks::Rook;
  bool torus = false;  ///< Wrap round both ways. A cell reached twice is linked once, and never to itself.
};

[[nodiscard]] Neighbours grid_neighbours(Index rows, Index columns, const GridOptions& options = {});

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/weights/impl/grid.ipp>
#endif
