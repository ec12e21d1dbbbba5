#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/core/detail/huge_pages.hpp>
#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/geostat/detail/dense_solver.hpp>
#include <spatialfit/geostat/detail/gls.hpp>
#include <spatialfit/geostat/detail/sparse_solver.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>
#include <spatialfit/linalg/detail/sparse/factor.hpp>

namespace spatialfit::detail {

struct SparseLinks {
  SparseLinks(double linked_within, const Eigen::SparseMatrix<double>& triangle)
      : reach{linked_within},
        starts(triangle.outerIndexPtr(), triangle.outerIndexPtr() + triangle.cols() + 1),
        rows(triangle.innerIndexPtr(), triangle.innerIndexPtr() + triangle.nonZeros()),
        pattern{triangle, Symmetry::Symmetric},
        slots{pattern.slots_of(triangle)} {}

  double reach;
  std::vector<Index> starts;  ///< Of each column of the lower triangle, which begins with the diagonal.
  std::vector<Index> rows;
  SparsePattern pattern;
  std::vector<Index> slots;
};

namespace sparse_solver {

/// Beyond this share of linked pairs, the factor is nearly full.
inline constexpr double densest = 0.1;
/// An estimated range is rounded up to a power of this, so that nearby ranges share one analysis.
inline constexpr double reach_step = 1.05;

/// The values of S, and then of each derivative, a column each.
inline Eigen::MatrixXd assemble(const SparseLinks& links, const CovarianceAssembly& assembly,
                                const CovarianceRows& rows) {
  Eigen::MatrixXd values(links.pattern.slot_count(), 1 + std::ssize(assembly.wanted()));
  prefer_huge_pages(values.data(), sizeof(double) * values.size());
  parallel_chunks(rows.size(), 64, [&](Index begin, Index end) {
    const Index first = links.starts[begin];
    PairBatch batch{rows, links.starts[end] - first};
    for (Index j = begin; j < end; ++j) {
      batch.diagonal.push_back(batch.size);
      batch.add_rows(rows, std::span{links.rows}.subspan(links.starts[j], links.starts[j + 1] - links.starts[j]), rows,
                     j);
    }
    assembly.evaluate(batch);
    for (Index i = 0; i < batch.size; ++i) values.row(links.slots[first + i]) = batch.results.row(i);
  });
  return values;
}

/// A U, for the matrix with these values.
inline Eigen::MatrixXd apply(const SparseLinks& links, VectorRef values, const Eigen::MatrixXd& u) {
  Eigen::MatrixXd result(u.rows(), u.cols());
  parallel_for(u.cols(), [&](Index c) {
    result.col(c) = values.head(u.rows()).cwiseProduct(u.col(c));
    for (Index j = 0; j < u.rows(); ++j) {
      double sum = 0.0;
      for (Index k = links.starts[j] + 1; k < links.starts[j + 1]; ++k) {
        result(links.rows[k], c) += values[links.slots[k]] * u(j, c);
        sum += values[links.slots[k]] * u(links.rows[k], c);
      }
      result(j, c) += sum;
    }
  });
  return result;
}

/// The first row that the others determine to working precision, given the diagonals of S and its inverse.
inline std::optional<Index> dependent_row(VectorRef diagonal, VectorRef inverse) {
  for (Index i = 0; i < diagonal.size(); ++i) {
    if (!(diagonal[i] * inverse[i] * least_pivot_share < 1.0)) return i;
  }
  return std::nullopt;
}

/// A row that is nearly determined by others, found with a trace more nugget.
inline Index weakest_row(const SparsePattern& pattern, Eigen::VectorXd values) {
  const Index n = pattern.size();
  values.head(n) *= 1.0 + 1e-8;
  Index row = 0;
  if (const auto factor = SparseFactor::compute(pattern, values)) factor->selected_inverse().head(n).maxCoeff(&row);
  return row;
}

class Factor final : public ExactFactor {
 public:
  Factor(std::shared_ptr<const GeostatProblem> problem, CovarianceParameters parameters, SparseFactor factor)
      : problem_{std::move(problem)}, parameters_{std::move(parameters)}, factor_{std::move(factor)} {}

  [[nodiscard]] Eigen::MatrixXd solve(Eigen::MatrixXd m) const override { return factor_.solve(m); }
  [[nodiscard]] Eigen::MatrixXd half_solve(Eigen::MatrixXd m) const override { return factor_.half_solve(m); }
  [[nodiscard]] Eigen::MatrixXd decorrelate(Eigen::MatrixXd m) const override {
    if (m.rows() > exact_limit) return factor_.half_solve(m);
    return DenseSolver{problem_}.factorise(parameters_)->decorrelate(std::move(m));
  }
  [[nodiscard]] Eigen::VectorXd inverse_diagonal() const override {
    return factor_.selected_inverse().head(factor_.pattern().size());
  }

 private:
  std::shared_ptr<const GeostatProblem> problem_;
  CovarianceParameters parameters_;
  SparseFactor factor_;
};

/// Nothing if S is singular. With a nugget it cannot be; without one, its pivots may be positive by rounding alone.
inline std::optional<SparseFactor> checked_factor(const SparsePattern& pattern, VectorRef values, double nugget) {
  std::optional<SparseFactor> factor = SparseFactor::compute(pattern, values);
  if (!factor || nugget > 10.0 * least_pivot_share * values[0]) return factor;
  return dependent_row(values.head(pattern.size()), factor->selected_inverse()) ? std::nullopt : factor;
}

}  // namespace sparse_solver

SPATIALFIT_INLINE SparseSolver::SparseSolver(std::shared_ptr<const GeostatProblem> problem,
                                             std::shared_ptr<const CovarianceSolver> pilot)
    : problem_{std::move(problem)},
      pilot_{std::move(pilot)},
      search_{problem_->known_isotropic_coordinates()},
      extent_{
          (problem_->rows.coordinates.colwise().maxCoeff() - problem_->rows.coordinates.colwise().minCoeff()).norm()} {}

SPATIALFIT_INLINE double SparseSolver::reach(const CovarianceParameters& parameters) const {
  const double length = length_of(problem_->options.covariance.family(), parameters.range, parameters.shape).value;
  if (!problem_->layout.is_free(Parameter::Range)) return length;
  const double steps = std::ceil(std::log(length / extent_) / std::log(sparse_solver::reach_step));
  return extent_ * std::pow(sparse_solver::reach_step, steps);
}

SPATIALFIT_INLINE void SparseSolver::linked_rows(Index row, double reach, std::vector<Neighbour>& found) const {
  search_.within(row, {0.0, reach}, found);
  const Eigen::VectorXi& partition = problem_->rows.partition;
  if (partition.size() > 0)
    std::erase_if(found, [&](Neighbour other) { return partition[other.index] != partition[row]; });
}

SPATIALFIT_INLINE double SparseSolver::links_per_row(const CovarianceParameters& parameters) const {
  const Index samples = std::min<Index>(search_.size(), 128);
  std::vector<Neighbour> found;
  double sum = 0.0;
  for (Index k = 0; k < samples; ++k) {
    linked_rows(search_.spatial_order()[k * search_.size() / samples], reach(parameters), found);
    sum += static_cast<double>(found.size());
  }
  return sum / static_cast<double>(samples);
}

SPATIALFIT_INLINE bool SparseSolver::is_sparse(const CovarianceParameters& parameters) const {
  return links_per_row(parameters) <= sparse_solver::densest * static_cast<double>(search_.size());
}

SPATIALFIT_INLINE std::shared_ptr<const SparseLinks> SparseSolver::links(const CovarianceParameters& parameters) const {
  const double within = reach(parameters);
  const std::scoped_lock lock{mutex_};
  if (latest_ && latest_->reach == within) return latest_;
  if (!is_sparse(parameters)) return nullptr;
  const Index n = search_.size();
  const auto per_column = static_cast<Index>(0.5 * links_per_row(parameters)) + 2;
  check_dense_fits("Geostat: the pairs within the range", n, per_column, 16, "use .approximation = Vecchia{}");
  Eigen::SparseMatrix<double> triangle(n, n);
  triangle.reserve(n * per_column);
  std::vector<Neighbour> found;
  for (Index j = 0; j < n; ++j) {
    linked_rows(j, within, found);
    std::erase_if(found, [j](Neighbour other) { return other.index < j; });
    std::sort(found.begin(), found.end(), [](Neighbour a, Neighbour b) { return a.index < b.index; });
    triangle.startVec(j);
    triangle.insertBack(j, j) = 1.0;
    for (const Neighbour other : found) triangle.insertBack(other.index, j) = 1.0;
  }
  triangle.finalize();
  latest_ = std::make_shared<const SparseLinks>(within, triangle);
  return latest_;
}

SPATIALFIT_INLINE std::optional<GaussianTerms> SparseSolver::evaluate(const CovarianceParameters& parameters,
                                                                      MatrixRef z, ParameterList wanted) const {
  const std::shared_ptr<const SparseLinks> linked = links(parameters);
  if (!linked) return DenseSolver{problem_}.evaluate(parameters, z, wanted);
  const Eigen::MatrixXd values =
      sparse_solver::assemble(*linked, {problem_->options.covariance, parameters, wanted}, problem_->rows);
  const auto factor = sparse_solver::checked_factor(linked->pattern, values.col(0), parameters.nugget);
  if (!factor) return std::nullopt;
  const Eigen::MatrixXd white = factor->half_solve(z);
  GaussianTerms terms{.rows = z.rows(), .log_det = factor->log_determinant(), .cross = gram(white)};
  if (wanted.empty()) return terms;

  const std::optional<Gls> gls = solve_gls(terms.cross);
  if (!gls) return std::nullopt;
  const Eigen::MatrixXd u = factor->half_solve_transposed(white);
  const Eigen::VectorXd inverse = factor->selected_inverse();
  terms.log_det_slopes.resize(std::ssize(wanted));
  std::vector<Eigen::MatrixXd> products;
  for (Index k = 0; k < std::ssize(wanted); ++k) {
    terms.log_det_slopes[k] = linked->pattern.trace_of_product(inverse, values.col(1 + k));
    products.push_back(sparse_solver::apply(*linked, values.col(1 + k), u));
    terms.cross_slopes.emplace_back(-cross(u, products.back()));
  }
  const auto solve = [&factor](const Eigen::MatrixXd& m) { return factor->solve(m); };
  terms.information = average_information(*gls, solve, u, products);
  return terms;
}

SPATIALFIT_INLINE std::shared_ptr<const CovarianceFactor> SparseSolver::factorise(
    const CovarianceParameters& parameters) const {
  const std::shared_ptr<const SparseLinks> linked = links(parameters);
  if (!linked) return DenseSolver{problem_}.factorise(parameters);
  const Eigen::VectorXd values =
      sparse_solver::assemble(*linked, {problem_->options.covariance, parameters}, problem_->rows);
  std::optional<SparseFactor> factor = sparse_solver::checked_factor(linked->pattern, values, parameters.nugget);
  if (!factor) refuse_singular(*problem_, parameters, sparse_solver::weakest_row(linked->pattern, values));
  return std::make_shared<const sparse_solver::Factor>(problem_, parameters, std::move(*factor));
}

SPATIALFIT_INLINE std::string SparseSolver::description(const CovarianceParameters& parameters) const {
  return is_sparse(parameters) ? "exact, on a sparse factorisation" : DenseSolver{problem_}.description(parameters);
}

}  // namespace spatialfit::detail
