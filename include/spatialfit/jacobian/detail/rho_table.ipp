#pragma once

#include <cmath>
#include <numbers>
#include <utility>
#include <vector>

#include <spatialfit/core/detail/lazy.hpp>
#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/jacobian/detail/rho_table.hpp>

namespace spatialfit::detail {
namespace tabulation {

/// A range of rho, which on first use is either halved or filled.
struct Piece {
  struct Content {
    std::unique_ptr<const Piece> lower{};
    std::unique_ptr<const Piece> upper{};
    Eigen::MatrixXd coefficients{};  ///< Column k multiplies the Chebyshev polynomial T_k.
  };

  double centre;
  double half_width;
  Lazy<Content> content;

  Piece(double middle, double half) : centre{middle}, half_width{half} {}
};

inline Eigen::MatrixXd chebyshev_coefficients(const Piece& piece, const RhoTable::Function& function, Index nodes) {
  const auto cosine = [nodes](Index k, Index node) {
    return std::cos(std::numbers::pi * static_cast<double>(k * (2 * node + 1) % (4 * nodes)) /
                    static_cast<double>(2 * nodes));
  };
  std::vector<Eigen::VectorXd> values(nodes);
  parallel_for(nodes, [&](Index i) { values[i] = function(piece.centre + piece.half_width * cosine(1, i)); });
  const Eigen::VectorXd& offset = values[nodes / 2];  // taken out, so that rounding follows the variation alone
  Eigen::MatrixXd coefficients = Eigen::MatrixXd::Zero(offset.size(), nodes);
  for (Index k = 0; k < nodes; ++k) {
    const double scale = (k == 0 ? 1.0 : 2.0) / static_cast<double>(nodes);
    for (Index i = 0; i < nodes; ++i) coefficients.col(k) += scale * cosine(k, i) * (values[i] - offset);
  }
  coefficients.col(0) += offset;
  return coefficients;
}

}  // namespace tabulation

struct RhoTable::State {
  using Piece = tabulation::Piece;

  FeasibleRegion region;
  Function function;
  Index nodes;
  Piece inner;  // within the radius, where the ends of the spectrum are seldom needed
  Piece whole;

  State(FeasibleRegion feasible, Function f, Index count)
      : region{std::move(feasible)},
        function{std::move(f)},
        nodes{count},
        inner{0.0, region.radius()},
        whole{0.0, 0x1p20 * region.radius()} {}

  [[nodiscard]] Piece::Content make_content(const Piece& piece) const {
    if (2.999 * piece.half_width <= region.reach(piece.centre)) {
      return {.coefficients = tabulation::chebyshev_coefficients(piece, function, nodes)};
    }
    const double half = piece.half_width / 2;
    return {std::make_unique<Piece>(piece.centre - half, half), std::make_unique<Piece>(piece.centre + half, half)};
  }

  /// The coefficients that serve rho, or null, and their piece.
  [[nodiscard]] std::pair<const Eigen::MatrixXd*, const Piece*> find(double rho) const {
    const Piece* piece = std::abs(rho) < inner.half_width ? &inner : &whole;
    while (std::abs(rho) < whole.half_width && piece->half_width > 1e-9 * inner.half_width) {
      const Piece::Content& content = piece->content.get([&] { return make_content(*piece); });
      if (!content.lower) return {&content.coefficients, piece};
      piece = (rho < piece->centre ? content.lower : content.upper).get();
    }
    return {nullptr, piece};
  }
};

SPATIALFIT_INLINE RhoTable::RhoTable(FeasibleRegion region, Function function, Index nodes)
    : state_{std::make_shared<const State>(std::move(region), std::move(function), nodes)} {}

SPATIALFIT_INLINE Eigen::VectorXd RhoTable::operator()(double rho) const {
  const auto [coefficients, piece] = state_->find(rho);
  if (coefficients == nullptr) return state_->function(rho);
  const double x = (rho - piece->centre) / piece->half_width;
  Eigen::VectorXd sum = coefficients->col(0);
  double previous = 1.0;
  double current = x;
  for (Index k = 1; k < coefficients->cols(); ++k) {
    sum += current * coefficients->col(k);
    previous = std::exchange(current, 2 * x * current - previous);
  }
  return sum;
}

// Clenshaw's recurrence, on jets.
SPATIALFIT_INLINE Jet RhoTable::jet(double rho) const {
  const auto [coefficients, piece] = state_->find(rho);
  if (coefficients == nullptr) return {state_->function(rho)[0], nan, nan};
  const double x = (rho - piece->centre) / piece->half_width;
  Jet current;
  Jet previous;
  for (Index k = coefficients->cols() - 1; k >= 0; --k) {
    const Jet next = ((k == 0 ? 1.0 : 2.0) * current).nested((*coefficients)(0, k), x) + -1.0 * previous;
    previous = std::exchange(current, next);
  }
  return {current.value, current.slope / piece->half_width, current.curvature / square(piece->half_width)};
}

}  // namespace spatialfit::detail
