/// What the searches for the maximum of a ConcentratedLikelihood have in common. There are three families:
///
///     profile_search.hpp   one parameter, where only the log-determinant is costly: lag, error and CAR models;
///     scan_search.hpp      one parameter, where the sum of squares is costly too: the moving average;
///     joint_search.hpp     several parameters: SAC, and errors with several matrices.
#pragma once

#include <optional>

#include <spatialfit/areal/detail/ml/concentrated_likelihood.hpp>
#include <spatialfit/areal/detail/ml/optimizer_choice.hpp>

namespace spatialfit::detail {

struct SearchRequest {
  const SearchOptions& options;
  const OptimizerChoice& optimizer;
  bool traces = false;  ///< Whether the traces at the maximum will be wanted.
};

struct ArealMaximum {
  Eigen::VectorXd theta{};
  double log_likelihood = -infinity;
  SearchSummary summary{};       ///< Its factorisations are left to the likelihood's counter.
  std::optional<Jet> log_det{};  ///< What a profile search knows at the maximum, for TraceSource::from_search.
};

/// A search covers the feasible part of the caller's interval, and throws InvalidArgument if there is none.
using ArealSearch = ArealMaximum (*)(const ConcentratedLikelihood&, const SearchRequest&);

/// The search of a model that has no spatial parameter.
[[nodiscard]] inline ArealMaximum without_search(const ConcentratedLikelihood& likelihood,
                                                 const SearchRequest& /*request*/) {
  return {.log_likelihood = likelihood.value({})};
}

/// The caller's interval for a parameter. It bounds rho if the model has it, and otherwise every lambda.
[[nodiscard]] Interval asked_range(const ConcentratedLikelihood& likelihood, const SearchOptions& options,
                                   Index parameter);
/// The closed part of asked_range() that lies in the parameter's region. It is empty if its width is negative.
[[nodiscard]] Interval search_range(const ConcentratedLikelihood& likelihood, const SearchOptions& options,
                                    Index parameter);
/// The ends of search_range() and `count` points between them, which crowd towards the ends as the features of the
/// likelihood do.
[[nodiscard]] Eigen::VectorXd end_to_end_scan(const ConcentratedLikelihood& likelihood, const SearchOptions& options,
                                              Index parameter, Index count);
/// Throws the InvalidArgument that says that the caller's interval holds no feasible value.
[[noreturn]] void refuse_interval(const ConcentratedLikelihood& likelihood, const SearchOptions& options);

/// `count` evenly spaced points from one end of the range to the other.
[[nodiscard]] Eigen::VectorXd evenly_spaced(Interval range, Index count);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/areal/detail/ml/search.ipp>
#endif
