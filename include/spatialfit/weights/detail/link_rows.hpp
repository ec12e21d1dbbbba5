/// Assembles a base matrix row by row, in time and memory proportional to its links.
#pragma once

#include <concepts>
#include <memory>
#include <utility>
#include <vector>

#include <Eigen/SparseCore>

#include <spatialfit/core/types.hpp>

namespace spatialfit::detail {

using LinkMatrix = Eigen::SparseMatrix<double, Eigen::RowMajor>;

/// Throws LimitExceeded if `count` (of "units" or "links") does not fit a sparse index, or could not be held.
void check_graph_size(const char* what, double count);

/// The same for the links of a graph that is not yet built, judged from `links_of(unit)` for every 251st unit.
template <std::invocable<Index> LinksOf>
void forecast_graph_size(Index size, LinksOf&& links_of) {
  constexpr Index stride = 251;  // a prime, so that it falls in step with few grids
  Index links = 0;
  for (Index unit = stride / 2; unit < size; unit += stride) {
    links += stride * links_of(unit);
    check_graph_size("links", static_cast<double>(links));
  }
}

class LinkRows {
 public:
  explicit LinkRows(Index size, Index expected_links = 0);

  /// Adds a link to the current row, in any order. A value of 0 is no link.
  void add(Index to, double value = 1.0) { row_.emplace_back(to, value); }

  /// Closes the current row. Throws if it holds a unit out of range or twice, or a value that is not finite.
  void end_row();

  /// The matrix, once every row is closed.
  [[nodiscard]] std::shared_ptr<const LinkMatrix> finish();

 private:
  std::shared_ptr<LinkMatrix> matrix_;
  std::vector<std::pair<Index, double>> row_;
  Index closed_ = 0;
  Index links_ = 0;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/weights/detail/link_rows.ipp>
#endif
