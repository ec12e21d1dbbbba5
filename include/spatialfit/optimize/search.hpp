/// What a search is told, and what it reports.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <concepts>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <spatialfit/core/detail/check.hpp>

namespace spatialfit {

/// One evaluation of the function that is being maximised.
struct Evaluation {
  std::span<const double> parameters{};  ///< They are valid during the callback only.
  double value = 0.0;                    ///< In a fit, this is the log-likelihood.
};

/// The settings of a search in one variable.
struct SearchOptions {
  std::optional<Interval> interval{};  ///< The search keeps to it, ends included, or else to what is feasible.
  std::optional<double> start{};       ///< A first guess changes the path, but not the result.
  double tolerance = 1.5e-8;           ///< The search stops once the parameter is known this closely (absolute).
  int max_evaluations = 200;           ///< On reaching it the search ends with Termination::EvaluationLimit.
  std::function<void(const Evaluation&)> callback{};  ///< It is called after each evaluation.
};

/// Why a search stopped.
enum class Termination {
  Converged,
  EvaluationLimit,
  NoProgress,  ///< No step improved the value, although the test of convergence was not met.
  NotNeeded,   ///< There was nothing to estimate.
};

[[nodiscard]] constexpr std::string_view to_string(Termination termination) {
  switch (termination) {
    case Termination::Converged:
      return "converged";
    case Termination::EvaluationLimit:
      return "stopped at the evaluation limit";
    case Termination::NoProgress:
      return "stopped without further progress";
    case Termination::NotNeeded:
      break;
  }
  return "no search needed";
}

/// How a search ended, and what it cost.
struct SearchSummary {
  Termination termination = Termination::NotNeeded;
  int evaluations = 0;
  int factorisations = 0;               ///< It counts the numeric factorisations of an n x n matrix.
  bool at_boundary = false;             ///< It tells whether any estimate lies on a bound.
  std::vector<std::string> on_bound{};  ///< It names the estimates that lie on a bound.

  [[nodiscard]] bool converged() const {
    return termination == Termination::Converged || termination == Termination::NotNeeded;
  }
};

using ScalarFunction = std::function<double(double)>;

/// The best point that a search in one variable found.
struct ScalarOptimum {
  double argument = 0.0;
  double value = 0.0;
  SearchSummary summary{};
};

/// maximize(f, interval, options) finds a maximum of f on the closed interval, which overrides options.interval.
/// f may be NaN or -infinity in places; those count as worse than any number.
template <class O>
concept ScalarOptimizer = requires(const O& optimizer, const ScalarFunction& f, Interval interval,
                                   const SearchOptions& options) {
  { optimizer.maximize(f, interval, options) } -> std::convertible_to<ScalarOptimum>;
};

namespace detail {

inline void check_search_options(std::string_view where, const SearchOptions& options) {
  if (options.interval) {
    check_finite(where, "search.interval.lower", options.interval->lower);
    check_positive(where, "the width of search.interval", options.interval->width());
  }
  if (options.start) check_finite(where, "search.start", *options.start);
  check_positive(where, "search.tolerance", options.tolerance);
  check_at_least(where, "search.max_evaluations", options.max_evaluations, 1);
}

}  // namespace detail
}  // namespace spatialfit

#include <spatialfit/core/detail/epilogue.hpp>
