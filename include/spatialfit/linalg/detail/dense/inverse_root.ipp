#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include <spatialfit/core/error.hpp>
#include <spatialfit/linalg/detail/dense/cholesky.hpp>
#include <spatialfit/linalg/detail/dense/inverse_root.hpp>

namespace spatialfit::detail {

namespace inverse_root {

struct Node {
  double shift;
  double weight;
};

/// Returns nodes for which 1 / sqrt(x) = sum weight / (x + shift) to a relative 1e-14, for x in `spectrum`. The
/// elliptic functions come from the arithmetic-geometric mean, and the upper half of the nodes from the lower by
/// t -> sqrt(m M) / t.
inline std::vector<Node> quadrature(Interval spectrum) {
  const double complement = std::sqrt(std::min(spectrum.lower / spectrum.upper, 1.0));
  std::vector<double> ratios;
  double mean = 1.0;
  for (double geometric = complement; mean - geometric > 4.0 * epsilon * mean;) {
    ratios.push_back((mean - geometric) / (mean + geometric));
    const double product = mean * geometric;
    mean = 0.5 * (mean + geometric);
    geometric = std::sqrt(product);
  }
  constexpr double nodes_per_log = 0.85;  // The rate of convergence asks for log(1e14) / (4 pi^2), which is 0.82.
  const double half_count = std::ceil(nodes_per_log * (3.0 - 2.0 * std::log(complement)));
  const double product = std::sqrt(spectrum.lower) * std::sqrt(spectrum.upper);
  std::vector<Node> nodes;
  for (int j = 0; j < static_cast<int>(half_count); ++j) {
    double angle = std::ldexp(0.25 * std::numbers::pi * (j + 0.5) / half_count, static_cast<int>(ratios.size()));
    for (auto ratio = ratios.rbegin(); ratio != ratios.rend(); ++ratio)
      angle = 0.5 * (angle + std::asin(*ratio * std::sin(angle)));
    const double cn = std::cos(angle);
    const double dn = std::hypot(cn, complement * std::sin(angle));
    const Node node{spectrum.lower * square(std::tan(angle)),
                    std::sqrt(spectrum.lower) * dn / (2.0 * half_count * mean * square(cn))};
    nodes.push_back(node);
    nodes.push_back({product / node.shift * product, node.weight * product / node.shift});
  }
  return nodes;
}

inline void factorise_shifted(MatrixView a, double shift, Eigen::MatrixXd& factor) {
  for (Index j = 0; j < a.cols(); ++j) view(factor).col(j).tail(a.rows() - j).assign(a.col(j).tail(a.rows() - j));
  view(factor).diagonal() += shift;
  if (cholesky_in_place(factor) < a.rows())
    throw NumericalError("an inverse square root was asked of a singular matrix");
}

/// The greatest absolute column sum, which no eigenvalue exceeds.
inline double one_norm(MatrixView a) {
  double greatest = 0.0;
  for (Index j = 0; j < a.cols(); ++j) {
    double sum = 0.0;
    for (Index i = 0; i < a.rows(); ++i) sum += std::abs(a(i, j));
    greatest = std::max(greatest, sum);
  }
  return greatest;
}

}  // namespace inverse_root

SPATIALFIT_INLINE Eigen::MatrixXd apply_inverse_root(MatrixView a, MatrixView b) {
  Eigen::MatrixXd work = a.copy();
  mirror_lower(work);
  const double largest = inverse_root::one_norm(work);
  inverse_root::factorise_shifted(a, 0.0, work);
  cholesky_invert(work);

  Eigen::MatrixXd sum = Eigen::MatrixXd::Zero(b.rows(), b.cols());
  for (const inverse_root::Node& node : inverse_root::quadrature({1.0 / inverse_root::one_norm(work), largest})) {
    inverse_root::factorise_shifted(a, node.shift, work);
    Eigen::MatrixXd term = b.copy();
    cholesky_solve(work, term);
    view(sum).add(node.weight, term);
  }
  return sum;
}

}  // namespace spatialfit::detail
