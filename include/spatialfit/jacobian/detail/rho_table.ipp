#pragma once

#include <cmath>
#include <numbers>
#include <utility>
#include <vector>

#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/jacobian/detail/rho_table.hpp>
#include <spatialfit/linalg/detail/dense/view.hpp>

namespace spatialfit::detail {

SPATIALFIT_INLINE RhoTable::RhoTable(FeasibleRegion region, Function function, Index nodes)
    : region_{std::move(region)},
      function_{std::move(function)},
      nodes_{nodes},
      inner_{0.0, region_.radius()},
      whole_{0.0, 0x1p20 * region_.radius()} {}

SPATIALFIT_INLINE Eigen::MatrixXd RhoTable::chebyshev_coefficients(const Piece& piece) const {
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

SPATIALFIT_INLINE const RhoTable::Piece::Content& RhoTable::content_of(const Piece& piece) const {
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

SPATIALFIT_INLINE const RhoTable::Piece* RhoTable::find(double rho) const {
  constexpr double narrowest = 1e-9;  // In a narrower piece, rounding would move the nodes too far.
  const Piece* piece = std::abs(rho) < inner_.half_width ? &inner_ : &whole_;
  while (std::abs(rho) < whole_.half_width && piece->half_width > narrowest * inner_.half_width) {
    const Piece::Content& content = content_of(*piece);
    if (!content.lower) return piece;
    piece = (rho < piece->centre ? content.lower : content.upper).get();
  }
  return nullptr;
}

SPATIALFIT_INLINE Eigen::VectorXd RhoTable::operator()(double rho) const {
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

// This is Clenshaw's recurrence, on jets.
SPATIALFIT_INLINE Jet RhoTable::jet(double rho) const {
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

}  // namespace spatialfit::detail
