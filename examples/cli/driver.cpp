#ifdef SPATIALFIT_WITH_GDAL
#include <spatialfit/io/gdal.hpp>
#endif

#include "driver.hpp"

namespace cli {

const spatialfit::FormatDriver& driver() {
#ifdef SPATIALFIT_WITH_GDAL
  static const spatialfit::Gdal chosen;
#else
  static const spatialfit::FormatDriver chosen;
#endif
  return chosen;
}

}  // namespace cli
