#include <cmath>
#include <limits>

#include <spatialfit/report/inference_text.hpp>
#include <spatialfit/report/study_text.hpp>
#include <spatialfit/simulate/bootstrap.hpp>

#include "areal_results.hpp"

namespace cli {
namespace {

void show_table(const std::string& name, const std::string& title, const sf::Table& table, Report& report) {
  report.text() << '\n' << title << ":\n" << table;
  report.table(name, table);
}

/// Returns Wald intervals for all estimates, and profile-likelihood intervals for the spatial parameters.
sf::Table interval_table(const sf::ArealFit& fit, double level) {
  const Eigen::MatrixXd wald = fit.confidence_intervals(level);
  std::vector<std::string> names = fit.coefficient_names();
  std::vector<double> lower(names.size(), std::numeric_limits<double>::quiet_NaN());
  std::vector<double> upper = lower;
  for (sf::Index k = 0; k < std::ssize(fit.spatial_names()); ++k) {
    const sf::Interval profile = fit.profile_interval(level, k);
    names.push_back(fit.spatial_names()[k]);
    lower.push_back(profile.lower);
    upper.push_back(profile.upper);
  }
  sf::Table table;
  table.add("term", names).add("lower", wald.col(0)).add("upper", wald.col(1));
  return fit.spatial_names().empty() ? table : table.add("profile_lower", lower).add("profile_upper", upper);
}

/// Returns how well each row is predicted from all the others, and how often its 95% interval holds it.
sf::Table leave_one_out_table(const sf::ArealFit& fit) {
  const sf::ArealPrediction prediction = fit.leave_one_out();
  const Eigen::MatrixXd intervals = prediction.intervals();
  const Eigen::VectorXd y = fit.design().response();
  const auto n = static_cast<double>(y.size());
  double bias = 0.0;
  double squared = 0.0;
  double covered = 0.0;
  for (sf::Index i = 0; i < y.size(); ++i) {
    const double error = y[i] - prediction.mean[i];
    bias += error / n;
    squared += error * error / n;
    covered += intervals(i, 0) <= y[i] && y[i] <= intervals(i, 1) ? 1.0 : 0.0;
  }
  return sf::Table{}
      .add("bias", std::vector{bias})
      .add("rmspe", std::vector{std::sqrt(squared)})
      .add("coverage", std::vector{covered / n});
}

}  // namespace

void add_result_options(CLI::App& app, ResultArguments& results) {
  app.option_defaults()->group("Further results");
  app.add_option("--intervals", results.level, "Wald and profile intervals at this level, as 0.95")->type_name("LEVEL");
  add_choice(app, "--breusch-pagan", results.breusch_pagan,
             {{"studentised", sf::BreuschPagan::Studentised}, {"normal", sf::BreuschPagan::Normal}},
             "Test for unequal variances");
  app.add_flag("--drop-one", results.drop_one, "Test each column by fitting the model without it");
  app.add_flag("--cross-validate", results.cross_validate, "Predict each row from all the others");
  CLI::Option* const bootstrap =
      app.add_option("--bootstrap", results.replicates, "Refit this many responses drawn from the fit");
  app.add_option("--seed", results.seed, "The seed of the bootstrap")->needs(bootstrap);
}

void report_results(const ResultArguments& results, const sf::ArealFit& fit, Report& report) {
  if (results.level) show_table("intervals", "Confidence intervals", interval_table(fit, *results.level), report);
  if (results.breusch_pagan) {
    const sf::TestResult test = fit.breusch_pagan_test(*results.breusch_pagan);
    show_table("breusch_pagan", "Unequal variances", test.to_table(), report);
  }
  if (results.drop_one) show_table("drop_one", "Without each column", fit.drop_one().to_table(), report);
  if (results.cross_validate)
    show_table("cross_validation", "Each row predicted from the others", leave_one_out_table(fit), report);
  if (!results.replicates) return;
  ProgressBar bar;
  const sf::Bootstrap resampled = sf::bootstrap(fit, {.replicates = *results.replicates,
                                                      .seed = results.seed,
                                                      .level = results.level.value_or(sf::StudyOptions{}.level),
                                                      .progress = bar.callback()});
  report.text() << '\n' << resampled;
  report.table("bootstrap", resampled.to_table());
  report.warn(resampled.warnings(), true);
}

}  // namespace cli
