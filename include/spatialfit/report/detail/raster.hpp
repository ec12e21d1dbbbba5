/// Cells of a few pixels, each with the count and the mean of the values that fall in it. Drawing the cells in place of
/// the data is what keeps a picture small at any n.
#pragma once

#include <string>

#include <spatialfit/core/types.hpp>
#include <spatialfit/report/detail/scales.hpp>

namespace spatialfit::detail::plot {

class Raster {
 public:
  /// Square cells that cover these pixels.
  Raster(Interval across, Interval down, double side)
      : Raster{across, down, {side, side}, {across.lower, down.lower}} {}
  /// Oblong cells, one of which has a corner at `corner`.
  Raster(Interval across, Interval down, const Eigen::Array2d& cell, const Eigen::Array2d& corner);

  /// At a position in pixels. A value that cannot be drawn shows only if the cell gets no other.
  void add(double x, double y, double value = 0.0);

  [[nodiscard]] Index rows() const { return counts_.rows(); }
  [[nodiscard]] Index cols() const { return counts_.cols(); }
  [[nodiscard]] double count(Index row, Index column) const { return counts_(row, column); }
  /// The top left corner of a cell; add halves for its centre.
  [[nodiscard]] Eigen::Array2d position(double row, double column) const {
    return origin_ + cell_ * Eigen::Array2d{column, row};
  }

  /// The occupied cells in the colours of their means, as runs along each row.
  [[nodiscard]] std::string paint(const ColourScale& scale) const;

 private:
  Eigen::Array2d cell_;
  Eigen::Array2d origin_;
  Eigen::ArrayXXd counts_;
  Eigen::ArrayXXd known_;
  Eigen::ArrayXXd sums_;
};

}  // namespace spatialfit::detail::plot

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/report/detail/raster.ipp>
#endif
