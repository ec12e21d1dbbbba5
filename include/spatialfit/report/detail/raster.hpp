/// A raster has cells of a few pixels, each with the count and the mean of the values that fall in it. Drawing the
/// cells in place of the data is what keeps a picture small at any n.
#pragma once

#include <string>

#include <spatialfit/core/types.hpp>
#include <spatialfit/report/detail/scales.hpp>
#include <spatialfit/report/detail/svg.hpp>

namespace spatialfit::detail::plot {

class Raster {
 public:
  /// Makes square cells that cover these pixels.
  Raster(Interval across, Interval down, double side)
      : Raster{across, down, {side, side}, {across.lower, down.lower}} {}
  /// Makes oblong cells, one of which has a corner at `corner`.
  Raster(Interval across, Interval down, svg::Point cell, svg::Point corner);

  /// Adds a value at a position in pixels. One that cannot be drawn shows only if the cell gets no other.
  void add(double x, double y, double value = 0.0);

  [[nodiscard]] Index rows() const { return counts_.rows(); }
  [[nodiscard]] Index cols() const { return counts_.cols(); }
  [[nodiscard]] double count(Index row, Index column) const { return counts_(row, column); }
  /// Returns the top left corner of a cell. Add halves for its centre.
  [[nodiscard]] svg::Point position(double row, double column) const {
    return {origin_.x + cell_.x * column, origin_.y + cell_.y * row};
  }

  /// Paints the occupied cells in the colours of their means, as runs along each row. Classes have no mean, so a
  /// cell shows the last that was added.
  [[nodiscard]] std::string paint(const ColourScale& scale) const;

 private:
  svg::Point cell_;
  svg::Point origin_;
  Eigen::MatrixXd counts_;
  Eigen::MatrixXd known_;
  Eigen::MatrixXd sums_;
  Eigen::MatrixXd last_;
};

}  // namespace spatialfit::detail::plot

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/report/detail/raster.ipp>
#endif
