/// The whole library, apart from <spatialfit/simulate/mpi.hpp>, which needs MPI.
#pragma once

#include <spatialfit/core/config.hpp>
#include <spatialfit/core/error.hpp>
#include <spatialfit/core/progress.hpp>
#include <spatialfit/core/random.hpp>
#include <spatialfit/core/types.hpp>
#include <spatialfit/data/column.hpp>
#include <spatialfit/data/design.hpp>
#include <spatialfit/data/table.hpp>
#include <spatialfit/geometry/distance.hpp>
#include <spatialfit/geometry/sites.hpp>
#include <spatialfit/geostat/approximation.hpp>
#include <spatialfit/inference/coefficient_table.hpp>
#include <spatialfit/inference/distributions.hpp>
#include <spatialfit/inference/likelihood.hpp>
#include <spatialfit/inference/test_result.hpp>
#include <spatialfit/io/csv.hpp>
#include <spatialfit/optimize/brent.hpp>
#include <spatialfit/optimize/search.hpp>
#include <spatialfit/weights/grid.hpp>
#include <spatialfit/weights/neighbours.hpp>
#include <spatialfit/weights/style.hpp>
#include <spatialfit/weights/symmetric_form.hpp>
#include <spatialfit/weights/weight_matrix.hpp>
