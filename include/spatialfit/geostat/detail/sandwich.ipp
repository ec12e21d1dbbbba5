#pragma once

#include <memory>
#include <optional>
#include <vector>

#include <spatialfit/covariance/detail/assembly.hpp>
#include <spatialfit/geometry/detail/clustering.hpp>
#include <spatialfit/geometry/detail/neighbour_search.hpp>
#include <spatialfit/geometry/detail/tiles.hpp>
#include <spatialfit/geostat/detail/sandwich.hpp>
#include <spatialfit/geostat/detail/vecchia_factor.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>

namespace spatialfit::detail {
namespace sandwich {

/// A distance beyond which the correlation stays below rounding error; infinite if there is none within 1000 lengths.
inline double reach(const CorrelationFunction& correlation, const CovarianceParameters& parameters) {
  const CorrelationFamily& family = correlation.family();
  const double length = length_of(family, parameters.range, parameters.shape).value;
  if (family.compact) return length;
  const Eigen::ArrayXd e = Eigen::ArrayXd::LinSpaced(141, 0.0, 7.0).exp();
  Eigen::ArrayXd values(e.size());
  family.kernel(parameters.shape)({.count = e.size(), .e = e.data(), .value = values.data()});
  Index end = e.size();
  while (end > 0 && std::abs(values[end - 1]) < epsilon) --end;
  return end < e.size() ? length * e[end] : infinity;
}

/// `rows` and the assembly have no random terms.
inline Eigen::MatrixXd field_part(const GeostatProblem& problem, const CovarianceRows& rows,
                                  const CovarianceAssembly& assembly, MatrixRef u) {
  const CovarianceParameters& parameters = assembly.parameters();
  const Tiles tiles{isotropic_coordinates(rows.coordinates, parameters.rotation, parameters.axis_ratio),
                    rows.partition};
  const CovarianceRows sorted{.coordinates = select_rows(rows.coordinates, tiles.order())};
  const Eigen::MatrixXd columns = select_rows(u, tiles.order());
  struct Task {
    std::optional<PairBatch> batch;
    Eigen::MatrixXd product;
    Eigen::MatrixXd half;  // of the sum: its transpose is the other half
  };
  const auto make = [&] {
    return Task{PairBatch{sorted, Tiles::most_points * Tiles::most_points},
                Eigen::MatrixXd(Tiles::most_points, u.cols()), Eigen::MatrixXd::Zero(u.cols(), u.cols())};
  };
  const auto visit = [&](Task& task, const Tile& a, const Tile& b) {
    task.batch->clear();
    for (Index j = b.first; j < b.first + b.size; ++j) task.batch->add_run(sorted, a.first, a.size, sorted, j);
    assembly.evaluate(*task.batch);
    const Eigen::Map<const Eigen::MatrixXd> block{task.batch->results.data(), a.size, b.size};
    auto product = task.product.topRows(a.size);
    product.setZero();
    add_product(product, a.first == b.first ? 0.5 : 1.0, block, columns.middleRows(b.first, b.size));
    add_product(task.half, 1.0, MatrixView{columns.middleRows(a.first, a.size)}.transposed(), product);
  };
  Eigen::MatrixXd sum = Eigen::MatrixXd::Zero(u.cols(), u.cols());
  for (const Task& task : tiles.for_pairs(reach(problem.options.covariance, parameters), problem.options.progress,
                                          "adjusting the covariance", make, visit)) {
    sum += task.half + task.half.transpose();
  }
  return sum;
}

/// (Z'U)'(Z'U), where Z has a column for each group of the term within each partition.
inline Eigen::MatrixXd random_part(const CovarianceRows& rows, Index term, MatrixRef u) {
  std::vector<Index> labels(rows.size());
  for (Index i = 0; i < rows.size(); ++i) {
    labels[i] = rows.groups(i, term) + (rows.partitioned() ? rows.size() * rows.partition[i] : 0);
  }
  const std::vector<std::vector<Index>> groups = rows_by_label(labels);
  Eigen::MatrixXd sums = Eigen::MatrixXd::Zero(std::ssize(groups), u.cols());
  for (Index g = 0; g < sums.rows(); ++g) {
    for (const Index i : groups[g]) sums.row(g) += rows.slopes(i, term) * u.row(i);
  }
  return gram(sums);
}

}  // namespace sandwich

SPATIALFIT_INLINE Eigen::MatrixXd covariance_sandwich(const GeostatProblem& problem,
                                                      const CovarianceParameters& parameters, MatrixRef u, bool exact) {
  const CovarianceRows rows{.coordinates = problem.rows.coordinates, .partition = problem.rows.partition};
  const CovarianceAssembly assembly{problem.options.covariance, parameters};
  Eigen::MatrixXd sum = parameters.nugget * gram(u);
  if (parameters.partial_sill > 0.0 && exact) {
    sum += sandwich::field_part(problem, rows, assembly, u);
  } else if (parameters.partial_sill > 0.0) {
    const auto plan = std::make_shared<const VecchiaPlan>(
        plan_vecchia(rows, {}, parameters.rotation, parameters.axis_ratio, problem.options.progress));
    sum = gram(VecchiaFactor{plan, assembly}.half_product_transposed(u));
  }
  for (Index term = 0; term < problem.rows.random_terms(); ++term) {
    sum += parameters.random[term] * sandwich::random_part(problem.rows, term, u);
  }
  return sum;
}

}  // namespace spatialfit::detail
