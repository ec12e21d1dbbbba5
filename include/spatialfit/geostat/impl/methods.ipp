#pragma once

#include <spatialfit/geostat/detail/dense_solver.hpp>
#include <spatialfit/geostat/detail/methods.hpp>

namespace spatialfit::detail {

SPATIALFIT_INLINE std::shared_ptr<const CovarianceSolver> make_solver(
    const std::shared_ptr<const GeostatProblem>& problem) {
  return std::make_shared<const DenseSolver>(problem);
}

}  // namespace spatialfit::detail
