#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include <spatialfit/areal/detail/data/sample.hpp>
#include <spatialfit/areal/detail/results/conditional_permutations.hpp>
#include <spatialfit/areal/local_statistics.hpp>
#include <spatialfit/linalg/detail/dense/least_squares.hpp>

namespace spatialfit {
namespace detail::local {

/// A number that is a smaller share than this of the terms that made it is taken to be 0. So a value at the mean is
/// never high by rounding, and a statistic that cannot vary has no z.
inline constexpr double cancellation = 1e-13;

inline double unless_rounding(double value, double size) { return std::abs(value) > cancellation * size ? value : 0.0; }
inline double difference(double a, double b) { return unless_rounding(a - b, std::abs(a)); }

/// What the statistics need of the whole variable.
struct Variable {
  double n;
  double total;
  double deviation;  ///< The root of v, by which z is divided.
  double kurtosis;
  bool conditional;
};

/// What the statistics need of one unit. Its z and its lag W z are in standard deviations.
struct Unit {
  double y;
  double z;
  double lag_of_y = 0.0;
  double lag = 0.0;
  double w = 0.0;   ///< The sum of its weights.
  double w2 = 0.0;  ///< The sum of their squares.

  /// The variance of the lag when the other values are shuffled.
  [[nodiscard]] double lag_variance(double n) const {
    return n / (n - 2) * difference(w2, w * w / (n - 1)) * difference(1.0, z * z / (n - 1));
  }
};

struct Score {
  double statistic;
  double expected;
  double variance;
  double z;
  Cluster quadrant;
  double response = 1.0;  ///< Its sign is that of the statistic's response to the lag.
};

inline double standardised(double excess, double variance) {
  return variance > 0.0 ? excess / std::sqrt(variance) : nan;
}

inline Score moran(const Variable& all, const Unit& unit) {
  const double n = all.n;
  const double b = all.kurtosis;
  const auto [y, z, lag_of_y, lag, w, w2] = unit;
  const double expected = -w * (all.conditional ? z * z : 1.0) / (n - 1);
  const double variance =
      all.conditional
          ? z * z * unit.lag_variance(n)
          : difference(w2 * (n - b) / (n - 1) + (w * w - w2) * (2 * b - n) / ((n - 1) * (n - 2)), square(expected));
  const Cluster if_high = lag > 0.0 ? Cluster::HighHigh : Cluster::HighLow;
  const Cluster if_low = lag > 0.0 ? Cluster::LowHigh : Cluster::LowLow;
  return {z * lag, expected, variance, standardised(z * lag - expected, variance), z > 0.0 ? if_high : if_low, z};
}

/// G or G*, whose lag lies `excess` above its expectation and is divided by `total`.
inline Score share_of(double total, double expected, double excess, double variance, const Variable& all,
                      const Unit& unit) {
  return {unit.lag_of_y / total, expected, variance * square(all.deviation / total), standardised(excess, variance),
          excess > 0.0 ? Cluster::High : Cluster::Low};
}

inline Score g(const Variable& all, const Unit& unit) {
  const double expected = unit.w / (all.n - 1);
  return share_of(all.total - unit.y, expected, unit.lag + expected * unit.z, unit.lag_variance(all.n), all, unit);
}

inline Score g_star(const Variable& all, const Unit& unit) {
  const double variance = difference(all.n * unit.w2, square(unit.w)) / (all.n - 1);
  return share_of(all.total, unit.w / all.n, unit.lag, variance, all, unit);
}

struct Method {
  std::string_view where;
  std::string_view name;
  Score (*score)(const Variable&, const Unit&);
  bool with_self = false;
};

inline constexpr Method by_moran{"local_moran", "Local Moran's I", moran};
inline constexpr Method by_g{"getis_ord", "Getis-Ord G", g};
inline constexpr Method by_g_star{"getis_ord_star", "Getis-Ord G*", g_star, true};

/// W*, which is the style of the weights applied to B + I.
inline Weights with_self_links(const Weights& weights) {
  const SparseMatrix base = weights.neighbours().matrix();
  const SparseMatrix identity = identity_columns(weights.size(), all_indices(weights.size()));
  return {Neighbours{combination(1.0, base, 1.0, identity), SelfLinks::Keep}, weights.style()};
}

/// y less its mean, which is exact where the values and their mean are whole numbers.
inline Eigen::VectorXd centred(std::string_view where, const Design& design) {
  const Eigen::VectorXd shifted = dependence::less_first(where, design);
  return view(shifted).map([size = view(shifted).largest_abs(), mean = view(shifted).mean()](double x) {
    return unless_rounding(x - mean, size);
  });
}

/// Column i of `rows` is row i of the weights.
inline Unit unit_of(const SparseMatrix& rows, VectorView y, VectorView z, Index i) {
  Unit unit{y[i], z[i]};
  double size = 0.0;
  for (SparseMatrix::InnerIterator link{rows, i}; link; ++link) {
    unit.lag_of_y += link.value() * y[link.index()];
    unit.lag += link.value() * z[link.index()];
    unit.w += link.value();
    unit.w2 += square(link.value());
    size += std::abs(link.value() * z[link.index()]);
  }
  unit.lag = unless_rounding(unit.lag, size);
  return unit;
}

/// `responses` has the sign of each statistic's response to its lag. Where that is 0, every permutation is a tie.
inline Eigen::VectorXd permutation_p_values(const SparseMatrix& rows, VectorView z, VectorView responses,
                                            const LocalOptions& options) {
  const TailCounts counts = ConditionalPermutations{rows, z, options.seed}.run(options.permutations, options.progress);
  Eigen::VectorXd p = Eigen::VectorXd::Ones(z.size());
  for (Index i = 0; i < z.size(); ++i) {
    if (responses[i] == 0.0) continue;
    const double greater = (responses[i] > 0.0 ? counts.at_least : counts.at_most)[i];
    const double less = (responses[i] > 0.0 ? counts.at_most : counts.at_least)[i];
    p[i] = dependence::p_value_of_tails(greater, less, options.permutations, options.alternative);
  }
  return p;
}

/// Says which row of the data each entry belongs to, and gives the dropped rows theirs under Missing::Exclude.
inline void place_rows(const ArealSample& sample, LocalStatistics& result) {
  const bool all = sample.missing == Missing::Exclude;
  result.data_rows = sample.all_design.rows();
  result.rows = all ? all_indices(result.data_rows) : sample.used;
  result.ids = (all ? sample.all_design : sample.design).ids();
  if (!all) return;
  for (Eigen::VectorXd* values :
       {&result.statistic, &result.expected, &result.variance, &result.z, &result.normal_p_value, &result.p_value})
    *values = sample.spread(*values);
  std::vector<Cluster> quadrants(result.data_rows, Cluster::Missing);
  for (Index i = 0; i < sample.rows(); ++i) quadrants[sample.used[i]] = result.quadrants[i];
  result.quadrants = std::move(quadrants);
}

inline LocalStatistics compute(const Method& method, const Design& design, const Weights& weights,
                               const LocalOptions& options) {
  check_at_least(method.where, "permutations", options.permutations, 0);
  const ArealSample sample{method.where, design, {weights}, options.missing};
  const Weights& w = sample.weights.front();
  const Index n = sample.rows();
  dependence::require_testable(method.where, w);
  check_at_least(method.where, "the number of units", n, 3);

  const VectorView y = sample.design.response();
  Eigen::VectorXd z = centred(method.where, sample.design);
  Variable all{static_cast<double>(n), y.sum(), stable_norm(z) / std::sqrt(static_cast<double>(n)), 0.0,
               options.conditional};
  view(z) /= all.deviation;
  all.kurtosis = view(view(z).times(z)).squared_norm() / all.n;

  const SparseMatrix rows = transposed((method.with_self ? with_self_links(w) : w).matrix());
  LocalStatistics result{.name = std::string{method.name},
                         .variable = design.response_name(),
                         .permutations = options.permutations,
                         .alternative = options.alternative,
                         .warnings = sample.warnings};
  Eigen::VectorXd responses;
  for (Eigen::VectorXd* values : {&result.statistic, &result.expected, &result.variance, &result.z, &responses})
    values->resize(n);
  for (Index i = 0; i < n; ++i) {
    const Score score = method.score(all, unit_of(rows, y, z, i));
    result.statistic[i] = score.statistic;
    result.expected[i] = score.expected;
    result.variance[i] = score.variance;
    result.z[i] = score.z;
    result.quadrants.push_back(score.quadrant);
    responses[i] = score.response;
  }
  result.normal_p_value = view(result.z).map(
      [&](double score) { return std::isnan(score) ? nan : normal_p_value(score, options.alternative); });
  result.p_value = options.permutations > 0 ? permutation_p_values(rows, z, responses, options) : result.normal_p_value;
  for (const Index island : w.islands()) {
    result.quadrants[island] = Cluster::Island;
    if (options.permutations > 0) result.p_value[island] = nan;
  }
  if (method.score != moran && y.smallest() < 0.0) {
    result.warnings.push_back(message("'", result.variable,
                                      "' has negative values, so the statistic is not a share of ",
                                      "a total; its z and its p-value still say where the values are high or low"));
  }
  place_rows(sample, result);
  return result;
}

inline std::vector<std::string> names_of(const std::vector<Cluster>& clusters) {
  std::vector<std::string> names;
  names.reserve(clusters.size());
  for (const Cluster cluster : clusters) names.emplace_back(to_string(cluster));
  return names;
}

}  // namespace detail::local

SPATIALFIT_INLINE std::string_view to_string(Cluster cluster) {
  constexpr std::array names{"High-High", "Low-Low",         "High-Low", "Low-High", "High",
                             "Low",       "Not significant", "Island",   "Missing"};
  return names.at(static_cast<std::size_t>(cluster));
}

SPATIALFIT_INLINE std::vector<Cluster> LocalStatistics::clusters(const Significance& significance) const {
  detail::check_level("LocalStatistics::clusters", "level", significance.level);
  detail::check_same_rows("LocalStatistics", "p_value", p_value.size(), "quadrants", std::ssize(quadrants));
  const Eigen::VectorXd adjusted = adjust_p_values(p_value, significance.adjustment);
  std::vector<Cluster> classes = quadrants;
  for (Index i = 0; i < adjusted.size(); ++i) {
    const bool tested = classes[i] != Cluster::Island && classes[i] != Cluster::Missing;
    if (tested && !(adjusted[i] <= significance.level)) classes[i] = Cluster::NotSignificant;
  }
  return classes;
}

SPATIALFIT_INLINE Table LocalStatistics::to_table(const Significance& significance) const {
  Table table;
  Eigen::VectorXd numbers(std::ssize(rows));
  for (Index i = 0; i < numbers.size(); ++i) numbers[i] = static_cast<double>(rows[i]);
  table.add("row", numbers);
  if (!ids.empty()) table.add("id", ids);
  table.add("statistic", statistic).add("expected", expected).add("variance", variance).add("z", z);
  table.add("normal_p_value", normal_p_value).add("p_value", p_value).add("fdr_p_value", adjust_p_values(p_value));
  table.add("quadrant", detail::local::names_of(quadrants));
  return table.add("cluster", detail::local::names_of(clusters(significance)));
}

SPATIALFIT_INLINE LocalStatistics local_moran(VectorRef y, const Weights& weights, const LocalOptions& options) {
  return detail::local::compute(detail::local::by_moran, detail::dependence::design_of(y), weights, options);
}

SPATIALFIT_INLINE LocalStatistics local_moran(const Table& data, std::string_view column, const Weights& weights,
                                              const LocalOptions& options) {
  return detail::local::compute(detail::local::by_moran, detail::dependence::design_of(data, column), weights, options);
}

SPATIALFIT_INLINE LocalStatistics getis_ord(VectorRef y, const Weights& weights, const LocalOptions& options) {
  return detail::local::compute(detail::local::by_g, detail::dependence::design_of(y), weights, options);
}

SPATIALFIT_INLINE LocalStatistics getis_ord(const Table& data, std::string_view column, const Weights& weights,
                                            const LocalOptions& options) {
  return detail::local::compute(detail::local::by_g, detail::dependence::design_of(data, column), weights, options);
}

SPATIALFIT_INLINE LocalStatistics getis_ord_star(VectorRef y, const Weights& weights, const LocalOptions& options) {
  return detail::local::compute(detail::local::by_g_star, detail::dependence::design_of(y), weights, options);
}

SPATIALFIT_INLINE LocalStatistics getis_ord_star(const Table& data, std::string_view column, const Weights& weights,
                                                 const LocalOptions& options) {
  return detail::local::compute(detail::local::by_g_star, detail::dependence::design_of(data, column), weights,
                                options);
}

}  // namespace spatialfit
