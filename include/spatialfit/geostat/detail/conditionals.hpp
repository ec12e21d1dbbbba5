/// The distribution of a row given a few neighbours, for a batch of eight rows at once. Let K = L D L'
/// be the covariance matrix of m neighbours followed by the row. Then a = L'^-1 e_last holds minus the kriging weights
/// and then 1, so that a'y is the error of prediction, and its variance is the last pivot. It takes m^3/3 flops and
/// m^2/2 covariances a row. Vecchia's likelihood and kriging from neighbours are both made of these.
#pragma once

#include <span>
#include <string_view>

#include <spatialfit/covariance/detail/assembly.hpp>
#include <spatialfit/linalg/detail/dense/lanes.hpp>

namespace spatialfit::detail {

/// The workspace of one thread. Nothing allocates after the first solve.
class Conditionals {
 public:
  /// For up to `neighbours` rows that have the dimension and the random terms of `like`.
  Conditionals(const CovarianceRows& like, Index neighbours);

  /// Throws LimitExceeded if the threads' workspaces would not fit in memory.
  static void check_fits(std::string_view where, Index neighbours);

  /// Row `target` of `targets` given these of `rows`, all in one partition. A negative neighbour stands for none.
  void set(Index lane, const CovarianceRows& rows, std::span<const int> neighbours, const CovarianceRows& targets,
           Index target);

  void solve(const CovarianceAssembly& assembly);

  /// m + 1.
  [[nodiscard]] Index order() const { return order_; }
  /// a. A neighbour that is absent, or that those before it determine, gets 0.
  [[nodiscard]] lanes::Packs weights() { return vectors_[Weights]; }
  /// Never negative.
  [[nodiscard]] double variance(Index lane);
  /// Whether K is singular to working precision.
  [[nodiscard]] bool singular(Index lane);

  [[nodiscard]] lanes::Packs factor() { return lanes::Packs{batch_.results.data()}; }
  [[nodiscard]] lanes::Packs inverse_pivots() { return vectors_[InversePivots]; }
  /// The derivative of K in the assembly's k-th wanted parameter.
  [[nodiscard]] lanes::Packs derivative(Index k) { return lanes::Packs{batch_.results.col(1 + k).data()}; }

 private:
  enum Vector : Index { Weights, InversePivots, Present, Work, Count };

  void list_pairs();
  void detach_absent(Index derivatives);

  Index order_;
  PairBatch batch_;
  lanes::Storage vectors_;
  lanes::Storage coordinates_;
  lanes::Storage groups_;
  lanes::Storage slopes_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/geostat/detail/conditionals.ipp>
#endif
