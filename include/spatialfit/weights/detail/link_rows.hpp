/// Assembles a base matrix row by row, in time and memory proportional to its links.
#pragma once

#include <memory>
#include <utility>
#include <vector>

#include <Eigen/SparseCore>

#include <spatialfit/core/detail/function_ref.hpp>
#include <spatialfit/core/types.hpp>

namespace spatialfit::detail {

using LinkMatrix = Eigen::SparseMatrix<double, Eigen::RowMajor>;

/// Throws LimitExceeded if `count` (of "units" or "links") does not fit a sparse index, or could not be held.
void check_graph_size(const char* what, double count);

/// A growing graph is checked each time it gains this many links, since a check makes system calls.
inline constexpr Index links_between_checks = 1 << 20;

/// Checks the size of a graph that is not yet built, by calling `links_of(unit)` for a sample of its units.
void forecast_graph_size(Index size, FunctionRef<Index(Index)> links_of);

class LinkRows {
 public:
  explicit LinkRows(Index size, Index expected_links = 0);

  /// Adds a link to the current row, in any order. A value of 0 is no link.
  void add(Index to, double value = 1.0) { row_.emplace_back(to, value); }

  /// Closes the current row. Throws if it holds a unit out of range or twice, or a value that is not finite.
  void end_row();

  /// Hands over the matrix. Every row must be closed.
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
