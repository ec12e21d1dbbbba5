#pragma once

#include <array>
#include <cmath>
#include <concepts>
#include <map>
#include <span>
#include <vector>

#include <spatialfit/core/detail/indices.hpp>
#include <spatialfit/covariance/detail/rows.hpp>

namespace spatialfit::detail {
namespace covariance_rows {

/// Makes `to` a matrix like `a` whose row i is row rows[i] of `a` stacked on `b`.
template <std::copy_constructible Matrix>
void gather(Matrix& to, const Matrix& a, const Matrix& b, std::span<const Index> rows) {
  to.resize(std::ssize(rows), a.cols());
  for (Index j = 0; j < a.cols(); ++j) {
    for (Index i = 0; i < to.rows(); ++i) to(i, j) = rows[i] < a.rows() ? a(rows[i], j) : b(rows[i] - a.rows(), j);
  }
}

inline CovarianceRows gather(const CovarianceRows& a, const CovarianceRows& b, std::span<const Index> rows) {
  CovarianceRows result;
  gather(result.coordinates, a.coordinates, b.coordinates, rows);
  gather(result.groups, a.groups, b.groups, rows);
  gather(result.slopes, a.slopes, b.slopes, rows);
  if (a.partitioned()) gather(result.partition, a.partition, b.partition, rows);
  return result;
}

}  // namespace covariance_rows

SPATIALFIT_INLINE double bounding_diagonal(MatrixView points) {
  double sum = 0.0;
  for (Index d = 0; d < points.cols(); ++d) {
    const VectorView x = points.col(d);
    sum += square(x.largest() - x.smallest());
  }
  return std::sqrt(sum);
}

SPATIALFIT_INLINE CovarianceRows CovarianceRows::select(std::span<const Index> rows) const {
  CovarianceRows selected = covariance_rows::gather(*this, *this, rows);
  selected.numbers.assign(rows.begin(), rows.end());
  for (Index& row : selected.numbers) row = number(row);
  return selected;
}

SPATIALFIT_INLINE CovarianceRows CovarianceRows::followed_by(const CovarianceRows& more) const {
  return covariance_rows::gather(*this, more, all_indices(size() + more.size()));
}

SPATIALFIT_INLINE GroupEffects::GroupEffects(const CovarianceRows& rows, Index term, std::span<const Index> blocks)
    : of_row(rows.size()), slopes{view(rows.slopes).col(term).copy()} {
  std::map<std::array<Index, 3>, Index> known;
  for (Index i = 0; i < rows.size(); ++i) {
    const std::array<Index, 3> key{rows.groups(i, term), rows.part(i), blocks.empty() ? 0 : blocks[i]};
    of_row[i] = known.try_emplace(key, count()).first->second;
    if (of_row[i] == count()) group.push_back(key[0]);
  }
}

SPATIALFIT_INLINE Eigen::MatrixXd GroupEffects::collect(MatrixView m) const {
  Eigen::MatrixXd sums = Eigen::MatrixXd::Zero(count(), m.cols());
  for (Index i = 0; i < m.rows(); ++i) view(sums).row(of_row[i]).add(slopes[i], m.row(i));
  return sums;
}

}  // namespace spatialfit::detail
