/// Vector-valued functions of rho that are analytic wherever I - rho W is regular, tabulated as they are needed.
///
/// The line is halved until the centre of a piece is three half-widths from any singularity. Chebyshev interpolation
/// then gains a factor of 3 + sqrt(8) with each node: 1e-9 with 12 nodes, 1e-12 with 16 and rounding with 20. A piece
/// is filled when rho first falls in it, and is fixed by the region alone, so no value depends on the order of calls.
/// A table is safe to share among threads, and making one evaluates nothing.
#pragma once

#include <cmath>
#include <concepts>
#include <functional>
#include <memory>
#include <utility>

#include <spatialfit/core/detail/lazy.hpp>
#include <spatialfit/jacobian/detail/chebyshev.hpp>
#include <spatialfit/jacobian/detail/feasible_region.hpp>

namespace spatialfit::detail {

/// The pieces of a feasible region, each of which holds a Filling.
template <std::default_initializable Filling>
class RhoPieces {
 public:
  struct Found {
    ChebyshevInterval interval{};
    const Filling* filling = nullptr;  ///< It is null within about 1e-9 of an end, where no piece fits.
  };

  explicit RhoPieces(FeasibleRegion region)
      : region_{std::move(region)}, inner_{{0.0, region_.radius()}}, whole_{{0.0, 0x1p20 * region_.radius()}} {}

  /// Finds the piece that serves rho. `fill` makes its filling if it has none yet.
  [[nodiscard]] Found find(double rho, FunctionRef<Filling(ChebyshevInterval)> fill) const {
    constexpr double narrowest = 1e-9;  // In a narrower piece, rounding would move the nodes too far.
    const Piece* piece = std::abs(rho) < region_.radius() ? &inner_ : &whole_;
    while (std::abs(rho) < whole_.interval.half_width && piece->interval.half_width > narrowest * region_.radius()) {
      const Content& content = piece->content.get([&] { return halved_or_filled(piece->interval, fill); });
      if (!content.lower) return {piece->interval, &content.filling};
      piece = (rho < piece->interval.centre ? content.lower : content.upper).get();
    }
    return {};
  }

 private:
  struct Piece;
  struct Content {
    std::shared_ptr<const Piece> lower{};
    std::shared_ptr<const Piece> upper{};
    Filling filling{};
  };
  struct Piece {
    ChebyshevInterval interval;
    Lazy<Content> content{};
  };

  [[nodiscard]] Content halved_or_filled(ChebyshevInterval piece, FunctionRef<Filling(ChebyshevInterval)> fill) const {
    constexpr double clearance = 2.999;  // It is just below three half-widths, so that rounding decides no tie.
    if (clearance * piece.half_width <= region_.singularity_distance(piece.centre)) return {{}, {}, fill(piece)};
    const double half = piece.half_width / 2;
    using Half = std::shared_ptr<const Piece>;
    return {Half{new Piece{{piece.centre - half, half}}}, Half{new Piece{{piece.centre + half, half}}}, {}};
  }

  FeasibleRegion region_;
  Piece inner_;  // It spans the radius, within which the ends of the spectrum are seldom needed.
  Piece whole_;  // It spans 2^20 radii, so that its halves meet the edges of inner_.
};

class RhoTable {
 public:
  /// The function is called for feasible rho only, from several threads at once.
  using Function = std::function<Eigen::VectorXd(double)>;

  RhoTable(FeasibleRegion region, Function function, Index nodes = 16)
      : pieces_{std::move(region)}, function_{std::move(function)}, nodes_{nodes} {}

  /// The function at a feasible rho. Where no piece fits, it is called directly.
  [[nodiscard]] Eigen::VectorXd operator()(double rho) const {
    const auto [interval, coefficients] = find(rho);
    return coefficients == nullptr ? function_(rho) : interval.value(*coefficients, rho);
  }

  /// The first entry of the function with its two derivatives, which are NaN where no piece fits.
  [[nodiscard]] Jet jet(double rho) const {
    const auto [interval, coefficients] = find(rho);
    return coefficients == nullptr ? Jet{function_(rho)[0], nan, nan} : interval.jet(view(*coefficients).row(0), rho);
  }

 private:
  [[nodiscard]] RhoPieces<Eigen::MatrixXd>::Found find(double rho) const {
    return pieces_.find(rho, [this](ChebyshevInterval piece) { return piece.coefficients(function_, nodes_); });
  }

  RhoPieces<Eigen::MatrixXd> pieces_;
  Function function_;
  Index nodes_;
};

/// A function of rho and lambda. Each piece of lambda holds a table, over rho, of its coefficients in lambda. So the
/// first point in a pair of pieces costs the square of the number of nodes in evaluations.
class PairTable {
 public:
  using Function = std::function<Eigen::VectorXd(double, double)>;

  PairTable(FeasibleRegion of_rho, FeasibleRegion of_lambda, Function function, Index nodes)
      : of_rho_{std::move(of_rho)}, pieces_{std::move(of_lambda)}, function_{std::move(function)}, nodes_{nodes} {}

  [[nodiscard]] Eigen::VectorXd operator()(double rho, double lambda) const {
    const auto [interval, table] = pieces_.find(lambda, [this](ChebyshevInterval piece) { return table_for(piece); });
    if (table == nullptr) return function_(rho, lambda);
    const Eigen::VectorXd coefficients = (**table)(rho);
    const Index entries = coefficients.size() / nodes_;
    return interval.value({coefficients.data(), entries, nodes_, 1, entries}, lambda);
  }

 private:
  using Table = std::shared_ptr<const RhoTable>;

  [[nodiscard]] Table table_for(ChebyshevInterval piece) const {
    const auto coefficients_at = [this, piece](double rho) {
      const Eigen::MatrixXd terms = piece.coefficients([&](double lambda) { return function_(rho, lambda); }, nodes_);
      return VectorView{terms.data(), terms.size()}.copy();
    };
    return Table{new RhoTable{of_rho_, coefficients_at, nodes_}};
  }

  FeasibleRegion of_rho_;
  RhoPieces<Table> pieces_;
  Function function_;
  Index nodes_;
};

}  // namespace spatialfit::detail
