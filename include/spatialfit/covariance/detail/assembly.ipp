#pragma once

#include <algorithm>
#include <cassert>
#include <cmath>
#include <utility>

#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/covariance/detail/assembly.hpp>
#include <spatialfit/linalg/detail/kernels/table.hpp>

namespace spatialfit::detail {

namespace assembly {

/// Pairs are evaluated this many at a time, so that the intermediate arrays stay in the first-level cache.
inline constexpr Index span = 512;
/// Columns of a matrix go to a thread this many at a time.
inline constexpr Index columns_per_task = 64;

/// The columns of PairBatch::scratch.
enum Scratch : Index { Distance, Value, Slope, ShapeSlope, Along, Across, Count };

/// Appends the pairs (a[row(i)], b[j]) for i < count.
template <std::invocable<Index> Row>
void append(PairBatch& batch, const CovarianceRows& a, Row row, Index count, const CovarianceRows& b, Index j) {
  assert(batch.size + count <= batch.differences.rows());
  if (count == 0) return;
  for (Index d = 0; d < a.dimension(); ++d) {
    const double* from = a.coordinates.col(d).data();
    const double origin = b.coordinates(j, d);
    double* to = &batch.differences(batch.size, d);
    for (Index i = 0; i < count; ++i) to[i] = from[row(i)] - origin;
  }
  for (Index k = 0; k < a.random_terms(); ++k) {
    const int group = b.groups(j, k);
    const double slope = b.slopes(j, k);
    double* to = &batch.shared(batch.size, k);
    for (Index i = 0; i < count; ++i) to[i] = a.slopes(row(i), k) * (a.groups(row(i), k) == group ? slope : 0.0);
  }
  if (a.partitioned()) {
    const int part = b.partition[j];
    for (Index i = 0; i < count; ++i) batch.connected[batch.size + i] = a.partition[row(i)] == part ? 1.0 : 0.0;
  }
  batch.size += count;
}

}  // namespace assembly

SPATIALFIT_INLINE PairBatch::PairBatch(const CovarianceRows& like, Index capacity) {
  const Index rows = chunk_count(capacity, 8) * 8;  // so that every column is aligned
  differences.resize(rows, like.dimension());
  shared.resize(rows, like.random_terms());
  connected.resize(like.partitioned() ? rows : 0);
  scratch.resize(std::min(rows, assembly::span), assembly::Count);
}

SPATIALFIT_INLINE void PairBatch::clear() {
  size = 0;
  diagonal.clear();
}

SPATIALFIT_INLINE void PairBatch::add_run(const CovarianceRows& a, Index first, Index count, const CovarianceRows& b,
                                          Index j) {
  const auto row = [first](Index i) { return first + i; };
  assembly::append(*this, a, row, count, b, j);
}

SPATIALFIT_INLINE void PairBatch::add_rows(const CovarianceRows& a, std::span<const Index> rows,
                                           const CovarianceRows& b, Index j) {
  const auto row = [rows](Index i) { return rows[i]; };
  assembly::append(*this, a, row, std::ssize(rows), b, j);
}

SPATIALFIT_INLINE void PairBatch::add_lower_column(const CovarianceRows& rows, Index j, Index end) {
  diagonal.push_back(size);
  add_run(rows, j, end - j, rows, j);
}

SPATIALFIT_INLINE void PairBatch::add_triangle(const CovarianceRows& rows, Index first, Index count) {
  for (Index j = first; j < first + count; ++j) add_lower_column(rows, j, first + count);
}

SPATIALFIT_INLINE CovarianceAssembly::CovarianceAssembly(const CorrelationFunction& correlation,
                                                         CovarianceParameters parameters, ParameterList wanted)
    : parameters_{std::move(parameters)},
      wanted_(wanted.begin(), wanted.end()),
      kernel_{correlation.family().kernel(parameters_.shape)},
      length_{length_of(correlation.family(), parameters_.range, parameters_.shape)},
      cosine_{std::cos(parameters_.rotation)},
      sine_{std::sin(parameters_.rotation)},
      rotates_{parameters_.axis_ratio != 1.0} {
  for (const Parameter parameter : wanted_) {
    wants_slope_ = wants_slope_ || !is_variance(parameter);
    wants_shape_ = wants_shape_ || parameter == Parameter::Shape;
    rotates_ = rotates_ || parameter == Parameter::Rotation || parameter == Parameter::AxisRatio;
  }
}

SPATIALFIT_INLINE void CovarianceAssembly::scale_distances(PairBatch& batch, Index first, Index count) const {
  const Kernels& set = kernels();
  Panel differences{&batch.differences(first, 0), batch.differences.rows()};
  if (rotates_) {
    const Panel turned{&batch.scratch(0, assembly::Along), batch.scratch.rows()};  // Across is the next column.
    const double stretch = 1.0 / parameters_.axis_ratio;
    set.combine(turned.col(0), cosine_, differences.col(0), sine_, differences.col(1), count);
    set.combine(turned.col(1), stretch * cosine_, differences.col(1), -stretch * sine_, differences.col(0), count);
    differences = turned;
  }
  const double scale = std::min(1.0 / length_.value, 1e300);
  set.distances(&batch.scratch(0, assembly::Distance), scale, differences, rotates_ ? 2 : batch.differences.cols(),
                count);
}

SPATIALFIT_INLINE void CovarianceAssembly::evaluate_span(PairBatch& batch, Index first, Index count) const {
  const auto scratch = [&](assembly::Scratch column) { return batch.scratch.col(column).head(count); };
  const auto result = [&](Index column) { return batch.results.col(column).segment(first, count); };
  const auto shared = [&](Index term) { return batch.shared.col(term).segment(first, count); };
  auto value = scratch(assembly::Value);
  auto slope = scratch(assembly::Slope);
  auto shape_slope = scratch(assembly::ShapeSlope);
  scale_distances(batch, first, count);
  kernel_({count, scratch(assembly::Distance).data(), value.data(), wants_slope_ ? slope.data() : nullptr,
           wants_shape_ ? shape_slope.data() : nullptr});

  const double sill = parameters_.partial_sill;
  kernels().affine(result(0).data(), sill, value.data(), 0.0, count);
  for (Index term = 0; term < batch.shared.cols(); ++term) result(0) += parameters_.random[term] * shared(term);

  // With u along the long axis and v across it, h dh = u v (ratio - 1 / ratio) d rotation - v^2 d ratio / ratio.
  const double ratio = parameters_.axis_ratio;
  const auto u = scratch(assembly::Along);
  const auto v = scratch(assembly::Across);
  for (Index k = 0; k < std::ssize(wanted_); ++k) {
    auto derivative = result(1 + k);
    switch (wanted_[k]) {
      case Parameter::PartialSill:
        derivative = value;
        break;
      case Parameter::Nugget:
        derivative.setZero();
        break;
      case Parameter::Range:
        kernels().affine(derivative.data(), -sill * length_.log_by_range, slope.data(), 0.0, count);
        break;
      case Parameter::Shape:
        derivative = sill * (shape_slope - length_.log_by_shape * slope);
        break;
      case Parameter::Rotation:
        kernels().anisotropy_slopes(derivative.data(), sill * (ratio - 1.0 / ratio), slope.data(), u.data(), u.data(),
                                    v.data(), count);
        break;
      case Parameter::AxisRatio:
        kernels().anisotropy_slopes(derivative.data(), -sill / ratio, slope.data(), v.data(), u.data(), v.data(),
                                    count);
        break;
      default:
        derivative = shared(random_term(wanted_[k]));
    }
  }
  if (batch.connected.size() == 0) return;
  for (Index k = 0; k <= std::ssize(wanted_); ++k) result(k) *= batch.connected.segment(first, count);
}

SPATIALFIT_INLINE void CovarianceAssembly::evaluate(PairBatch& batch) const {
  if (batch.results.cols() <= std::ssize(wanted_))
    batch.results.resize(batch.differences.rows(), 1 + std::ssize(wanted_));
  for (Index first = 0; first < batch.size; first += assembly::span) {
    evaluate_span(batch, first, std::min(assembly::span, batch.size - first));
  }
  const Index nugget = std::find(wanted_.begin(), wanted_.end(), Parameter::Nugget) - wanted_.begin();
  for (const Index position : batch.diagonal) {
    batch.results(position, 0) += parameters_.nugget;
    if (nugget < std::ssize(wanted_)) batch.results(position, 1 + nugget) = 1.0;
  }
}

SPATIALFIT_INLINE void CovarianceAssembly::fill(const CovarianceRows& a, Index a_first, const CovarianceRows& b,
                                                Index b_first, Eigen::Ref<Eigen::MatrixXd> out) const {
  parallel_chunks(out.cols(), assembly::columns_per_task, [&](Index begin, Index end) {
    PairBatch batch{a, out.rows()};
    for (Index j = begin; j < end; ++j) {
      batch.clear();
      batch.add_run(a, a_first, out.rows(), b, b_first + j);
      evaluate(batch);
      out.col(j) = batch.covariances();
    }
  });
}

SPATIALFIT_INLINE void CovarianceAssembly::fill_lower(const CovarianceRows& rows, Index first,
                                                      Eigen::Ref<Eigen::MatrixXd> out) const {
  const Index n = out.rows();
  parallel_chunks(n, assembly::columns_per_task, [&](Index begin, Index end) {
    PairBatch batch{rows, std::max(n - begin, assembly::span)};
    for (Index j = begin; j < end;) {
      batch.clear();
      Index next = j;  // short columns are evaluated several at once
      for (; next < end && batch.size + n - next <= batch.differences.rows(); ++next) {
        batch.add_lower_column(rows, first + next, first + n);
      }
      evaluate(batch);
      for (Index column = 0; j < next; ++j, ++column) {
        out.col(j).tail(n - j) = batch.covariances().segment(batch.diagonal[column], n - j);
      }
    }
  });
}

SPATIALFIT_INLINE double CovarianceAssembly::variance(const CovarianceRows& rows, Index i) const {
  double total = parameters_.partial_sill + parameters_.nugget;
  for (Index k = 0; k < rows.random_terms(); ++k) total += parameters_.random[k] * square(rows.slopes(i, k));
  return total;
}

}  // namespace spatialfit::detail
