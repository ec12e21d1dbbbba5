/// How a geostatistical fit and its predictions cope with many sites. An exact dense fit takes O(n^3) time and O(n^2)
/// memory; the approximations take O(n) of both, apart from a neighbour search in O(n log n).
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include <spatialfit/core/random.hpp>
#include <spatialfit/core/types.hpp>

namespace spatialfit {

/// Up to this many observed rows, the default fit and the default kriging are exact.
inline constexpr Index exact_limit = 5000;

/// Fits exactly up to exact_limit rows, and above that chooses the approximation that suits the model. The fit says
/// which.
struct Automatic {};

/// Uses the exact likelihood at any size. The factorisation is sparse if the covariance has compact support and few
/// pairs lie within the range, and otherwise dense. A fit that cannot be held in memory is refused.
struct Exact {};

/// The rows are put in max-min order, and each is conditioned on its nearest earlier rows in place of all of them.
/// With n - 1 neighbours this is exact. Vecchia (1988); Guinness (2018).
struct Vecchia {
  Index neighbours = 30;              ///< Each row is conditioned on this many earlier rows.
  std::uint64_t seed = default_seed;  ///< Breaks ties in the ordering, as on a grid.
  /// Whether a fit first collapses repeated sites to their means, and estimates group effects from all rows. Both steps
  /// are exact, and the automatic choice takes them.
  bool pooled = false;
};

/// How rows are divided into local blocks.
enum class BlockMethod {
  KMeans,  ///< The blocks are compact clusters of the sites.
  Random,  ///< The blocks ignore location, and their sizes differ by one at most.
};

/// The covariance V of the coefficients in a fit by local blocks. B is the block-diagonal part of the covariance S,
/// V0 = (X' B^-1 X)^-1, and block b of G alone gives the coefficients beta_b with covariance V_b.
enum class VarianceAdjustment {
  None,         ///< V0, which is too small when blocks are correlated.
  Theoretical,  ///< V0 X' B^-1 S B^-1 X V0, the true covariance of the estimator under the model.
  Pooled,       ///< sum V_b / G^2.
  Empirical,    ///< sum (beta_b - beta)(beta_b - beta)' / (G (G - 1)).
};

/// The rows are split into blocks that the likelihood treats as independent.
/// The blocks come from `column` or `index` if one is given, and else from `method`.
struct LocalBlocks {
  Index size = 100;                          ///< Makes ceil(n / size) blocks.
  std::optional<Index> count{};              ///< The number of blocks, in place of `size`.
  BlockMethod method = BlockMethod::KMeans;  ///< How the blocks are made if no labels are given.
  std::string column{};                      ///< A column of the design's table whose labels are the blocks.
  std::vector<Index> index{};                ///< A label for each row of the data, rows without a response included.
  VarianceAdjustment adjustment = VarianceAdjustment::Theoretical;  ///< How the coefficients' covariance is corrected.
  std::uint64_t seed = default_seed;                                ///< Seeds the random choices of `method`.
};

/// The treatment of the covariance matrix in a fit or a draw.
using Approximation = std::variant<Automatic, Exact, Vecchia, LocalBlocks>;

/// How the observed rows are chosen from which a target is kriged.
enum class NeighbourRule {
  Automatic,   ///< The cheapest rule that is about as good as All, given the rows and the targets.
  All,         ///< Every observed row.
  Distance,    ///< The nearest rows, as the fitted anisotropy measures distance.
  Covariance,  ///< The rows that have the largest covariance with the target.
  /// Every observed row, through Vecchia's approximation of the field at the sites and the targets together.
  Joint,
};

/// The observed rows from which a target is kriged, chosen among those of its partition.
struct Neighbourhood {
  NeighbourRule rule = NeighbourRule::Automatic;  ///< How the rows are chosen.
  Index size = 50;                                ///< The number of rows, or for Joint the neighbours of each point.
};

}  // namespace spatialfit

#include <spatialfit/core/detail/epilogue.hpp>
