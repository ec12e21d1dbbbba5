#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include <spatialfit/core/detail/huge_pages.hpp>
#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/core/random.hpp>
#include <spatialfit/jacobian/detail/stand_in.hpp>
#include <spatialfit/linalg/detail/sparse/ordering/graph.hpp>

namespace spatialfit::detail {
namespace probing {

/// Eight probes side by side in single precision cost little more than one, and their noise far exceeds rounding.
inline constexpr Index count = 8;
using Row = Eigen::Array<float, count, 1, Eigen::DontAlign>;
using Probes = LargeVector<Row>;
inline constexpr int chunk = 4096;  // of columns

inline Probes random_signs(Index n) {
  std::array<Row, 256> patterns;
  for (unsigned bits = 0; bits < patterns.size(); ++bits) {
    for (unsigned j = 0; j < count; ++j) patterns[bits][j] = (bits >> j & 1U) != 0 ? 1.0F : -1.0F;
  }
  Probes probes(n);
  RandomStream stream;
  std::uint64_t word = 0;
  for (Index i = 0; i < n; ++i) {
    word = i % 8 == 0 ? stream() : word >> 8U;
    probes[i] = patterns[word & 255U];
  }
  return probes;
}

/// The columns, with those of one length together in each chunk, so that the ends of the loops over them are predicted.
inline LargeVector<int> columns_by_length(const Eigen::SparseMatrix<double>& m) {
  constexpr int lengths = 16;
  LargeVector<int> keys(m.cols());
  for (int j = 0; j < m.cols(); ++j) {
    keys[j] = j / chunk * lengths + std::min(m.outerIndexPtr()[j + 1] - m.outerIndexPtr()[j], lengths - 1);
  }
  return order_by_key(keys, static_cast<int>(chunk_count(m.cols(), chunk)) * lengths);
}

/// Sets `next` to scale M' `last`, and returns its mean inner products with `other` and with itself.
inline Eigen::Array2d advance(const Eigen::SparseMatrix<double>& m, const LargeVector<int>& columns, double scale,
                              const Probes& last, Probes& next, const Probes& other) {
  std::vector<Eigen::Array2d> parts(chunk_count(m.cols(), chunk));
  parallel_chunks(m.cols(), chunk, [&](Index begin, Index end) {
    Row with_other = Row::Zero();
    Row with_itself = Row::Zero();
    for (Index k = begin; k < end; ++k) {
      const int j = columns[k];
      Row sum = Row::Zero();
      for (Eigen::SparseMatrix<double>::InnerIterator entry{m, j}; entry; ++entry) {
        sum += static_cast<float>(scale * entry.value()) * last[entry.index()];
      }
      next[j] = sum;
      with_other += sum * other[j];
      with_itself += sum * sum;
    }
    parts[begin / chunk] = {with_other.cast<double>().mean(), with_itself.cast<double>().mean()};
  });
  Eigen::Array2d total = Eigen::Array2d::Zero();
  for (const Eigen::Array2d& part : parts) total += part;
  return total;
}

/// Estimates tr (scale W)^k at k, from 1. A symmetric matrix yields two powers from each product.
inline Eigen::VectorXd power_traces(const Weights& weights, double scale) {
  const bool symmetric = weights.is_similar_to_symmetric();
  const Eigen::SparseMatrix<double>& m = symmetric ? weights.symmetric_form().matrix : weights.matrix();
  const Index products = symmetric ? 8 : 12;
  const LargeVector<int> columns = columns_by_length(m);
  Probes last = random_signs(m.cols());
  Probes next(last.size());
  const Probes first = symmetric ? Probes{} : last;
  Eigen::VectorXd traces = Eigen::VectorXd::Zero(1 + (symmetric ? 2 : 1) * products);
  for (Index k = 1; k <= products; ++k, last.swap(next)) {
    if (symmetric) {
      traces.segment<2>(2 * k - 1) = advance(m, columns, scale, last, next, last);
    } else {
      traces[k] = advance(m, columns, scale, last, next, first)[0];
    }
  }
  return traces;
}

}  // namespace probing

SPATIALFIT_INLINE double trace_of_square(const Weights& weights) {
  if (weights.is_similar_to_symmetric()) return weights.symmetric_form().matrix.coeffs().square().sum();
  const Eigen::SparseMatrix<double>& w = weights.matrix();
  double sum = 0.0;
  for (Index j = 0; j < w.cols(); ++j) {
    for (Eigen::SparseMatrix<double>::InnerIterator entry{w, j}; entry; ++entry) {
      sum += entry.value() * w.coeff(j, entry.index());
    }
  }
  return sum;
}

SPATIALFIT_INLINE StandIn::StandIn(const Weights& weights, double radius)
    : radius_{radius}, moments_(Eigen::VectorXd::Zero(terms + 1)) {
  const Eigen::VectorXd probed = probing::power_traces(weights, radius);
  const Index last = probed.size() - 1;
  moments_.head(last + 1) = probed;
  moments_[1] = weights.neighbours().has_self_links() ? radius * weights.matrix().diagonal().sum() : 0.0;
  moments_[2] = square(radius) * trace_of_square(weights);
  // The later traces go on falling as the last ones did, odd and even apart.
  const double decay = probed[last - 2] > 0.0 ? std::clamp(probed[last] / probed[last - 2], 0.0, 1.0) : 0.0;
  for (Index k = last + 1; k <= terms; ++k) moments_[k] = decay * moments_[k - 2];
  for (Index k = 1; k <= terms; ++k) moments_[k] /= static_cast<double>(k);
  if (!moments_.allFinite()) moments_.setZero();  // powers of a very lopsided W can overflow
}

SPATIALFIT_INLINE StandIn::StandIn(const Eigen::VectorXcd& eigenvalues, double radius)
    : radius_{radius}, moments_(Eigen::VectorXd::Zero(terms + 1)) {
  Eigen::ArrayXcd power = Eigen::ArrayXcd::Ones(eigenvalues.size());
  for (Index k = 1; k <= terms; ++k) {
    power *= radius * eigenvalues.array();
    moments_[k] = power.real().sum() / static_cast<double>(k);
  }
}

SPATIALFIT_INLINE Jet StandIn::operator()(double rho) const {
  const double x = std::clamp(rho / radius_, -1.0, 1.0);
  Jet p;
  for (Index k = terms; k >= 0; --k) p = p.nested(-moments_[k], x);
  const double beyond = rho / radius_ - x;
  return {p.value + beyond * (p.slope + beyond * p.curvature / 2), (p.slope + beyond * p.curvature) / radius_,
          p.curvature / square(radius_)};
}

}  // namespace spatialfit::detail
