/// The whole library, apart from <spatialfit/simulate/mpi.hpp>, which needs MPI.
#pragma once

// Signed indices address standard containers throughout, as they do Eigen's. Clang counts that under -Wconversion.
#ifdef __clang__
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wsign-conversion"
#endif

#include <spatialfit/areal/dependence.hpp>
#include <spatialfit/areal/fit.hpp>
#include <spatialfit/areal/impacts.hpp>
#include <spatialfit/areal/model_fits.hpp>
#include <spatialfit/areal/models.hpp>
#include <spatialfit/areal/options.hpp>
#include <spatialfit/areal/prediction.hpp>
#include <spatialfit/areal/residual_dependence.hpp>
#include <spatialfit/areal/summary.hpp>
#include <spatialfit/core/config.hpp>
#include <spatialfit/core/error.hpp>
#include <spatialfit/core/progress.hpp>
#include <spatialfit/core/random.hpp>
#include <spatialfit/core/types.hpp>
#include <spatialfit/covariance/correlation.hpp>
#include <spatialfit/covariance/parameters.hpp>
#include <spatialfit/data/column.hpp>
#include <spatialfit/data/design.hpp>
#include <spatialfit/data/table.hpp>
#include <spatialfit/data/term.hpp>
#include <spatialfit/data/words.hpp>
#include <spatialfit/geometry/distance.hpp>
#include <spatialfit/geometry/features.hpp>
#include <spatialfit/geometry/polygons.hpp>
#include <spatialfit/geometry/sites.hpp>
#include <spatialfit/geostat/approximation.hpp>
#include <spatialfit/geostat/comparison.hpp>
#include <spatialfit/geostat/fit.hpp>
#include <spatialfit/geostat/geostat.hpp>
#include <spatialfit/geostat/options.hpp>
#include <spatialfit/geostat/prediction.hpp>
#include <spatialfit/geostat/semivariogram.hpp>
#include <spatialfit/geostat/summary.hpp>
#include <spatialfit/inference/coefficient_table.hpp>
#include <spatialfit/inference/distributions.hpp>
#include <spatialfit/inference/fit_summary.hpp>
#include <spatialfit/inference/likelihood.hpp>
#include <spatialfit/inference/test_result.hpp>
#include <spatialfit/io/csv.hpp>
#include <spatialfit/io/dbf.hpp>
#include <spatialfit/io/gal.hpp>
#include <spatialfit/io/geojson.hpp>
#include <spatialfit/io/gwt.hpp>
#include <spatialfit/io/matrix_market.hpp>
#include <spatialfit/io/shapefile.hpp>
#include <spatialfit/jacobian/jacobians.hpp>
#include <spatialfit/jacobian/log_jacobian.hpp>
#include <spatialfit/linalg/kernels.hpp>
#include <spatialfit/optimize/brent.hpp>
#include <spatialfit/optimize/search.hpp>
#include <spatialfit/report/areal_plots.hpp>
#include <spatialfit/report/areal_text.hpp>
#include <spatialfit/report/dependence_text.hpp>
#include <spatialfit/report/diagnostic_plots.hpp>
#include <spatialfit/report/geostat_plots.hpp>
#include <spatialfit/report/geostat_text.hpp>
#include <spatialfit/report/inference_text.hpp>
#include <spatialfit/report/maps.hpp>
#include <spatialfit/report/plot.hpp>
#include <spatialfit/report/side_by_side.hpp>
#include <spatialfit/report/study_text.hpp>
#include <spatialfit/report/table_formats.hpp>
#include <spatialfit/report/weights_text.hpp>
#include <spatialfit/simulate/areal_generator.hpp>
#include <spatialfit/simulate/bootstrap.hpp>
#include <spatialfit/simulate/conditional_generator.hpp>
#include <spatialfit/simulate/draws.hpp>
#include <spatialfit/simulate/field_generator.hpp>
#include <spatialfit/simulate/power_series.hpp>
#include <spatialfit/simulate/sar_generator.hpp>
#include <spatialfit/simulate/study.hpp>
#include <spatialfit/simulate/study_result.hpp>
#include <spatialfit/simulate/whiten.hpp>
#include <spatialfit/weights/contiguity.hpp>
#include <spatialfit/weights/description.hpp>
#include <spatialfit/weights/graph.hpp>
#include <spatialfit/weights/grid.hpp>
#include <spatialfit/weights/neighbours.hpp>
#include <spatialfit/weights/points.hpp>
#include <spatialfit/weights/spectrum.hpp>
#include <spatialfit/weights/style.hpp>
#include <spatialfit/weights/summary.hpp>
#include <spatialfit/weights/symmetric_form.hpp>
#include <spatialfit/weights/weight_matrix.hpp>

#ifdef __clang__
#pragma clang diagnostic pop
#endif
