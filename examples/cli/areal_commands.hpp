/// These commands are for areal data.
#pragma once

#include "output.hpp"

namespace cli {

/// Runs any of lag, error, sac, car, sma, slx and ols.
void run_areal_model(const Arguments& arguments, Report& report);
void run_compare(const Arguments& arguments, Report& report);
void run_tests(const Arguments& arguments, Report& report);
void run_weights(const Arguments& arguments, Report& report);

}  // namespace cli
