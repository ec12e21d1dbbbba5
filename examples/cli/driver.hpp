/// The program reads and writes the formats of GIS programs through GDAL, if it was built with it.
#pragma once

#include <spatialfit/io/format_driver.hpp>

namespace cli {

/// Returns the driver for GDAL, or the one that only says what is lacking.
[[nodiscard]] const spatialfit::FormatDriver& driver();

}  // namespace cli
