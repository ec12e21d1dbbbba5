/// Counter-based random numbers: block i of stream s under seed k is Philox4x32-10(counter = (i, s), key = k), so
/// streams are independent, cost nothing to start, and are the same on every platform. No std:: distribution is used,
/// as their output differs between standard libraries. Salmon, Moraes, Dror and Shaw (2011), SC11.
#pragma once

#include <spatialfit/core/detail/prologue.hpp>

#include <array>
#include <concepts>
#include <cstdint>
#include <optional>
#include <random>
#include <vector>

#include <spatialfit/core/types.hpp>

namespace spatialfit {

/// The seed of everything random for which the caller gives none.
inline constexpr std::uint64_t default_seed = 1;

/// A generator may be a RandomStream, a standard engine such as std::mt19937, or the caller's own.
template <class G>
concept RandomGenerator = std::uniform_random_bit_generator<G>;

/// One of the 2^64 independent streams of random numbers that a seed has.
class RandomStream {
 public:
  using result_type = std::uint64_t;

  explicit RandomStream(std::uint64_t seed = default_seed, std::uint64_t stream = 0) : seed_{seed}, stream_{stream} {}

  [[nodiscard]] static constexpr result_type min() { return 0; }
  [[nodiscard]] static constexpr result_type max() { return ~result_type{0}; }

  /// Draws 64 random bits.
  result_type operator()();

  /// Draws uniformly from (0, 1), and never returns an end.
  double uniform();
  /// Draws uniformly from 0, ..., count - 1, without bias.
  Index below(Index count);
  /// Draws from the standard normal distribution.
  double normal();

  /// Calls uniform() for each entry.
  Eigen::VectorXd uniform_vector(Index size);
  /// Calls normal() for each entry.
  Eigen::VectorXd normal_vector(Index size);
  /// Calls normal() for each entry, column by column.
  Eigen::MatrixXd normal_matrix(Index rows, Index columns);
  /// Returns 0, ..., size - 1 in random order.
  std::vector<Index> permutation(Index size);

 private:
  std::uint64_t seed_;
  std::uint64_t stream_;
  std::uint64_t position_ = 0;  // It counts 64-bit words, of which a block has two.
  std::uint64_t second_word_ = 0;
  std::optional<double> second_normal_;
};
static_assert(RandomGenerator<RandomStream>);

namespace detail {

[[nodiscard]] std::array<std::uint32_t, 4> philox(std::array<std::uint32_t, 4> counter, std::uint64_t key);

/// Lets plain code serve any generator: `auto&& stream = as_stream(generator)` is the generator itself if it is a
/// RandomStream, and otherwise a new stream keyed by four of its draws.
template <RandomGenerator G>
[[nodiscard]] decltype(auto) as_stream(G& generator) {
  if constexpr (std::same_as<G, RandomStream>) {
    return generator;
  } else {
    const auto word = [&generator] {
      const auto high = static_cast<std::uint64_t>(generator());
      return (high << 32U | high >> 32U) ^ static_cast<std::uint64_t>(generator());
    };
    return RandomStream{word(), word()};
  }
}

}  // namespace detail
}  // namespace spatialfit

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/core/impl/random.ipp>
#endif

#include <spatialfit/core/detail/epilogue.hpp>
