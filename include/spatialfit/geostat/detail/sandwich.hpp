/// U'S U for the covariance matrix S of the observed rows and a few columns U, without holding S. The nugget and the
/// random effects take O(n) time. The field takes a covariance for each pair that is correlated beyond rounding.
#pragma once

#include <spatialfit/geostat/detail/problem.hpp>

namespace spatialfit::detail {

/// With more rows, Vecchia's approximation stands in for the field and the nugget, which takes O(n) time.
inline constexpr Index exact_sandwich_limit = 200'000;

[[nodiscard]] Eigen::MatrixXd covariance_sandwich(const GeostatProblem& problem, const CovarianceParameters& parameters,
                                                  MatrixRef u, bool exact);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/sandwich.ipp>
#endif
