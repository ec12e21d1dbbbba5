/// The global maximum of a likelihood in one parameter whose only costly part is log|I - rho W|, from few
/// factorisations. The code calls the parameter rho, although it may be a lambda.
///
/// 1. The likelihood is scanned with the series in place of the log-determinant, and each peak that could be the
///    highest is kept.
/// 2. Four exact log-determinants around a peak correct the series by a polynomial, and the corrected likelihood is
///    maximised. Nodes are added until the estimated errors in rho and in the curvature are negligible.
/// 3. A peak near or beyond the radius of the series is first located by Brent's method on exact values.
///
/// With eigenvalues or a table the exact log-determinant is cheap, and Newton's method on it replaces the corrections.
/// An optimizer of the caller's own replaces the whole search. The callback sees every exact evaluation.
#pragma once

#include <spatialfit/areal/detail/ml/search.hpp>

namespace spatialfit::detail {

[[nodiscard]] ArealMaximum profile_search(const ConcentratedLikelihood& likelihood, const SearchRequest& request);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/areal/detail/ml/profile_search.ipp>
#endif
