/// The commands for areal data share these options, and this way of reading them.
#pragma once

#include <optional>
#include <string>

#include <spatialfit/areal/options.hpp>
#include <spatialfit/report/areal_text.hpp>

#include "command.hpp"
#include "inference_input.hpp"

namespace cli {

enum class JacobianMethod { Automatic, Eigenvalues, Cholesky, Lu };

struct ArealArguments {
  sf::ArealOptions options;
  JacobianMethod jacobian = JacobianMethod::Automatic;
  InferenceArguments inference;
  std::string precision_column;
  std::string variance_column;
  bool predict_missing = false;
  bool marginal = false;
};

/// Begins the group "Model" with --missing and --durbin, which suit every estimator.
void add_regressor_options(CLI::App& app, ArealArguments& areal);

/// Adds those, and the options that every areal model with a likelihood has.
void add_areal_options(CLI::App& app, ArealArguments& areal);

/// It holds the data, the weights and the options of an areal command, row for row.
struct ArealInput {
  ArealInput(const Arguments& arguments, const ArealArguments& areal, Report& report);

  /// Returns the complete rows, without those that the weights drop.
  [[nodiscard]] std::vector<sf::Index> usable_rows() const;

  sf::ArealOptions options;
  Input input;
  WeightsInput links;
  sf::Design design;
  std::vector<sf::Weights> matrices;   ///< There is one for each --weights.
  std::optional<sf::Weights> weights;  ///< It is the first of them.
  JacobianMethod method;
};

/// Returns the rows of the data that fitted() runs over, with their values.
template <sf::Summarisable Fit>
[[nodiscard]] sf::Table fitted_rows(const ArealInput& data, const Fit& fit) {
  const sf::Table rows = data.options.missing == sf::Missing::Exclude ? data.input.table() : fit.design().data();
  return joined(rows,
                sf::Table{}.add("trend", fit.trend()).add("fitted", fit.fitted()).add("residual", fit.residuals()));
}

/// Reports the impacts by column if the model `spills_over`, and those by variable if they are asked for or the former
/// mislead. The fit stands even if some change of a variable leads to a level that it has no coefficient for.
template <sf::Summarisable Fit>
void report_impacts(const Fit& fit, bool spills_over, bool marginal, Report& report) {
  const auto show = [&](const char* name, const char* heading, const sf::Impacts& impacts) {
    report.text() << heading << impacts;
    report.table(name, impacts.to_table());
    report.warn(impacts.warnings, true);
  };
  if (spills_over && fit.has_covariance()) {
    const sf::Impacts impacts = fit.impacts();
    show("impacts", "", impacts);
    marginal = marginal || !impacts.warnings.empty();
  }
  if (!marginal) return;
  try {
    show("marginal_impacts",
         "\nMarginal impacts, which are the average effects of each variable through all its terms:\n",
         fit.marginal_impacts());
  } catch (const sf::Error& error) {
    report.warn({std::string{"there are no marginal impacts: "} + error.what()}, false);
  }
}

}  // namespace cli
