/// How a geostatistical fit and its predictions cope with many sites. An exact dense fit takes O(n^3) time and O(n^2)
/// memory; the approximations take O(n) of both, apart from a neighbour search in O(n log n).
#pragma once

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

/// Exact up to exact_limit rows, and above that the approximation that suits the model. The fit says which.
struct Automatic {};

/// The exact likelihood at any size: on a sparse factorisation if the covariance has compact support and few pairs lie
/// within the range, and otherwise dense. A fit that cannot be held in memory is refused.
struct Exact {};

/// The rows are put in max-min order, and each is conditioned on its nearest earlier rows in place of all of them.
/// With n - 1 neighbours this is exact. Vecchia (1988); Guinness (2018).
struct Vecchia {
  Index neighbours = 30;
  std::uint64_t seed = default_seed;  ///< Breaks ties in the ordering, as on a grid.
};

enum class BlockMethod {
  KMeans,  ///< Compact clusters of the sites.
  Random,  ///< Sizes that differ by one at most, regardless of location.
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
  Index size = 100;              ///< Makes ceil(n / size) blocks.
  std::optional<Index> count{};  ///< The number of blocks, in place of `size`.
  BlockMethod method = BlockMethod::KMeans;
  std::string column{};        ///< A column of the design's table whose labels are the blocks.
  std::vector<Index> index{};  ///< A label for each row of the data, rows without a response included.
  VarianceAdjustment adjustment = VarianceAdjustment::Theoretical;
  std::uint64_t seed = default_seed;
};

using Approximation = std::variant<Automatic, Exact, Vecchia, LocalBlocks>;

enum class NeighbourRule {
  Automatic,   ///< All up to exact_limit rows, and above that Covariance with random effects and else Distance.
  All,         ///< Every observed row.
  Distance,    ///< The nearest rows, as the fitted anisotropy measures distance.
  Covariance,  ///< The rows that have the largest covariance with the target.
};

/// The observed rows from which a target is kriged, chosen among those of its partition.
struct Neighbourhood {
  NeighbourRule rule = NeighbourRule::Automatic;
  Index size = 50;  ///< How many, unless all are used.
};

}  // namespace spatialfit
