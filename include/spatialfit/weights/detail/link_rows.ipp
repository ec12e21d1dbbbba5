#pragma once

#include <algorithm>
#include <cassert>
#include <cmath>
#include <limits>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/weights/detail/link_rows.hpp>

namespace spatialfit::detail {

SPATIALFIT_INLINE void check_graph_size(const char* what, double count) {
  constexpr double always_fits = 1e6;
  constexpr double bytes_each = 32.0;  // A link is stored in B, in W and in a transpose.
  if (count < always_fits) return;
  const double limit = std::min<double>(std::numeric_limits<int>::max() - 1, std::floor(usable_memory() / bytes_each));
  if (count > limit) {
    throw LimitExceeded(message("Neighbours: ", count, " or more ", what, " are over the limit of ", limit,
                                " that sparse indices and this machine's memory allow"));
  }
}

SPATIALFIT_INLINE void forecast_graph_size(Index size, FunctionRef<Index(Index)> links_of) {
  constexpr Index stride = 251;  // A prime falls in step with few grids.
  Index links = 0;
  for (Index unit = stride / 2; unit < size; unit += stride) {
    links += stride * links_of(unit);
    check_graph_size("links", static_cast<double>(links));
  }
}

SPATIALFIT_INLINE LinkRows::LinkRows(Index size, Index expected_links) {
  check_at_least("Neighbours", "the number of units", size, 0);
  check_graph_size("units", static_cast<double>(size));
  check_graph_size("links", static_cast<double>(expected_links));
  matrix_ = std::make_shared<LinkMatrix>(size, size);
  matrix_->reserve(expected_links);
}

SPATIALFIT_INLINE void LinkRows::end_row() {
  const Index from = closed_++;
  const Index total = links_ + std::ssize(row_);
  if (total / links_between_checks > links_ / links_between_checks) {
    check_graph_size("links", static_cast<double>(total + links_between_checks));
  }
  links_ = total;

  std::sort(row_.begin(), row_.end(), [](const auto& a, const auto& b) { return a.first < b.first; });
  matrix_->startVec(from);
  Index previous = -1;
  for (const auto& link : row_) {
    const auto reject = [&](const auto&... fault) {
      throw InvalidArgument(message("Neighbours: the link from row ", from, " to row ", link.first, fault...));
    };
    if (link.first < 0 || link.first >= matrix_->cols()) reject(" leaves the rows 0 to ", matrix_->cols() - 1);
    if (link.first == previous) reject(" is repeated");
    if (!std::isfinite(link.second)) reject(" has the value ", link.second, "; it must be finite");
    if (link.second != 0.0) matrix_->insertBack(from, link.first) = link.second;
    previous = link.first;
  }
  row_.clear();
}

SPATIALFIT_INLINE std::shared_ptr<const LinkMatrix> LinkRows::finish() {
  assert(closed_ == matrix_->rows());
  matrix_->finalize();
  return std::move(matrix_);
}

}  // namespace spatialfit::detail
