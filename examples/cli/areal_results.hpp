/// These results of an areal fit are reported on request, since each costs further work.
#pragma once

#include <optional>

#include <spatialfit/areal/fit.hpp>
#include <spatialfit/simulate/study.hpp>

#include "output.hpp"

namespace cli {

struct ResultArguments {
  std::optional<double> level;  ///< It asks for confidence intervals.
  std::optional<sf::BreuschPagan> breusch_pagan;
  bool drop_one = false;
  bool cross_validate = false;
  std::optional<sf::Index> replicates;  ///< It asks for the bootstrap.
  std::uint64_t seed = sf::default_seed;
};

void add_result_options(CLI::App& app, ResultArguments& results);

void report_results(const ResultArguments& results, const sf::ArealFit& fit, Report& report);

}  // namespace cli
