/// The distribution of a row given a few neighbours, for a batch of rows at once, one in each lane. Let K = L D L' be
/// the covariance matrix of m neighbours followed by the row. Then a = L'^-1 e_last holds minus the kriging weights and
/// then 1, so a'y is the error of prediction, and its variance d is the last pivot. A row takes m^3/3 flops and m^2/2
/// covariances. Vecchia's likelihood and kriging from neighbours are both made of these.
#pragma once

#include <algorithm>
#include <span>
#include <string_view>

#include <spatialfit/covariance/detail/assembly.hpp>
#include <spatialfit/linalg/detail/dense/lanes.hpp>

namespace spatialfit::detail {

/// The workspace of one thread. Nothing is allocated after the first solve. It refers to the rows and the assembly.
class Conditionals {
 public:
  /// The number of conditionals in a batch.
  static constexpr Index batch_size = lanes::width;

  /// Each conditional is given up to `neighbours` of `rows`.
  Conditionals(const CovarianceRows& rows, const CovarianceAssembly& assembly, Index neighbours);

  /// Throws LimitExceeded if the threads' workspaces would not fit in memory.
  static void require_memory(std::string_view where, Index neighbours);

  /// Puts row `target` of `targets` in a lane, given neighbours of its own partition. A negative one stands for none.
  void set(Index lane, std::span<const int> neighbours, const CovarianceRows& targets, Index target);

  void solve();

  /// The order of K, which is m + 1.
  [[nodiscard]] Index order() const { return order_; }
  /// The vectors a. A neighbour that is missing, or that those before it determine, gets 0.
  [[nodiscard]] lanes::Packs weights() { return vectors_[Weights]; }
  /// The variance d, which is never negative.
  [[nodiscard]] double variance(Index lane) const {
    return std::max(factor().at(lanes::triangle_size(order_) - 1, lane), 0.0);
  }
  /// Whether K is singular to working precision.
  [[nodiscard]] bool singular(Index lane);

  [[nodiscard]] lanes::Packs factor() const { return lanes::Packs{batch_.results.data()}; }
  [[nodiscard]] lanes::Packs inverse_pivots() { return vectors_[InversePivots]; }
  /// The derivative of K in the assembly's k-th wanted parameter.
  [[nodiscard]] lanes::Packs derivative(Index k) const { return lanes::Packs{batch_.derivatives(k).data()}; }

 private:
  enum Vector : Index { Weights, InversePivots, Present, Work, Count };

  void detach(Index member, Index lane);

  const CovarianceRows& rows_;
  const CovarianceAssembly& assembly_;
  Index order_;
  bool noise_varies_ = false;
  PairBatch batch_;
  lanes::Storage vectors_;
  lanes::Storage coordinates_;
  lanes::Storage groups_;
  lanes::Storage slopes_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/solvers/conditionals.ipp>
#endif
