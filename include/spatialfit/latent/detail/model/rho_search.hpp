/// The search for the parameters of an areal field. The profile in rho may peak on either side of 0, where the field
/// becomes a second nugget, so it is scanned before the local searches.
#pragma once

#include <array>
#include <span>
#include <vector>

#include <spatialfit/geostat/detail/search/multistart.hpp>
#include <spatialfit/geostat/detail/search/tuning.hpp>
#include <spatialfit/latent/detail/model/parameters.hpp>
#include <spatialfit/optimize/detail/scan.hpp>

namespace spatialfit::detail {
namespace rho_search {

/// The scan takes rho at these shares of the ends of its interval, with a negative share for the lower end. They crowd
/// toward the ends, as the reach of the field does.
inline constexpr std::array<double, 6> scanned{0.995, 0.9, 0.5, -0.5, -0.9, -0.995};
/// Many rows make the profile regular and its points dear, so the scan only chooses the sign.
inline constexpr std::array<double, 2> scanned_many_rows{0.9, -0.9};

/// Gives the free variances equal shares, and puts a free rho at a share of an end.
inline Theta neutral_start(const LatentParameters& parameters, const CovarianceModel& model, const DataScales& scales,
                           double share) {
  Theta theta = model.theta();
  for (const Index k : model.free_variances()) theta[k] = 0.5 * scales.variance / scales.weights[k];
  const Interval ends = parameters.feasible;
  if (model.is_free(parameters.rho))
    theta[parameters.rho] = parameters.odds(share * (share > 0.0 ? ends.upper : -ends.lower));
  return theta;
}

inline Candidates peaks(const LatentParameters& parameters, LocalSearch& search) {
  const CovarianceModel& model = search.model();
  Candidates profile;
  for (const double share : search.scales().rows <= exact_limit ? std::span<const double>{scanned} : scanned_many_rows)
    profile.push_back(
        search.rough_minimum(neutral_start(parameters, model, search.scales(), share), model.free_variances()));
  Candidates minima;
  for (const Index i : local_minima(values_of(profile))) minima.push_back(profile[i]);
  return best_few(minima, search_tuning::scan_starts, search_tuning::margin);
}

}  // namespace rho_search

/// `model` is on the scale of the search.
[[nodiscard]] inline CovarianceSearch search_areal_field(const LatentParameters& parameters,
                                                         const CovarianceModel& model, const DataScales& scales,
                                                         Objective& objective, const CovarianceSearchOptions& options,
                                                         const ProgressCallback& progress) {
  ProgressCounter counter{progress, "fitting"};
  LocalSearch search{model, scales, objective, options.tolerance, options.max_evaluations, counter};
  const std::vector<Index> free = model.free();
  Candidates starts =
      options.scan && model.is_free(parameters.rho) ? rho_search::peaks(parameters, search) : Candidates{};
  Theta given = rho_search::neutral_start(parameters, model, scales, rho_search::scanned_many_rows.front());
  bool started = starts.empty();
  for (const Index k : free) {
    if (model.parameter(k).status != ParameterStatus::Started) continue;
    given[k] = model.theta()[k];
    started = true;
  }
  if (started) starts.push_back({given});

  Candidate best{given};
  for (const Candidate& start : starts) {
    const Candidate end = free.empty() ? search.probe(start.theta) : search.minimum(start.theta, free);
    if (end.value < best.value) best = end;
  }
  return {best, search.evaluations(), search.evaluations()};
}

}  // namespace spatialfit::detail
