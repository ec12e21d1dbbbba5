/// For likelihoods that are sums over small independent pieces: blocks, or conditionals.
#pragma once

#include <functional>
#include <optional>

#include <spatialfit/geostat/detail/solver.hpp>

namespace spatialfit::detail {

/// Adds the pieces [begin, end) to `terms`, or returns false if one is not positive definite. Of `cross_slopes` it adds
/// any matrix whose symmetric part is right.
using AddPieces = std::function<bool(Index begin, Index end, GaussianTerms& terms)>;

/// Runs tasks of at least `grain` pieces in parallel, and sums them in a fixed order.
[[nodiscard]] std::optional<GaussianTerms> sum_pieces(Index pieces, Index grain, Index columns, Index parameters,
                                                      const AddPieces& add);

/// A sample of the rows may miss a rare level of a factor, which makes X'B^-1 X singular. This adds a trace of its mean
/// diagonal entry, and of the derivatives likewise, so that a pilot's likelihood is always defined.
void steady_sample(GaussianTerms& terms);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/impl/partial_terms.ipp>
#endif
