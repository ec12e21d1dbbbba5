/// A vector-valued function of rho that is analytic wherever I - rho W is regular, tabulated as it is needed.
///
/// The line is halved until the centre of a piece is three half-widths from any singularity. Chebyshev interpolation
/// then gains a factor of 3 + sqrt(8) with each node: 1e-9 with 12 nodes, 1e-12 with 16 and rounding with 20. A piece
/// is filled when rho first falls in it, and is fixed by the region alone, so no value depends on the order of calls.
/// Trefethen (2013), Approximation Theory and Approximation Practice, chapter 8.
#pragma once

#include <functional>
#include <memory>

#include <spatialfit/core/detail/lazy.hpp>
#include <spatialfit/jacobian/detail/feasible_region.hpp>
#include <spatialfit/jacobian/detail/jet.hpp>

namespace spatialfit::detail {

/// A table is safe to share among threads. Making one evaluates nothing.
class RhoTable {
 public:
  /// The function is called for feasible rho only, from several threads at once.
  using Function = std::function<Eigen::VectorXd(double)>;

  RhoTable(FeasibleRegion region, Function function, Index nodes = 16);

  /// The function at a feasible rho. Within about 1e-9 of an end, where no piece fits, it is called directly.
  [[nodiscard]] Eigen::VectorXd operator()(double rho) const;
  /// The first entry of the function with its two derivatives, which are NaN where no piece fits.
  [[nodiscard]] Jet jet(double rho) const;

 private:
  /// A range of rho, which on first use is either halved or filled.
  struct Piece {
    struct Content {
      std::shared_ptr<const Piece> lower{};
      std::shared_ptr<const Piece> upper{};
      Eigen::MatrixXd coefficients{};  ///< Column k multiplies the Chebyshev polynomial T_k.
    };
    double centre;
    double half_width;
    Lazy<Content> content{};
  };

  [[nodiscard]] const Piece::Content& content_of(const Piece& piece) const;
  [[nodiscard]] Eigen::MatrixXd chebyshev_coefficients(const Piece& piece) const;
  /// The filled piece that serves rho, or null if none fits.
  [[nodiscard]] const Piece* find(double rho) const;

  FeasibleRegion region_;
  Function function_;
  Index nodes_;
  Piece inner_;  // It spans the radius, within which the ends of the spectrum are seldom needed.
  Piece whole_;  // It spans 2^20 radii, so that its halves meet the edges of inner_.
};

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/jacobian/detail/rho_table.ipp>
#endif
