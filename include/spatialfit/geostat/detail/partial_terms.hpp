/// For likelihoods that are sums over small independent pieces: blocks, or conditionals.
#pragma once

#include <functional>
#include <optional>

#include <spatialfit/geostat/detail/solver.hpp>

namespace spatialfit::detail {

/// Adds the pieces [begin, end) to `terms`, or returns false if one is not positive definite. Of `cross_slopes` it adds
/// any matrix whose symmetric part is right.
using AddPieces = std::function<bool(Index begin, Index end, GaussianTerms& terms)>;

/// Runs tasks of at least `grain` pieces in parallel, and sums them in a fixed order. Pieces that cover only
/// some rows of `z` may miss a rare level of a factor, so X'B^-1 X then gets a trace of its mean diagonal entry added.
[[nodiscard]] std::optional<GaussianTerms> sum_pieces(Index pieces, Index grain, MatrixRef z, Index parameters,
                                                      const AddPieces& add);

/// How many of the rows a pilot should use: an eighth, but enough for a fair estimate. 0 if a pilot would not pay.
[[nodiscard]] Index pilot_size(Index rows, Index coefficients);

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/partial_terms.ipp>
#endif
