#pragma once

#include <cmath>
#include <utility>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/core/detail/indices.hpp>
#include <spatialfit/core/random.hpp>

namespace spatialfit {
namespace detail {

constexpr std::uint32_t low_half(std::uint64_t word) { return static_cast<std::uint32_t>(word); }
constexpr std::uint32_t high_half(std::uint64_t word) { return static_cast<std::uint32_t>(word >> 32U); }

// The ten rounds, the two multipliers and the two increments of the key are those that define Philox4x32-10.
SPATIALFIT_INLINE std::array<std::uint32_t, 4> philox(std::array<std::uint32_t, 4> counter, std::uint64_t key) {
  std::uint32_t key0 = low_half(key);
  std::uint32_t key1 = high_half(key);
  for (int round = 0; round < 10; ++round) {
    const std::uint64_t first = std::uint64_t{0xD2511F53} * counter[0];
    const std::uint64_t second = std::uint64_t{0xCD9E8D57} * counter[2];
    counter = {high_half(second) ^ counter[1] ^ key0, low_half(second), high_half(first) ^ counter[3] ^ key1,
               low_half(first)};
    key0 += 0x9E3779B9;
    key1 += 0xBB67AE85;
  }
  return counter;
}

}  // namespace detail

SPATIALFIT_INLINE RandomStream::result_type RandomStream::operator()() {
  using detail::high_half, detail::low_half;
  const std::uint64_t block = position_ / 2;
  if (position_++ % 2 == 1) return second_word_;
  const std::array<std::uint32_t, 4> bits =
      detail::philox({low_half(block), high_half(block), low_half(stream_), high_half(stream_)}, seed_);
  second_word_ = std::uint64_t{bits[3]} << 32U | bits[2];
  return std::uint64_t{bits[1]} << 32U | bits[0];
}

SPATIALFIT_INLINE double RandomStream::uniform() { return (static_cast<double>((*this)() >> 12U) + 0.5) * 0x1p-52; }

SPATIALFIT_INLINE Index RandomStream::below(Index count) {
  detail::check_at_least("RandomStream::below", "count", count, 1);
  const auto range = static_cast<std::uint64_t>(count);
  for (;;) {  // The last, incomplete run of `range` values is rejected.
    const std::uint64_t bits = (*this)();
    const std::uint64_t value = bits % range;
    if (bits - value <= max() - (range - 1)) return static_cast<Index>(value);
  }
}

SPATIALFIT_INLINE double RandomStream::normal() {
  if (second_normal_) return *std::exchange(second_normal_, std::nullopt);
  for (;;) {  // This is the polar method. Neither u nor v is ever 0.
    const double u = 2.0 * uniform() - 1.0;
    const double v = 2.0 * uniform() - 1.0;
    const double radius2 = std::fma(u, u, v * v);  // An explicit fma makes all compilers round alike.
    if (radius2 >= 1.0) continue;
    const double scale = std::sqrt(-2.0 * std::log(radius2) / radius2);
    second_normal_ = v * scale;
    return u * scale;
  }
}

SPATIALFIT_INLINE Eigen::VectorXd RandomStream::uniform_vector(Index size) {
  detail::check_at_least("RandomStream::uniform_vector", "size", size, 0);
  Eigen::VectorXd draws(size);
  for (Index i = 0; i < size; ++i) draws[i] = uniform();
  return draws;
}

SPATIALFIT_INLINE Eigen::VectorXd RandomStream::normal_vector(Index size) {
  detail::check_at_least("RandomStream::normal_vector", "size", size, 0);
  Eigen::VectorXd draws(size);
  for (Index i = 0; i < size; ++i) draws[i] = normal();
  return draws;
}

SPATIALFIT_INLINE Eigen::MatrixXd RandomStream::normal_matrix(Index rows, Index columns) {
  detail::check_at_least("RandomStream::normal_matrix", "rows", rows, 0);
  detail::check_at_least("RandomStream::normal_matrix", "columns", columns, 0);
  Eigen::MatrixXd draws(rows, columns);
  for (Index i = 0; i < draws.size(); ++i) draws(i) = normal();
  return draws;
}

SPATIALFIT_INLINE std::vector<Index> RandomStream::permutation(Index size) {
  detail::check_at_least("RandomStream::permutation", "size", size, 0);
  std::vector<Index> order = detail::all_indices(size);
  for (Index i = size - 1; i > 0; --i) std::swap(order[i], order[below(i + 1)]);
  return order;
}

}  // namespace spatialfit
