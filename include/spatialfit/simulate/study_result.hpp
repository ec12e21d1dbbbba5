/// A Monte Carlo study reports these figures over the m replicates that succeeded, with d = estimate - truth:
///
///     bias  mean(d), with Monte Carlo error sd(d) / sqrt(m)        RMSE  sqrt(mean(d^2)), sd(d^2) / (2 RMSE sqrt(m))
///     a rate p of coverage or rejection, sqrt(p (1 - p) / m).
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/core/types.hpp>
#include <spatialfit/data/table.hpp>
#include <spatialfit/linalg/detail/dense/vector_view.hpp>

namespace spatialfit {

/// Every replicate estimates each quantity.
struct Quantity {
  std::string name{};
  std::optional<double> truth{};  ///< Without it there is no bias, RMSE or coverage.
  double null_value = 0.0;        ///< Rejections of this hypothesis are counted.
};

/// A replicate gives this for each quantity. The interval and the test are the normal ones, unless they are given.
struct Estimate {
  double value = 0.0;
  std::optional<double> standard_error{};
  std::optional<Interval> interval{};
  std::optional<double> p_value{};
};

/// A replicate fails if it throws, or gives an estimate that is not finite.
struct ReplicateFailure {
  Index replicate = 0;
  std::string message{};
};

/// A figure comes with its Monte Carlo standard error. Both are NaN if what it needs was not given.
struct MonteCarloFigure {
  double value = detail::nan;
  double error = detail::nan;
};

struct Performance {
  MonteCarloFigure mean{};
  double standard_deviation = detail::nan;
  double mean_standard_error = detail::nan;  ///< It should be close to standard_deviation.
  MonteCarloFigure bias{};
  MonteCarloFigure rmse{};
  MonteCarloFigure coverage{};   ///< It counts the replicates that gave an interval or a standard error.
  MonteCarloFigure rejection{};  ///< It counts the replicates that gave a p-value or a standard error.
};

namespace detail {

/// An outcome holds fields_per_estimate numbers for each estimate, with NaN for an absent one, or else why it failed.
struct Outcome {
  Index replicate = 0;
  std::vector<double> fields{};
  std::optional<std::string> failure{};

  [[nodiscard]] bool finished() const { return failure || !fields.empty(); }
};

enum class Field { Value, StandardError, Lower, Upper, PValue };
inline constexpr Index fields_per_estimate = 5;

}  // namespace detail

class StudyResult {
 public:
  /// Only the library calls this constructor.
  StudyResult(std::vector<Quantity> quantities, double level, const std::vector<detail::Outcome>& outcomes,
              std::vector<std::string> warnings);

  [[nodiscard]] const std::vector<Quantity>& quantities() const { return quantities_; }
  [[nodiscard]] double level() const { return level_; }
  /// Returns the numbers of the replicates that succeeded, in ascending order.
  [[nodiscard]] const std::vector<Index>& successes() const { return successes_; }
  [[nodiscard]] const std::vector<ReplicateFailure>& failures() const { return failures_; }
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

  /// Returns a row for each success and a column for each quantity.
  [[nodiscard]] Eigen::MatrixXd estimates() const;
  [[nodiscard]] Performance performance(std::string_view quantity) const;

  /// Returns a row for each quantity, with its truth and its performance.
  [[nodiscard]] Table to_table() const;
  /// Returns a row for each replicate and quantity. The columns are replicate, quantity, estimate, standard_error,
  /// lower, upper, p_value, and failure, which holds the message of a replicate that failed.
  [[nodiscard]] Table replicate_table() const;

 private:
  [[nodiscard]] detail::VectorView field(Index quantity, detail::Field which) const;

  std::vector<Quantity> quantities_;
  double level_;
  std::vector<Index> successes_;
  Eigen::MatrixXd fields_;  // It has a row for each success.
  std::vector<ReplicateFailure> failures_;
  std::vector<std::string> warnings_;
};

}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/simulate/impl/study_result.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
