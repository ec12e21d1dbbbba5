#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <numbers>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/covariance/detail/metric.hpp>
#include <spatialfit/covariance/detail/row_coder.hpp>
#include <spatialfit/geostat/detail/objectives/tile_pairs.hpp>
#include <spatialfit/geostat/detail/ordering.hpp>
#include <spatialfit/geostat/semivariogram.hpp>
#include <spatialfit/linalg/detail/dense/column_space.hpp>

namespace spatialfit {
namespace detail {
namespace variogram {

/// Every task holds all the bins, so their number is limited.
inline constexpr double most_bins = 100'000;

inline const SemivariogramOptions& checked(std::string_view where, const SemivariogramOptions& options,
                                           Index dimension) {
  check_within(where, "bins", static_cast<double>(options.bins), {1.0, most_bins});
  if (options.cutoff) check_positive(where, "cutoff", *options.cutoff);
  if (options.direction) check_finite(where, "direction", *options.direction);
  check_within(where, "tolerance", options.tolerance, {0.0, std::numbers::pi / 2});
  check_finite(where, "rotation", options.rotation);
  check_positive(where, "axis_ratio", options.axis_ratio);
  if (dimension != 2 && (options.direction || options.axis_ratio != 1.0)) {
    throw InvalidArgument(message(where,
                                  ": a direction or an axis ratio needs sites in a plane, but these have dimension ",
                                  dimension, "; project the coordinates"));
  }
  return options;
}

/// The pairs that the options select. Rows are known by their positions in the tiles.
class Pairs {
 public:
  Pairs(std::string_view where, const CovarianceRows& rows, VectorView residuals, const SemivariogramOptions& options)
      : options_{checked(where, options, rows.dimension())},
        tiles_{options.axis_ratio == 1.0
                   ? rows.coordinates
                   : mapped_coordinates(rows.coordinates, planar_map(options.rotation, options.axis_ratio)),
               rows.partition},
        residuals_{residuals.gather(tiles_.order())},
        cutoff_{options.cutoff ? *options.cutoff : 0.5 * tiles_.diameter()} {
    if (!options.cutoff && !(cutoff_ > tiles_.slack())) {
      throw InvalidArgument(message(where, ": there are no pairs, as no two rows",
                                    rows.partitioned() ? " of one partition" : "", " have different sites"));
    }
    if (!options.direction) return;
    cone_ = mapped_coordinates(view(rows.coordinates).gather_rows(tiles_.order()), planar_map(*options.direction, 1.0));
    view(cone_).col(0) *= std::sin(options.tolerance);
    view(cone_).col(1) *= std::cos(options.tolerance);
  }

  [[nodiscard]] double cutoff() const { return cutoff_; }
  /// The error that rounding may cause in a distance. A pair this close above the edge of a bin lies on the edge.
  [[nodiscard]] double slack() const { return tiles_.slack() + 4.0 * epsilon * cutoff_; }
  [[nodiscard]] Index row(Index position) const { return tiles_.order()[position]; }

  /// Calls visit(state, i, j, h, d) for each pair of positions. Each task has a copy of `start`, and all are returned.
  template <std::copy_constructible State, std::invocable<State&, Index, Index, double, double> Visit>
  std::vector<State> visit_all(const State& start, Visit visit) const {
    const auto visit_tiles = [&](State& state, const Tile& a, const Tile& b) {
      for_lags(tiles_, a, b, [&](Index j, Index first, MatrixView /*lags*/, VectorSpan distances) {
        if (options_.direction) drop_other_directions(j, first, distances);
        // These are local copies because `visit` writes to memory, after which members would be read again.
        const Visit visit_pair = visit;
        const Interval band{tiles_.slack(), cutoff_ + slack()};
        const double* const h = distances.data();
        const double* const others = residuals_.data() + first;
        const double own = residuals_[j];
        for (Index i = 0; i < distances.size(); ++i) {
          if (h[i] > band.lower && h[i] <= band.upper) visit_pair(state, first + i, j, h[i], std::abs(others[i] - own));
        }
      });
    };
    const auto make = [&start] { return start; };
    return tiles_.for_pairs(cutoff_, options_.progress, "semivariogram", make, visit_tiles);
  }

 private:
  void drop_other_directions(Index j, Index first, VectorSpan h) const {
    const double rounding = slack();
    for (Index i = 0; i < h.size(); ++i) {
      const double along = std::abs(cone_(first + i, 0) - cone_(j, 0));
      h[i] = std::abs(cone_(first + i, 1) - cone_(j, 1)) <= along + rounding ? h[i] : 0.0;
    }
  }

  const SemivariogramOptions& options_;
  Tiles tiles_;
  Eigen::VectorXd residuals_;
  double cutoff_;
  Eigen::MatrixXd
      cone_;  // These are the sites along and across the direction, scaled so that the tolerance is 45 degrees.
};

struct Bin {
  Index pairs = 0;
  double distance = 0.0;
  double power = 0.0;  ///< The sum of d^2, or for the robust estimator that of sqrt d.
};

inline std::vector<Bin> fill_bins(const Pairs& pairs, Index count, bool robust) {
  const double per_width = static_cast<double>(count) / pairs.cutoff();
  const double slack = pairs.slack();
  const auto add = [=](std::vector<Bin>& bins, Index /*i*/, Index /*j*/, double h, double d) {
    Bin& bin = bins[std::clamp<Index>(static_cast<Index>((h - slack) * per_width), 0, count - 1)];
    ++bin.pairs;
    bin.distance += h;
    bin.power += robust ? std::sqrt(d) : d * d;
  };
  std::vector<Bin> sum(count);
  for (const std::vector<Bin>& part : pairs.visit_all(sum, add)) {
    for (Index k = 0; k < count; ++k)
      sum[k] = {sum[k].pairs + part[k].pairs, sum[k].distance + part[k].distance, sum[k].power + part[k].power};
  }
  return sum;
}

/// The rows that have a response, and their residuals from ordinary least squares.
struct Observed {
  std::vector<Index> data_rows;
  CovarianceRows rows;
  Eigen::VectorXd residuals;
};

inline Observed observe(std::string_view where, const Design& given, const Sites& sites, const std::string& partition) {
  check_same_rows(where, "the design", given.rows(), "sites", sites.size());
  std::vector<Index> kept = given.rows_with_response();
  check_at_least(where, "the number of rows with a response", std::ssize(kept), std::max<Index>(2, given.cols() + 1));
  const Design design = std::ssize(kept) == given.rows() ? given : given.select(kept);
  design.require_predictors(where, "fill it in, or remove the row or its response");
  const RowCoder coder{where, design.data(), "", partition};
  CovarianceRows rows = coder.code(where, design.data(), sites.select(kept).cartesian(where));
  const ColumnSpace columns{design.matrix()};
  columns.require_full_rank(where, design.names());
  return {std::move(kept), std::move(rows), columns.residual(view(design.response()) - view(design.offset()))};
}

/// A pair of the cloud, which sorts by its rows.
struct CloudPair {
  Index second;
  Index first;
  double distance;
  double difference;

  bool operator<(const CloudPair& other) const {
    return second != other.second ? second < other.second : first < other.first;
  }
};

}  // namespace variogram

SPATIALFIT_INLINE Semivariogram bin_residuals(std::string_view where, const CovarianceRows& rows, VectorRef residuals,
                                              const SemivariogramOptions& options) {
  const variogram::Pairs pairs{where, rows, residuals, options};
  const Eigen::VectorXd empty = Eigen::VectorXd::Constant(options.bins, nan);
  Semivariogram result{pairs.cutoff(), std::vector<Index>(options.bins), empty, empty};
  const std::vector<variogram::Bin> bins = variogram::fill_bins(pairs, options.bins, options.robust);
  for (Index k = 0; k < options.bins; ++k) {
    if (bins[k].pairs == 0) continue;
    const auto count = static_cast<double>(bins[k].pairs);
    const double mean = bins[k].power / count;
    result.pairs[k] = bins[k].pairs;
    result.distance[k] = bins[k].distance / count;
    // The robust estimator and its correction for bias are those of Cressie and Hawkins (1980).
    result.semivariance[k] = 0.5 * (options.robust ? square(square(mean)) / (0.457 + 0.494 / count) : mean);
  }
  return result;
}

}  // namespace detail

SPATIALFIT_INLINE Semivariogram semivariogram(const Design& design, const Sites& sites,
                                              const SemivariogramOptions& options) {
  const auto observed = detail::variogram::observe("semivariogram", design, sites, options.partition);
  return detail::bin_residuals("semivariogram", observed.rows, observed.residuals, options);
}

SPATIALFIT_INLINE SemivariogramCloud semivariogram_cloud(const Design& design, const Sites& sites,
                                                         const SemivariogramOptions& options) {
  using namespace detail::variogram;
  constexpr std::string_view where = "semivariogram_cloud";
  const Observed observed = observe(where, design, sites, options.partition);
  const Pairs pairs{where, observed.rows, observed.residuals, options};
  const Index count = fill_bins(pairs, 1, false).front().pairs;
  detail::check_dense_fits(where, count, 4, 3, "lower the cutoff, or use the binned semivariogram");

  const auto add = [&pairs](std::vector<CloudPair>& list, Index i, Index j, double h, double d) {
    list.push_back({std::max(pairs.row(i), pairs.row(j)), std::min(pairs.row(i), pairs.row(j)), h, d});
  };
  std::vector<CloudPair> all;
  all.reserve(count);
  for (const std::vector<CloudPair>& part : pairs.visit_all(std::vector<CloudPair>{}, add))
    all.insert(all.end(), part.begin(), part.end());
  std::sort(all.begin(), all.end());

  SemivariogramCloud cloud{pairs.cutoff(), std::vector<Index>(count), std::vector<Index>(count), Eigen::VectorXd(count),
                           Eigen::VectorXd(count)};
  for (Index k = 0; k < count; ++k) {
    cloud.first[k] = observed.data_rows[all[k].first];
    cloud.second[k] = observed.data_rows[all[k].second];
    cloud.distance[k] = all[k].distance;
    cloud.semivariance[k] = 0.5 * detail::square(all[k].difference);
  }
  return cloud;
}

SPATIALFIT_INLINE Table Semivariogram::to_table() const {
  const auto bins = static_cast<double>(pairs.size());
  std::vector<double> edges = detail::as_numbers(detail::all_indices(std::ssize(pairs) + 1));
  for (double& edge : edges) edge = edge == bins ? cutoff : edge * (cutoff / bins);
  Table table;
  table.add("lower", std::vector<double>(edges.begin(), edges.end() - 1))
      .add("upper", std::vector<double>(edges.begin() + 1, edges.end()));
  return table.add("pairs", detail::as_numbers(pairs)).add("distance", distance).add("semivariance", semivariance);
}

SPATIALFIT_INLINE Table SemivariogramCloud::to_table() const {
  Table table;
  table.add("first", detail::as_numbers(first)).add("second", detail::as_numbers(second));
  return table.add("distance", distance).add("semivariance", semivariance);
}

}  // namespace spatialfit
