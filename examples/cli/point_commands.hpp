/// These commands are for point data.
#pragma once

#include "output.hpp"

namespace cli {

void run_geostat(const Arguments& arguments, Report& report);
void run_semivariogram(const Arguments& arguments, Report& report);

}  // namespace cli
