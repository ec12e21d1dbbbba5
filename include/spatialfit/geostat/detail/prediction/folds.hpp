/// Divides the observed rows into the folds of a cross-validation.
#pragma once

#include <string_view>
#include <vector>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/core/detail/indices.hpp>
#include <spatialfit/geometry/detail/clustering.hpp>
#include <spatialfit/geostat/prediction.hpp>

namespace spatialfit::detail {

/// Returns the rows of each fold, and sets `labels` to the fold of each row. Spatial folds are clusters of `points`.
[[nodiscard]] inline std::vector<std::vector<Index>> make_folds(std::string_view where, MatrixView points,
                                                                const CrossValidationOptions& options,
                                                                std::vector<Index>& labels) {
  const Index n = points.rows();
  if (!options.index.empty()) {
    check_same_rows(where, "index", std::ssize(options.index), "the observed data", n);
    labels = options.index;
  } else if (options.folds) {
    check_within(where, "folds", static_cast<double>(*options.folds), {2.0, static_cast<double>(n)});
    labels = options.method == FoldMethod::Random ? random_groups(n, *options.folds, options.seed)
                                                  : kmeans_groups(points, *options.folds, options.seed);
  } else {
    labels = all_indices(n);
  }
  std::vector<std::vector<Index>> folds = rows_by_label(labels);
  check_at_least(where, "the number of folds", std::ssize(folds), 2);
  for (Index k = 0; k < std::ssize(folds); ++k) {
    for (const Index row : folds[k]) labels[row] = k;
  }
  return folds;
}

}  // namespace spatialfit::detail
