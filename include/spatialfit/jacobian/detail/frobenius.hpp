/// tr G'G, the squared Frobenius norm of G = W A^-1 with A = I - rho W, by the cheapest route that is accurate enough.
///
///     symmetric W               tr G'G = tr GG.
///     W = D^-1/2 S D^1/2        tr G'G = -d^2/ds dt log|I - S (rho I + s D + t D^-1)| at 0. Central differences take
///     four
///                               factorisations on the pattern of A for each order of extrapolation.
///     any W                     tr G'G = tr (A'A)^-1 W'W, by selected inversion on the wider pattern of A'A.
///     small, dense, or too      the columns of G, a block at a time.
///     near an end for A'A
#pragma once

#include <spatialfit/core/lazy.hpp>
#include <spatialfit/jacobian/detail/feasible_region.hpp>
#include <spatialfit/jacobian/detail/filter.hpp>
#include <spatialfit/jacobian/detail/jet.hpp>

namespace spatialfit::detail {

struct CountedValue {
  double value = 0.0;
  int factorisations = 0;
};

class Frobenius {
 public:
  /// `filter` must outlive this.
  Frobenius(const Filter& filter, FeasibleRegion region) : filter_{filter}, region_{std::move(region)} {}

  /// To a relative `accuracy`, given log|A| and its derivatives at rho.
  [[nodiscard]] CountedValue operator()(double rho, const Jet& curve, double accuracy) const;
  /// The routes for any W, which need nothing but rho.
  [[nodiscard]] CountedValue general(double rho) const;

 private:
  /// A'A = I - rho (W + W') + rho^2 W'W.
  struct NormalMatrix {
    SparsePattern pattern;
    Eigen::VectorXd sum;
    Eigen::VectorXd product;
  };

  [[nodiscard]] NormalMatrix normal_matrix() const;
  [[nodiscard]] double mixed_difference(double rho, double step) const;
  [[nodiscard]] double by_columns(double rho) const;
  [[nodiscard]] bool columns_are_quickest() const;

  const Filter& filter_;
  FeasibleRegion region_;
  Lazy<NormalMatrix> normal_;
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/jacobian/impl/frobenius.ipp>
#endif
