#include <algorithm>
#include <vector>

#include "covariance_options.hpp"
#include "input.hpp"

namespace cli {
namespace {

/// CLI11 runs the callbacks in the order of the options here, so the later ones find the column.
void add_time_options(CLI::App& app, sf::TimeModel& time) {
  const auto set_column = [&time](const std::string& column) { time = sf::Separable{column}; };
  CLI::Option* timed = app.add_option_function<std::string>(
                              "--time", set_column, "The numeric column of times, for a covariance in space and time")
                           ->type_name("COLUMN");
  const auto set_kind = [&time](const std::string& kind) {
    if (kind == "metric") time = sf::MetricTime{time.column()};
  };
  app.add_option_function<std::string>("--space-time", set_kind, "How time enters: separable (default), metric")
      ->check(CLI::IsMember({"separable", "metric"}).description(""))
      ->type_name("WORD")
      ->needs(timed);
  const auto set_function = [&time](const std::string& name) {
    if (time.is_metric())
      throw CLI::ValidationError("--time-covariance", "a metric model has one function for space and time");
    try {
      time = sf::Separable{time.column(), sf::covariance_named(name)};
    } catch (const sf::Error& error) {
      throw CLI::ValidationError("--time-covariance", sf::printable(error.what()));
    }
  };
  app.add_option_function<std::string>("--time-covariance", set_function,
                                       "The separable correlation in time: exponential (default), ...")
      ->type_name("NAME")
      ->needs(timed);
}

}  // namespace

void add_parameters(CLI::App& app, const std::string& name, sf::CovarianceValues& values, const std::string& help) {
  const auto assign = [&values, name](const std::vector<std::string>& items) {
    for (const std::string& item : items) {
      const std::string key = item.substr(0, item.find('='));
      const std::optional<double> value = sf::to_number(item.substr(std::min(key.size() + 1, item.size())));
      if (!value) throw CLI::ValidationError(name, quote(item) + " is not NAME=NUMBER");
      try {
        values.set(key, *value);
      } catch (const sf::Error& error) {
        throw CLI::ValidationError(name, sf::printable(error.what()));
      }
    }
  };
  app.add_option_function<std::vector<std::string>>(name, assign, help)->delimiter(',')->type_name("NAME=NUMBER");
}

void add_axis_options(CLI::App& app, bool& horizontal_anisotropy, sf::TimeModel& time) {
  app.add_flag("--horizontal-anisotropy", horizontal_anisotropy,
               "Estimate a rotation and an axis ratio of the first two of three coordinates");
  add_time_options(app, time);
}

void add_richer_covariance_options(CLI::App& app, sf::GeostatOptions& options) {
  add_axis_options(app, options.horizontal_anisotropy, options.time);
  app.add_option("--precision", options.precision, "Weights: a row's nugget is divided by this")->type_name("COLUMN");
  app.add_option("--error-variance", options.error_variance, "Known variances, added to each row's nugget")
      ->type_name("COLUMN");
  add_missing_option(app, options.missing);
}

}  // namespace cli
