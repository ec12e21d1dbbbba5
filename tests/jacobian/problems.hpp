/// Weights of every awkward kind, and dense calculations to compare with.
#pragma once

#include <cmath>
#include <string>
#include <vector>

#include <Eigen/LU>

#include <spatialfit/core/random.hpp>
#include <spatialfit/jacobian/jacobians.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>
#include <spatialfit/weights/graph.hpp>
#include <spatialfit/weights/grid.hpp>
#include <spatialfit/weights/points.hpp>
#include <spatialfit/weights/spectrum.hpp>

#include "support/test.hpp"

namespace test::jacobian {

inline sf::Neighbours nearest(Index n, Index k, std::uint64_t seed = 1) {
  return sf::nearest_neighbours(sf::Sites{sf::RandomStream{seed}.uniform_vector(2 * n).reshaped(n, 2)}, k);
}

/// Unit 0 is linked to all, and the others form a chain.
inline sf::Neighbours hub(Index n) {
  std::vector<sf::Link> links;
  for (Index i = 1; i < n; ++i) links.push_back({0, i});
  for (Index i = 2; i < n; ++i) links.push_back({i - 1, i});
  return sf::symmetrised(sf::Neighbours{n, links});
}

/// Each unit leads to the next; the last leads to the first if `closed`.
inline sf::Neighbours one_way(Index n, bool closed) {
  std::vector<sf::Link> links;
  for (Index i = 0; i < (closed ? n : n - 1); ++i) links.push_back({i, (i + 1) % n});
  return {n, links};
}

struct Named {
  std::string name;
  sf::Weights weights;
};

inline const std::vector<Named>& awkward_weights() {
  using sf::Style;
  static const std::vector<Named> all = [] {
    const sf::Neighbours mutual = sf::symmetrised(nearest(130, 3));
    const auto revalued = [&](auto value) {
      return sf::with_values(mutual,
                             [&](const sf::Link& l) { return value(std::sin(static_cast<double>(l.from * l.to))); });
    };
    const sf::Neighbours scattered = sf::with_values(mutual, [](const sf::Link& l) {
      return l.from % 9 == 0 || l.to % 9 == 0 || (l.from + l.to) % 3 == 0 ? 0.0 : 1.0;
    });
    const Eigen::MatrixXd looped = mutual.matrix().toDense() + Eigen::MatrixXd::Identity(130, 130);
    return std::vector<Named>{
        {"grid", {sf::grid_neighbours(12, 11), Style::Row}},
        {"mutual neighbours", {mutual, Style::Row}},
        {"binary", {mutual, Style::Binary}},
        {"nearest neighbours", {nearest(130, 4), Style::Row}},
        {"hub", {hub(130), Style::Row}},
        {"binary hub", {hub(130), Style::Binary}},
        {"islands and components", {scattered, Style::Row, sf::Islands::ZeroLag}},
        {"values over eight decades", {revalued([](double s) { return std::pow(10.0, 4 * s); }), Style::Row}},
        {"negative values", {revalued([](double s) { return s + 0.3; }), Style::Raw}},
        {"values near 1e8", {revalued([](double s) { return 1e8 * (2 + s); }), Style::Raw}},
        {"self-links", {sf::Neighbours{looped, sf::SelfLinks::Keep}, Style::Row}},
        {"directed self-links",
         {sf::Neighbours{nearest(130, 4).matrix().toDense() + Eigen::MatrixXd::Identity(130, 130), sf::SelfLinks::Keep},
          Style::Row}},
        {"one-way ring", {one_way(31, true), Style::Row}},
        {"complete", {Eigen::MatrixXd::Ones(30, 30) - Eigen::MatrixXd::Identity(30, 30), Style::Row}},
    };
  }();
  return all;
}

struct Dense {
  double log_det;
  sf::Traces traces;
};

inline Eigen::PartialPivLU<MatrixXd> dense_filter(const sf::Weights& w, double rho) {
  return Eigen::PartialPivLU<MatrixXd>{MatrixXd::Identity(w.size(), w.size()) - rho * w.matrix().toDense()};
}

inline Dense dense(const sf::Weights& w, double rho) {
  const Eigen::PartialPivLU<MatrixXd> lu = dense_filter(w, rho);
  const MatrixXd g = lu.solve(w.matrix().toDense());
  return {lu.matrixLU().diagonal().array().abs().log().sum(),
          {g.trace(), g.cwiseProduct(g.transpose()).sum(), g.squaredNorm()}};
}

/// The worst error, relative to the norm of G where a trace can vanish.
inline double trace_error(const sf::Traces& found, const sf::Traces& exact) {
  return Eigen::Array3d{(found.g - exact.g) / std::max(std::abs(exact.g), std::sqrt(exact.gtg)),
                        (found.gg - exact.gg) / std::max(std::abs(exact.gg), exact.gtg / 10),
                        found.gtg / exact.gtg - 1.0}
      .abs()
      .maxCoeff<Eigen::PropagateNaN>();
}

/// The least that a caller's own Jacobian must offer.
class Minimal {
 public:
  explicit Minimal(const sf::Weights& w) : inner_{w} {}
  [[nodiscard]] sf::Weights weights() const { return inner_.weights(); }
  [[nodiscard]] double log_det(double rho) const { return inner_.log_det(rho); }
  [[nodiscard]] sf::Interval interval() const { return inner_.interval(); }

 private:
  sf::EigenvalueJacobian inner_;
};

template <class J>
bool applies(const sf::Weights& w) {
  return !std::same_as<J, sf::SparseCholeskyJacobian> || w.is_similar_to_symmetric();
}

}  // namespace test::jacobian
