#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdint>

#include <spatialfit/core/detail/huge_pages.hpp>
#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/core/random.hpp>
#include <spatialfit/jacobian/detail/log_det_series.hpp>
#include <spatialfit/linalg/detail/sparse/algebra.hpp>
#include <spatialfit/linalg/detail/sparse/ordering/graph.hpp>

namespace spatialfit::detail {
namespace probing {

/// Eight probes side by side in single precision cost little more than one, and their noise far exceeds rounding.
inline constexpr unsigned count = 8;
/// A symmetric matrix yields two powers from each product, so it takes fewer. Later traces are extrapolated.
inline constexpr Index symmetric_products = 8;
inline constexpr Index general_products = 12;
/// A thread takes this many columns at a time.
inline constexpr int chunk = 4096;

using Row = Eigen::Array<float, count, 1, Eigen::DontAlign>;  // Eigen vectorises its arithmetic under any flags.
using Probes = LargeVector<Row>;

/// Each byte of the default random stream gives the signs of one row.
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

/// Orders the columns so that those of one length come together in each chunk, and the processor can predict the ends
/// of the loops over them.
inline LargeVector<int> columns_by_length(const SparseMatrix& m) {
  constexpr int lengths = 16;
  LargeVector<int> keys(m.cols());
  for (int j = 0; j < m.cols(); ++j) {
    keys[j] = j / chunk * lengths + std::min(m.outerIndexPtr()[j + 1] - m.outerIndexPtr()[j], lengths - 1);
  }
  return order_by_key(keys, static_cast<int>(chunk_count(m.cols(), chunk)) * lengths);
}

/// The inner products of the newest probes, averaged over the probes.
struct InnerProducts {
  double with_other;
  double with_itself;
};

/// Sets `next` to scale M' `last`, and returns its inner products with `other` and with itself.
inline InnerProducts advance(const SparseMatrix& m, const LargeVector<int>& columns, double scale, const Probes& last,
                             Probes& next, const Probes& other) {
  Eigen::MatrixXd parts = Eigen::MatrixXd::Zero(chunk_count(m.cols(), chunk), 2);
  parallel_chunks(m.cols(), chunk, [&](Index begin, Index end) {
    Row with_other = Row::Zero();
    Row with_itself = Row::Zero();
    for (Index k = begin; k < end; ++k) {
      const int j = columns[k];
      Row sum = Row::Zero();
      for (SparseMatrix::InnerIterator entry{m, j}; entry; ++entry) {
        sum += Row::Constant(static_cast<float>(scale * entry.value())) * last[entry.index()];
      }
      next[j] = sum;
      with_other += sum * other[j];
      with_itself += sum * sum;
    }
    for (unsigned probe = 0; probe < count; ++probe) {
      parts(begin / chunk, 0) += with_other[probe];
      parts(begin / chunk, 1) += with_itself[probe];
    }
  });
  return {view(parts).col(0).sum() / count, view(parts).col(1).sum() / count};
}

/// Entry k of the result, for k >= 1, estimates tr (scale W)^k.
inline Eigen::VectorXd power_traces(const Weights& weights, double scale) {
  const bool symmetric = weights.is_similar_to_symmetric();
  const SparseMatrix& m = symmetric ? weights.symmetric_form().matrix : weights.matrix();
  const Index products = symmetric ? symmetric_products : general_products;
  const LargeVector<int> columns = columns_by_length(m);
  Probes last = random_signs(m.cols());
  Probes next(last.size());
  const Probes first = symmetric ? Probes{} : last;
  Eigen::VectorXd traces = Eigen::VectorXd::Zero(1 + (symmetric ? 2 : 1) * products);
  for (Index k = 1; k <= products; ++k, last.swap(next)) {
    const InnerProducts found = advance(m, columns, scale, last, next, symmetric ? last : first);
    traces[symmetric ? 2 * k - 1 : k] = found.with_other;
    if (symmetric) traces[2 * k] = found.with_itself;
  }
  return traces;
}

}  // namespace probing

SPATIALFIT_INLINE double trace_of_square(const Weights& weights) {
  if (weights.is_similar_to_symmetric()) return stored_values(weights.symmetric_form().matrix).squared_norm();
  const SparseMatrix& w = weights.matrix();
  double sum = 0.0;
  for (Index j = 0; j < w.cols(); ++j) {
    for (SparseMatrix::InnerIterator entry{w, j}; entry; ++entry) sum += entry.value() * w.coeff(j, entry.index());
  }
  return sum;
}

SPATIALFIT_INLINE LogDetSeries::LogDetSeries(const Weights& weights, double radius) : radius_{radius} {
  const Eigen::VectorXd probed = probing::power_traces(weights, radius);
  const Index last = probed.size() - 1;
  std::copy_n(probed.data(), probed.size(), moments_.begin());
  moments_[1] = weights.neighbours().has_self_links() ? radius * sparse_trace(weights.matrix()) : 0.0;
  moments_[2] = square(radius) * trace_of_square(weights);
  // The later traces go on falling as the last ones did, odd and even powers apart.
  const double decay = probed[last - 2] > 0.0 ? std::clamp(probed[last] / probed[last - 2], 0.0, 1.0) : 0.0;
  for (Index k = last + 1; k <= terms; ++k) moments_[k] = decay * moments_[k - 2];
  finish();
}

SPATIALFIT_INLINE LogDetSeries::LogDetSeries(const Eigen::VectorXcd& eigenvalues, double radius) : radius_{radius} {
  for (Index i = 0; i < eigenvalues.size(); ++i) {
    std::complex<double> power = 1.0;
    for (Index k = 1; k <= terms; ++k) moments_[k] += (power *= radius * eigenvalues[i]).real();
  }
  finish();
}

SPATIALFIT_INLINE void LogDetSeries::finish() {
  for (Index k = 1; k <= terms; ++k) moments_[k] /= static_cast<double>(k);
  if (!VectorView{moments_.data(), terms + 1}.all_finite()) moments_ = {};  // Powers of a lopsided W can overflow.
  at_radius_ = {polynomial(-1.0), polynomial(1.0)};
}

SPATIALFIT_INLINE LogDetSeries LogDetSeries::without_unit_root() const {
  LogDetSeries rest = *this;
  double power = 1.0;
  for (Index k = 1; k <= terms; ++k) rest.moments_[k] = static_cast<double>(k) * moments_[k] - (power *= radius_);
  rest.finish();
  return rest;
}

SPATIALFIT_INLINE Jet LogDetSeries::polynomial(double x) const {
  Jet p;
  for (Index k = terms; k >= 0; --k) p = p.nested(-moments_[k], x);
  return p;
}

SPATIALFIT_INLINE Jet LogDetSeries::operator()(double rho) const {
  const double x = rho / radius_;
  const Jet p = std::abs(x) < 1.0 ? polynomial(x) : at_radius_[x < 0.0 ? 0 : 1];
  const double beyond = x - std::clamp(x, -1.0, 1.0);
  return {p.value + beyond * (p.slope + beyond * p.curvature / 2), (p.slope + beyond * p.curvature) / radius_,
          p.curvature / square(radius_)};
}

}  // namespace spatialfit::detail
