/// These maps show the predictions of a spatial generalised linear model. diagnostic_plots() takes its fit.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <concepts>
#include <optional>
#include <string>
#include <vector>

#include <spatialfit/latent/prediction.hpp>
#include <spatialfit/report/maps.hpp>

namespace spatialfit {

/// Sites, Polygons and Features can be mapped.
template <class Places>
concept Mappable = requires(const Places& places, const Eigen::VectorXd& values) {
  { map_plot(places, values) } -> std::same_as<Plot>;
};

/// Maps the predicted mean of the response at the targets. Beside it goes the probability that the mean exceeds the
/// threshold or, without a threshold, any standard error.
template <Mappable Places>
[[nodiscard]] Plot response_plot(const Places& targets, const GlmPrediction& prediction,
                                 std::optional<double> threshold = {}, MapOptions options = {}) {
  if (options.plot.title.empty()) options.plot.title = "Predicted mean";
  Plot mean = map_plot(targets, prediction.response(), options);
  if (!threshold && prediction.link.standard_error.size() == 0) return mean;
  options.plot.title = threshold ? detail::message("Probability above ", *threshold) : "Standard error";
  options.diverging = false;
  const Eigen::VectorXd values = threshold ? prediction.exceedance(*threshold) : prediction.response_standard_error();
  return panels({mean, map_plot(targets, values, options)});
}

}  // namespace spatialfit

#include <spatialfit/core/detail/epilogue.hpp>
