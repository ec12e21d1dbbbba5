/// U'S U for the covariance matrix S of some rows and a few columns U, without holding S. The noise and the random
/// terms take O(n) time. The fields take a covariance for each pair that is correlated beyond rounding.
#pragma once

#include <spatialfit/core/progress.hpp>
#include <spatialfit/covariance/detail/model.hpp>

namespace spatialfit::detail {

/// Above this many rows the pairs are too many to visit, and a fit does not ask for the exact form.
inline constexpr Index exact_sandwich_limit = 200'000;

/// Unless `exact`, Vecchia's approximation replaces the fields and the noise, which takes O(n) time.
[[nodiscard]] Eigen::MatrixXd covariance_quadratic_form(const CovarianceRows& rows, const CovarianceModel& model,
                                                        MatrixView u, bool exact,
                                                        const ProgressCallback& progress = {});

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/inference/quadratic_form.ipp>
#endif
