#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include <spatialfit/areal/dependence.hpp>
#include <spatialfit/areal/detail/data/sample.hpp>
#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/linalg/detail/sparse/algebra.hpp>
#include <spatialfit/weights/summary.hpp>

namespace spatialfit {
namespace detail::dependence {

/// A sum or a difference that is a smaller share than this of its terms is taken to be 0.
inline constexpr double cancellation = 1e-12;

SPATIALFIT_INLINE void require_testable(std::string_view where, const Weights& weights) {
  if (weights.sparse_matrix().nonZeros() == 0) {
    throw InvalidArgument(message(where, ": no unit has a neighbour, so there is no dependence to test"));
  }
  if (weights.neighbours().has_self_links()) {
    throw InvalidArgument(Message{where, ": the weights have self-links, but the test needs a zero diagonal; ",
                                  "build them with ", mention("SelfLinks::Drop", "self_links", "Drop")});
  }
}

SPATIALFIT_INLINE double weight_total(std::string_view where, const Weights& weights) {
  const double total = view(weights.row_sums()).sum();
  const VectorView values = stored_values(weights.matrix());
  double size = 0.0;
  for (Index k = 0; k < values.size(); ++k) size += std::abs(values[k]);
  if (!(total > cancellation * size)) {
    throw InvalidArgument(message(where, ": the weights sum to ", total, ", but the statistic needs a positive sum"));
  }
  return total;
}

SPATIALFIT_INLINE DependenceTest standardised(std::string_view where, DependenceTest test, double sign) {
  if (!(test.variance > cancellation * square(test.expected))) {
    throw NumericalError(message(where, ": the statistic has no variance under the null hypothesis, as when all units ",
                                 "are neighbours of equal weight; use other weights"));
  }
  test.z = sign * (test.statistic - test.expected) / std::sqrt(test.variance);
  test.p_value = normal_p_value(test.z, test.alternative);
  return test;
}

/// The variances under the null hypothesis depend on the data and the weights through these numbers alone.
struct Shape {
  double n;
  double s1;  // Both s1 and s2 are divided by s0^2.
  double s2;
  double kurtosis;
};

template <std::invocable<double, double> Term>
double sum_over_links(const Weights& weights, const Eigen::VectorXd& z, const Term& term) {
  double sum = 0.0;
  for (Index j = 0; j < z.size(); ++j) {
    double column = 0.0;
    for (Eigen::SparseMatrix<double>::InnerIterator link{weights.sparse_matrix(), j}; link; ++link) {
      column += link.value() * term(z[link.index()], z[j]);
    }
    sum += column;
  }
  return sum;
}

struct Moran {
  static constexpr std::string_view name = "Moran's I";
  static constexpr double sign = 1.0;

  static double times_s0(const Weights& weights, const Eigen::VectorXd& z) {
    return static_cast<double>(z.size()) * sum_over_links(weights, z, [](double a, double b) { return a * b; });
  }
  static double expected(double n) { return -1.0 / (n - 1); }
  static double variance(const Shape& shape, Assumption assumption) {
    const auto [n, s1, s2, b] = shape;
    if (assumption == Assumption::Normality) return (n * n * s1 - n * s2 + 3) / (n * n - 1) - square(expected(n));
    const double moment = n * ((n * n - 3 * n + 3) * s1 - n * s2 + 3) - b * ((n * n - n) * s1 - 2 * n * s2 + 6);
    return moment / ((n - 1) * (n - 2) * (n - 3)) - square(expected(n));
  }
};

struct Geary {
  static constexpr std::string_view name = "Geary's C";
  static constexpr double sign = -1.0;

  static double times_s0(const Weights& weights, const Eigen::VectorXd& z) {
    return 0.5 * static_cast<double>(z.size() - 1) *
           sum_over_links(weights, z, [](double a, double b) { return square(a - b); });
  }
  static double expected(double /*n*/) { return 1.0; }
  static double variance(const Shape& shape, Assumption assumption) {
    const auto [n, s1, s2, b] = shape;
    if (assumption == Assumption::Normality) return ((2 * s1 + s2) * (n - 1) - 4) / (2 * (n + 1));
    const double from_s1 = (n - 1) * s1 * (n * n - 3 * n + 3 - (n - 1) * b);
    const double from_s2 = (n - 1) * s2 * (n * n + 3 * n - 6 - (n * n - n + 2) * b) / 4;
    return (from_s1 - from_s2 + n * n - 3 - square(n - 1) * b) / (n * (n - 2) * (n - 3));
  }
};

template <class S>
concept Statistic = std::same_as<S, Moran> || std::same_as<S, Geary>;

/// A variable with mean 0 and norm 1, and weights in its order.
struct Sample {
  std::string_view where;
  Eigen::VectorXd z;
  Weights weights;
  std::vector<std::string> warnings;
};

SPATIALFIT_INLINE Design design_of(VectorRef y) { return {y, Eigen::MatrixXd(y.size(), 0)}; }

SPATIALFIT_INLINE Design design_of(const Table& data, std::string_view column) {
  return {message('`', column, "` ~ 0"), data};
}

SPATIALFIT_INLINE Eigen::VectorXd less_first(std::string_view where, const Design& design) {
  Eigen::VectorXd z = design.response();
  view(z) -= z[0];
  if (view(z).largest_abs() > 0.0) return z;
  throw InvalidArgument(message(where, ": ", design.response_name(), " is constant, so it has no autocorrelation"));
}

inline Sample sample_of(std::string_view where, const Design& design, const Weights& weights, Missing missing) {
  const ArealSample sample{where, design, {weights}, missing};
  require_testable(where, sample.weights[0]);
  Eigen::VectorXd z = less_first(where, sample.design);
  view(z) /= view(z).largest_abs();
  view(z) -= view(z).mean();
  view(z) /= view(z).norm();
  return {where, std::move(z), sample.weights[0], sample.warnings};
}

template <Statistic S>
DependenceTest analytic_test(const Sample& sample, const DependenceOptions& options) {
  const bool normal = options.assumption == Assumption::Normality;
  check_at_least(sample.where, "the number of units", sample.z.size(), normal ? 3 : 4);
  const auto n = static_cast<double>(sample.z.size());
  const double s0 = weight_total(sample.where, sample.weights);
  const WeightSums sums = weight_sums(sample.weights);
  const Shape shape{n, sums.s1 / square(s0), sums.s2 / square(s0),
                    n * view(view(sample.z).times(sample.z)).squared_norm()};
  return standardised(sample.where,
                      {.name = message(S::name, normal ? " under normality" : " under randomisation"),
                       .statistic = S::times_s0(sample.weights, sample.z) / s0,
                       .expected = S::expected(n),
                       .variance = S::variance(shape, options.assumption),
                       .alternative = options.alternative,
                       .warnings = sample.warnings},
                      S::sign);
}

SPATIALFIT_INLINE double p_value_of_tails(double greater, double less, Index permutations, Alternative alternative) {
  const auto count = static_cast<double>(1 + permutations);
  if (alternative == Alternative::TwoSided) return std::min(1.0, 2.0 * (1.0 + std::min(greater, less)) / count);
  return (1.0 + (alternative == Alternative::Greater ? greater : less)) / count;
}

/// `sign` is that of the statistic's response to positive autocorrelation.
inline double permutation_p_value(const PermutationTest& test, double sign) {
  constexpr double tie = 1e-11;  // Statistics that differ by less are equal but for rounding, and count in both tails.
  double greater = 0.0;
  double less = 0.0;
  for (Index i = 0; i < test.simulated.size(); ++i) {
    const double excess = sign * (test.simulated[i] - test.statistic);
    if (excess >= -tie) ++greater;
    if (excess <= tie) ++less;
  }
  return p_value_of_tails(greater, less, test.simulated.size(), test.alternative);
}

template <Statistic S>
PermutationTest permutation_test(const Sample& sample, const PermutationOptions& options) {
  check_at_least(sample.where, "permutations", options.permutations, 1);
  check_dense_fits(sample.where, options.permutations, 1, 2, "ask for fewer permutations");
  const double s0 = weight_total(sample.where, sample.weights);
  PermutationTest test{.name = message(S::name, " by permutation"),
                       .statistic = S::times_s0(sample.weights, sample.z) / s0,
                       .alternative = options.alternative,
                       .simulated = Eigen::VectorXd(options.permutations),
                       .warnings = sample.warnings};
  ProgressCounter progress{options.progress, "permutation", options.permutations};
  constexpr Index batch = 16;  // A thread reports progress after this many permutations.
  parallel_chunks(options.permutations, batch, [&](Index begin, Index end) {
    Eigen::VectorXd z;
    for (Index i = begin; i < end; ++i) {
      RandomStream random{options.seed, static_cast<std::uint64_t>(i)};
      z = sample.z;
      for (Index j = z.size() - 1; j > 0; --j) std::swap(z[j], z[random.below(j + 1)]);
      test.simulated[i] = S::times_s0(sample.weights, z) / s0;
    }
    progress.advance(end - begin);
  });
  test.p_value = permutation_p_value(test, S::sign);
  return test;
}

}  // namespace detail::dependence

SPATIALFIT_INLINE Table DependenceTest::to_table() const {
  Table table;
  table.add("test", std::vector{name}).add("statistic", std::vector{statistic}).add("expected", std::vector{expected});
  return table.add("variance", std::vector{variance}).add("z", std::vector{z}).add("p_value", std::vector{p_value});
}

SPATIALFIT_INLINE Table PermutationTest::to_table() const {
  Table table;
  table.add("test", std::vector{name}).add("statistic", std::vector{statistic});
  return table.add("permutations", std::vector{static_cast<double>(simulated.size())})
      .add("p_value", std::vector{p_value});
}

SPATIALFIT_INLINE DependenceTest moran_test(VectorRef y, const Weights& weights, const DependenceOptions& options) {
  using namespace detail::dependence;
  return analytic_test<Moran>(sample_of("moran_test", design_of(y), weights, options.missing), options);
}

SPATIALFIT_INLINE DependenceTest moran_test(const Table& data, std::string_view column, const Weights& weights,
                                            const DependenceOptions& options) {
  using namespace detail::dependence;
  return analytic_test<Moran>(sample_of("moran_test", design_of(data, column), weights, options.missing), options);
}

SPATIALFIT_INLINE DependenceTest geary_test(VectorRef y, const Weights& weights, const DependenceOptions& options) {
  using namespace detail::dependence;
  return analytic_test<Geary>(sample_of("geary_test", design_of(y), weights, options.missing), options);
}

SPATIALFIT_INLINE DependenceTest geary_test(const Table& data, std::string_view column, const Weights& weights,
                                            const DependenceOptions& options) {
  using namespace detail::dependence;
  return analytic_test<Geary>(sample_of("geary_test", design_of(data, column), weights, options.missing), options);
}

SPATIALFIT_INLINE PermutationTest moran_permutation_test(VectorRef y, const Weights& weights,
                                                         const PermutationOptions& options) {
  using namespace detail::dependence;
  return permutation_test<Moran>(sample_of("moran_permutation_test", design_of(y), weights, options.missing), options);
}

SPATIALFIT_INLINE PermutationTest moran_permutation_test(const Table& data, std::string_view column,
                                                         const Weights& weights, const PermutationOptions& options) {
  using namespace detail::dependence;
  return permutation_test<Moran>(sample_of("moran_permutation_test", design_of(data, column), weights, options.missing),
                                 options);
}

SPATIALFIT_INLINE PermutationTest geary_permutation_test(VectorRef y, const Weights& weights,
                                                         const PermutationOptions& options) {
  using namespace detail::dependence;
  return permutation_test<Geary>(sample_of("geary_permutation_test", design_of(y), weights, options.missing), options);
}

SPATIALFIT_INLINE PermutationTest geary_permutation_test(const Table& data, std::string_view column,
                                                         const Weights& weights, const PermutationOptions& options) {
  using namespace detail::dependence;
  return permutation_test<Geary>(sample_of("geary_permutation_test", design_of(data, column), weights, options.missing),
                                 options);
}

}  // namespace spatialfit
