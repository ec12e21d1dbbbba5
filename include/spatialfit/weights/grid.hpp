/// Neighbours on a regular grid. The cell in row r and column c, from 0, is unit r x columns + c.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <spatialfit/core/types.hpp>
#include <spatialfit/weights/neighbours.hpp>

namespace spatialfit {

/// The cells that a cell is linked to.
enum class GridLinks {
  Rook,     ///< Links go left, right, up and down.
  Queen,    ///< Links go left, right, up, down and along the four diagonals.
  Rows,     ///< Links go left and right only.
  Columns,  ///< Links go up and down only.
};

struct GridOptions {
  GridLinks links = GridLinks::Rook;
  bool torus = false;  ///< A torus wraps round both ways. A cell reached twice is linked once, and never to itself.
};

/// Links the adjacent cells of a grid, with the value 1.
[[nodiscard]] Neighbours grid_neighbours(Index rows, Index columns, const GridOptions& options = {});

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/weights/impl/grid.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
