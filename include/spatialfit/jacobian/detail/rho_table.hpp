/// A vector-valued function of rho that is analytic wherever I - rho W is regular, tabulated as it is needed.
///
/// The line is halved until the centre of a piece is three half-widths from any singularity. Chebyshev interpolation
/// then gains a factor of 3 + sqrt(8) with each node: 1e-9 with 12 nodes, 1e-12 with 16 and rounding with 20. A piece
/// is filled when rho first falls in it, and is fixed by the region alone, so no value depends on the order of calls.
/// Trefethen (2013), Approximation Theory and Approximation Practice, chapter 8.
#pragma once

#include <cmath>
#include <functional>
#include <memory>
#include <numbers>
#include <utility>
#include <vector>

#include <spatialfit/core/detail/lazy.hpp>
#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/jacobian/detail/feasible_region.hpp>
#include <spatialfit/jacobian/detail/jet.hpp>
#include <spatialfit/linalg/detail/dense/view.hpp>

namespace spatialfit::detail {

/// A table is safe to share among threads. Making one evaluates nothing.
class RhoTable {
 public:
  /// The function is called for feasible rho only, from several threads at once.
  using Function = std::function<Eigen::VectorXd(double)>;

  RhoTable(FeasibleRegion region, Function function, Index nodes = 16)
      : region_{std::move(region)},
        function_{std::move(function)},
        nodes_{nodes},
        inner_{0.0, region_.radius()},
        whole_{0.0, 0x1p20 * region_.radius()} {}

  /// The function at a feasible rho. Within about 1e-9 of an end, where no piece fits, it is called directly.
  [[nodiscard]] Eigen::VectorXd operator()(double rho) const {
    const Piece* const piece = find(rho);
    if (piece == nullptr) return function_(rho);
    const MatrixView coefficients = content_of(*piece).coefficients;
    const double x = (rho - piece->centre) / piece->half_width;
    Eigen::VectorXd sum = coefficients.col(0).copy();
    double previous = 1.0;
    double current = x;
    for (Index k = 1; k < nodes_; ++k) {
      view(sum).add(current, coefficients.col(k));
      previous = std::exchange(current, 2 * x * current - previous);
    }
    return sum;
  }

  /// The first entry of the function with its two derivatives, which are NaN where no piece fits.
  [[nodiscard]] Jet jet(double rho) const {
    // This is Clenshaw's recurrence, on jets.
    const Piece* const piece = find(rho);
    if (piece == nullptr) return {function_(rho)[0], nan, nan};
    const Eigen::MatrixXd& coefficients = content_of(*piece).coefficients;
    const double x = (rho - piece->centre) / piece->half_width;
    Jet current;
    Jet previous;
    for (Index k = nodes_ - 1; k >= 0; --k) {
      const Jet next = ((k == 0 ? 1.0 : 2.0) * current).nested(coefficients(0, k), x) + -1.0 * previous;
      previous = std::exchange(current, next);
    }
    return {current.value, current.slope / piece->half_width, current.curvature / square(piece->half_width)};
  }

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

  [[nodiscard]] const Piece::Content& content_of(const Piece& piece) const {
    return piece.content.get([&]() -> Piece::Content {
      constexpr double clearance = 2.999;  // It is just below three half-widths, so that rounding decides no tie.
      if (clearance * piece.half_width <= region_.singularity_distance(piece.centre)) {
        return {.coefficients = chebyshev_coefficients(piece)};
      }
      const double half = piece.half_width / 2;
      using Half = std::shared_ptr<const Piece>;
      return {Half{new Piece{piece.centre - half, half}}, Half{new Piece{piece.centre + half, half}}};
    });
  }

  [[nodiscard]] Eigen::MatrixXd chebyshev_coefficients(const Piece& piece) const {
    const auto cosine = [this](Index k, Index node) {
      return std::cos(std::numbers::pi * static_cast<double>(k * (2 * node + 1) % (4 * nodes_)) /
                      static_cast<double>(2 * nodes_));
    };
    std::vector<Eigen::VectorXd> values(nodes_);
    parallel_for(nodes_, [&](Index i) { values[i] = function_(piece.centre + piece.half_width * cosine(1, i)); });
    const Eigen::VectorXd offset = values[nodes_ / 2];  // Without it, rounding follows the variation alone.
    for (Eigen::VectorXd& value : values) view(value) -= offset;
    Eigen::MatrixXd coefficients = Eigen::MatrixXd::Zero(offset.size(), nodes_);
    for (Index k = 0; k < nodes_; ++k) {
      const double scale = (k == 0 ? 1.0 : 2.0) / static_cast<double>(nodes_);
      for (Index i = 0; i < nodes_; ++i) view(coefficients).col(k).add(scale * cosine(k, i), values[i]);
    }
    view(coefficients).col(0) += offset;
    return coefficients;
  }

  /// The filled piece that serves rho, or null if none fits.
  [[nodiscard]] const Piece* find(double rho) const {
    constexpr double narrowest = 1e-9;  // In a narrower piece, rounding would move the nodes too far.
    const Piece* piece = std::abs(rho) < inner_.half_width ? &inner_ : &whole_;
    while (std::abs(rho) < whole_.half_width && piece->half_width > narrowest * inner_.half_width) {
      const Piece::Content& content = content_of(*piece);
      if (!content.lower) return piece;
      piece = (rho < piece->centre ? content.lower : content.upper).get();
    }
    return nullptr;
  }

  FeasibleRegion region_;
  Function function_;
  Index nodes_;
  Piece inner_;  // It spans the radius, within which the ends of the spectrum are seldom needed.
  Piece whole_;  // It spans 2^20 radii, so that its halves meet the edges of inner_.
};

}  // namespace spatialfit::detail
