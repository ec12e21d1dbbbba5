#pragma once

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/covariance/detail/row_coder.hpp>
#include <spatialfit/geometry/detail/neighbour_search.hpp>
#include <spatialfit/geometry/detail/tiles.hpp>
#include <spatialfit/geostat/semivariogram.hpp>
#include <spatialfit/linalg/detail/dense/least_squares.hpp>

namespace spatialfit {
namespace detail {
namespace variogram {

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

/// The pairs that the options select.
class Pairs {
 public:
  Pairs(std::string_view where, const CovarianceRows& rows, VectorRef residuals, const SemivariogramOptions& options)
      : options_{checked(where, options, rows.dimension())},
        tiles_{isotropic_coordinates(rows.coordinates, options.rotation, options.axis_ratio), rows.partition},
        residuals_{select_rows(residuals, tiles_.order())},
        cutoff_{options.cutoff ? *options.cutoff : 0.5 * tiles_.diameter()} {
    if (!options.cutoff && !(cutoff_ > tiles_.slack())) {
      throw InvalidArgument(message(where, ": there are no pairs, as no two rows",
                                    rows.partitioned() ? " of one partition" : "", " have different sites"));
    }
    if (!options.direction) return;
    const Eigen::MatrixXd sites = select_rows(rows.coordinates, tiles_.order());
    along_ = std::cos(*options.direction) * sites.col(0) + std::sin(*options.direction) * sites.col(1);
    across_ = std::cos(*options.direction) * sites.col(1) - std::sin(*options.direction) * sites.col(0);
  }

  [[nodiscard]] double cutoff() const { return cutoff_; }
  [[nodiscard]] double slack() const { return tiles_.slack() + 4.0 * epsilon * cutoff_; }
  [[nodiscard]] Index row(Index position) const { return tiles_.order()[position]; }

  /// Calls visit(state, i, j, h, d) for each pair of positions, with a copy of `start` for each task.
  template <class State, std::invocable<State&, Index, Index, double, double> Visit>
  std::vector<State> visit_all(const State& start, Visit visit) const {
    const auto visit_tiles = [&](State& state, const Tile& a, const Tile& b) {
      const double least = tiles_.slack();
      const double most = cutoff_ + slack();
      Eigen::Array<double, Tiles::most_points, 1> h;
      Tiles::for_runs(a, b, [&](Index j, Index first, Index count) {
        tiles_.distances(j, first, h.head(count));
        if (options_.direction) drop_other_directions(j, first, h.head(count));
        for (Index i = 0; i < count; ++i) {
          if (h[i] > least && h[i] <= most)
            visit(state, first + i, j, h[i], std::abs(residuals_[first + i] - residuals_[j]));
        }
      });
    };
    return tiles_.for_pairs(
        cutoff_, options_.progress, "semivariogram", [&start] { return start; }, visit_tiles);
  }

 private:
  void drop_other_directions(Index j, Index first, Eigen::Ref<Eigen::ArrayXd> h) const {
    const auto along = (along_.segment(first, h.size()) - along_[j]).abs();
    const auto across = (across_.segment(first, h.size()) - across_[j]).abs();
    h = (std::cos(options_.tolerance) * across <= std::sin(options_.tolerance) * along + slack()).select(h, 0.0);
  }

  const SemivariogramOptions& options_;
  Tiles tiles_;
  Eigen::VectorXd residuals_;  // this and what follows are by position
  double cutoff_;
  Eigen::ArrayXd along_;
  Eigen::ArrayXd across_;
};

struct Bin {
  Index pairs = 0;
  double distance = 0.0;
  double power = 0.0;  // the sum of d^2, or of sqrt d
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
    for (Index k = 0; k < count; ++k) {
      sum[k] = {sum[k].pairs + part[k].pairs, sum[k].distance + part[k].distance, sum[k].power + part[k].power};
    }
  }
  return sum;
}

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
  const Eigen::VectorXd y = design.response() - design.offset();
  const LeastSquares fit = least_squares(design.matrix(), y);
  check_full_rank(where, fit.r, design.names());
  return {std::move(kept), std::move(rows), y - design.matrix() * fit.coefficients};
}

inline std::vector<double> as_numbers(const std::vector<Index>& counts) {
  std::vector<double> numbers(counts.size());
  std::transform(counts.begin(), counts.end(), numbers.begin(), [](Index i) { return static_cast<double>(i); });
  return numbers;
}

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
  constexpr std::string_view where = "semivariogram_cloud";
  const auto observed = detail::variogram::observe(where, design, sites, options.partition);
  const detail::variogram::Pairs pairs{where, observed.rows, observed.residuals, options};
  const Index count = detail::variogram::fill_bins(pairs, 1, false).front().pairs;
  detail::check_dense_fits(where, count, 4, 3, "lower the cutoff, or use the binned semivariogram");

  using Entries = std::vector<std::tuple<Index, Index, double, double>>;  // second, first, h, d
  const auto add = [&pairs](Entries& entries, Index i, Index j, double h, double d) {
    entries.emplace_back(std::max(pairs.row(i), pairs.row(j)), std::min(pairs.row(i), pairs.row(j)), h, d);
  };
  Entries all;
  all.reserve(count);
  for (const Entries& part : pairs.visit_all(Entries{}, add)) all.insert(all.end(), part.begin(), part.end());
  std::sort(all.begin(), all.end());

  SemivariogramCloud cloud{pairs.cutoff(), std::vector<Index>(count), std::vector<Index>(count), Eigen::VectorXd(count),
                           Eigen::VectorXd(count)};
  for (Index k = 0; k < count; ++k) {
    const auto [second, first, h, d] = all[k];
    cloud.first[k] = observed.data_rows[first];
    cloud.second[k] = observed.data_rows[second];
    cloud.distance[k] = h;
    cloud.semivariance[k] = 0.5 * d * d;
  }
  return cloud;
}

SPATIALFIT_INLINE Table Semivariogram::to_table() const {
  const Index bins = std::ssize(pairs);
  const Eigen::VectorXd edges = Eigen::VectorXd::LinSpaced(bins + 1, 0.0, cutoff);
  Table table;
  table.add("lower", edges.head(bins))
      .add("upper", edges.tail(bins))
      .add("pairs", detail::variogram::as_numbers(pairs));
  return table.add("distance", distance).add("semivariance", semivariance);
}

SPATIALFIT_INLINE Table SemivariogramCloud::to_table() const {
  Table table;
  table.add("first", detail::variogram::as_numbers(first)).add("second", detail::variogram::as_numbers(second));
  return table.add("distance", distance).add("semivariance", semivariance);
}

}  // namespace spatialfit
