#include <algorithm>
#include <cmath>

#include <spatialfit/weights/matching.hpp>

#include "areal_input.hpp"

namespace cli {
namespace {

void add_search_options(CLI::App& app, sf::ArealOptions& options) {
  app.option_defaults()->group("Search");
  const auto interval = [&options](const std::vector<double>& ends) { options.search.interval = {ends[0], ends[1]}; };
  app.add_option_function<std::vector<double>>("--interval", interval,
                                               "Where to look for rho or lambda, as --interval=-1,1")
      ->expected(2)
      ->delimiter(',')
      ->type_name("LOW,HIGH");
  app.add_option("--start", options.search.start, "A first guess of it");
  app.add_option("--tolerance", options.search.tolerance, "Stop once it is known this closely")->capture_default_str();
  app.add_option("--max-evaluations", options.search.max_evaluations, "Or after so many steps")->capture_default_str();
  app.option_defaults()->group("Model");
}

sf::ArealOptions with_missing_allowed(sf::ArealOptions options, bool allowed) {
  if (allowed && options.missing == sf::Missing::Fail) options.missing = sf::Missing::Omit;
  return options;
}

/// Returns the rows that a fit will drop for a missing value, ascending.
std::vector<sf::Index> rows_to_drop(const sf::Design& design, const sf::ArealOptions& options) {
  if (options.missing == sf::Missing::Fail) return {};
  std::vector<sf::Index> rows = design.incomplete_rows();
  for (const Eigen::VectorXd* weights : {&options.precision_weights, &options.variance_weights}) {
    for (sf::Index row = 0; row < weights->size(); ++row) {
      if (std::isnan((*weights)[row])) rows.push_back(row);
    }
  }
  std::sort(rows.begin(), rows.end());
  return rows;
}

}  // namespace

void add_regressor_options(CLI::App& app, ArealArguments& areal) {
  add_missing_option(app, areal.options.missing);
  const auto durbin = [&areal](std::vector<std::string> terms) {
    std::erase(terms, "");
    areal.options.durbin = terms.empty() ? sf::Durbin{true} : sf::Durbin{terms};
  };
  app.add_option_function<std::vector<std::string>>("--durbin", durbin,
                                                    "Add the lags of these terms, as in 'x + log(z)', or of all")
      ->expected(0, -1)
      ->type_name("[TERMS]");
}

void add_areal_options(CLI::App& app, ArealArguments& areal) {
  add_regressor_options(app, areal);
  app.add_option("--absorb", areal.options.absorb, "Give each value of this column an effect, without dummies")
      ->type_name("COLUMN");
  add_choice(app, "--method", areal.jacobian,
             {{"auto", JacobianMethod::Automatic},
              {"eigen", JacobianMethod::Eigenvalues},
              {"cholesky", JacobianMethod::Cholesky},
              {"lu", JacobianMethod::Lu}},
             "For the log-determinant");
  CLI::Option* const precision =
      app.add_option("--precision", areal.precision_column, "Case weights: a row's variance is sigma^2 over this")
          ->type_name("COLUMN");
  app.add_option("--variance", areal.variance_column, "Case weights: a row's variance is sigma^2 times this")
      ->type_name("COLUMN")
      ->excludes(precision);
  add_choice(app, "--information", areal.options.information,
             {{"expected", sf::Information::Expected},
              {"observed", sf::Information::Observed},
              {"observed-fixed-variance", sf::Information::ObservedFixedVariance}},
             "For the standard errors of lag");
  app.add_flag_callback(
      "--no-standard-errors", [&areal] { areal.options.covariance = false; }, "Compute the estimates alone");
  app.add_option("--rank-tolerance", areal.options.rank_tolerance,
                 "A column is collinear if less than this share of it is new")
      ->capture_default_str();
  add_search_options(app, areal.options);
}

ArealInput::ArealInput(const Arguments& arguments, const ArealArguments& areal, Report& report)
    : options{with_missing_allowed(areal.options, areal.predict_missing)},
      input{arguments.data.path, arguments.data},
      links{arguments.weights, input, options.missing, report},
      design{arguments.data.formula, input.table()},
      method{areal.jacobian} {
  options.inference = build_inference(areal.inference, input);
  const std::string& precision = areal.precision_column;
  if (!precision.empty()) options.precision_weights = input.table().numbers(precision);
  if (!areal.variance_column.empty()) options.variance_weights = input.table().numbers(areal.variance_column);
  matrices = links.weights(rows_to_drop(design, options), report);
  if (!matrices.empty()) weights = matrices.front();

  const bool uses_sites = links.uses_sites() || options.inference.type() == sf::Inference::Type::Hac ||
                          !arguments.output.file.empty() || !arguments.output.plot.empty();
  if (!uses_sites && !arguments.data.coordinates.empty())
    report.no_effect("--coords", "nothing here measures a distance");
  if (!uses_sites && arguments.data.sphere) report.no_effect("--sphere", "nothing here measures a distance");
}

std::vector<sf::Index> ArealInput::usable_rows() const { return sf::usable_rows(matrices, design.complete_rows()); }

}  // namespace cli
