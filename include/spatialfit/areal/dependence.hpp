/// Tests of spatial autocorrelation in one variable. With z = y - mean(y), and s0 the sum of the weights,
///     Moran's I = (n / s0) z'Wz / z'z,        Geary's C = (n - 1) sum_ij w_ij (z_i - z_j)^2 / (2 s0 z'z).
/// Positive autocorrelation raises I and lowers C; for both it is Alternative::Greater, and gives a positive z score.
/// n counts islands too, and W may be asymmetric. A test, or one permutation, takes O(links) time.
/// Cliff and Ord (1981), Spatial Processes.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/core/progress.hpp>
#include <spatialfit/core/random.hpp>
#include <spatialfit/core/types.hpp>
#include <spatialfit/data/design.hpp>
#include <spatialfit/data/table.hpp>
#include <spatialfit/inference/test_result.hpp>
#include <spatialfit/weights/weight_matrix.hpp>

namespace spatialfit {

/// The null hypothesis under which a statistic's variance is found.
enum class Assumption {
  Randomisation,  ///< Every assignment of the observed values to the units is equally likely.
  Normality,      ///< The values are independent draws from one normal distribution.
};

struct DependenceOptions {
  Alternative alternative = Alternative::Greater;
  Assumption assumption = Assumption::Randomisation;
  Missing missing = Missing::Fail;  ///< With Omit, the units without a value leave the weights too.
};

/// A statistic, its exact mean and variance under the null hypothesis, and the normal approximation from them.
struct DependenceTest {
  std::string name{};
  double statistic = 0.0;
  double expected = 0.0;
  double variance = 0.0;
  double z = 0.0;
  double p_value = 1.0;
  Alternative alternative = Alternative::Greater;
  std::vector<std::string> warnings{};

  /// Returns a table of one row, with the columns test, statistic, expected, variance, z, p_value.
  [[nodiscard]] Table to_table() const;
};

/// A vector is taken in the order of the weights. A table's rows are matched to them by id, if both have ids.
[[nodiscard]] DependenceTest moran_test(VectorRef y, const Weights& weights, const DependenceOptions& options = {});
[[nodiscard]] DependenceTest moran_test(const Table& data, std::string_view column, const Weights& weights,
                                        const DependenceOptions& options = {});
[[nodiscard]] DependenceTest geary_test(VectorRef y, const Weights& weights, const DependenceOptions& options = {});
[[nodiscard]] DependenceTest geary_test(const Table& data, std::string_view column, const Weights& weights,
                                        const DependenceOptions& options = {});

struct PermutationOptions {
  Index permutations = 999;
  Alternative alternative = Alternative::Greater;
  std::uint64_t seed = default_seed;  ///< Permutation i is drawn from RandomStream{seed, i}, on any number of threads.
  Missing missing = Missing::Fail;
  ProgressCallback progress{};
};

/// A statistic ranked among its values for random permutations of y.
struct PermutationTest {
  std::string name{};
  double statistic = 0.0;
  /// This is (1 + m) / (1 + permutations), where m permutations are at least as extreme as the data. A two-sided
  /// p-value is twice the lesser tail, and at most 1.
  double p_value = 1.0;
  Alternative alternative = Alternative::Greater;
  Eigen::VectorXd simulated{};  ///< It holds the statistic of each permutation.
  std::vector<std::string> warnings{};

  /// Returns a table of one row, with the columns test, statistic, permutations, p_value.
  [[nodiscard]] Table to_table() const;
};

[[nodiscard]] PermutationTest moran_permutation_test(VectorRef y, const Weights& weights,
                                                     const PermutationOptions& options = {});
[[nodiscard]] PermutationTest moran_permutation_test(const Table& data, std::string_view column, const Weights& weights,
                                                     const PermutationOptions& options = {});
[[nodiscard]] PermutationTest geary_permutation_test(VectorRef y, const Weights& weights,
                                                     const PermutationOptions& options = {});
[[nodiscard]] PermutationTest geary_permutation_test(const Table& data, std::string_view column, const Weights& weights,
                                                     const PermutationOptions& options = {});

namespace detail::dependence {

/// Makes a design without regressors of one variable.
[[nodiscard]] Design design_of(VectorRef y);
[[nodiscard]] Design design_of(const Table& data, std::string_view column);

/// Returns the response less its first value, which is exact for values that differ little. Throws if it is constant.
[[nodiscard]] Eigen::VectorXd less_first(std::string_view where, const Design& design);

/// Returns the p-value from the numbers of permutations that are at least and at most as great as the data.
[[nodiscard]] double p_value_of_tails(double greater, double less, Index permutations, Alternative alternative);

/// Refuses weights with self-links or no links, for which the tests are not defined.
void require_testable(std::string_view where, const Weights& weights);

/// Returns s0, which the statistics divide by. Throws unless it is positive by more than rounding.
[[nodiscard]] double weight_total(std::string_view where, const Weights& weights);

/// Fills in z and the p-value. `sign` is that of the statistic's response to positive autocorrelation.
[[nodiscard]] DependenceTest standardised(std::string_view where, DependenceTest test, double sign);

}  // namespace detail::dependence
}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/areal/impl/dependence.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
