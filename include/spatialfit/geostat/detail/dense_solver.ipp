#pragma once

#include <algorithm>
#include <vector>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/core/detail/huge_pages.hpp>
#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/geostat/detail/dense_solver.hpp>
#include <spatialfit/geostat/detail/gls.hpp>
#include <spatialfit/linalg/detail/dense/cholesky.hpp>
#include <spatialfit/linalg/detail/dense/inverse_root.hpp>

namespace spatialfit::detail {

namespace dense_solver {

inline constexpr std::string_view remedy = "use .approximation = Vecchia{}, or predict from a neighbourhood";
inline constexpr Index strip = 16;  // columns of the derivatives that are held at once
inline constexpr Index tasks = 8;

/// Makes the lower triangle of `factor` the Cholesky factor. Returns the first dependent row, if there is one.
inline std::optional<Index> factorise(const CovarianceAssembly& assembly, const CovarianceRows& rows,
                                      Eigen::MatrixXd& factor) {
  factor.resize(rows.size(), rows.size());
  prefer_huge_pages(factor.data(), sizeof(double) * factor.size());
  assembly.fill_lower(rows, 0, factor);
  return factorise_covariance(assembly, rows, 0, factor);
}

/// For each wanted parameter, tr(B^-1 B_k) and B_k U.
struct Contraction {
  Eigen::VectorXd traces;
  std::vector<Eigen::MatrixXd> products;
};

/// The share of every `tasks`-th strip of the lower triangles, from strip `task` on.
inline Contraction contract_strips(const CovarianceAssembly& assembly, const CovarianceRows& rows,
                                   const Eigen::MatrixXd& inverse, const Eigen::MatrixXd& u, Index task, Index stride) {
  const Index n = rows.size();
  const Index count = std::ssize(assembly.wanted());
  Contraction sum{Eigen::VectorXd::Zero(count),
                  std::vector<Eigen::MatrixXd>(count, Eigen::MatrixXd::Zero(n, u.cols()))};
  PairBatch batch{rows, n * strip};
  for (Index first = task * strip; first < n; first += stride * strip) {
    const Index height = n - first;
    const Index width = std::min(strip, height);
    const Index below = height - width;
    batch.clear();
    for (Index j = 0; j < width; ++j) {
      batch.diagonal.push_back(batch.size + j);
      batch.add_run(rows, first, height, rows, first + j);
    }
    assembly.evaluate(batch);
    const auto weights = inverse.block(first, first, height, width);
    for (Index k = 0; k < count; ++k) {
      const Eigen::Map<const Eigen::MatrixXd> slope{batch.derivatives(k).data(), height, width};
      sum.traces[k] +=
          2.0 * slope.cwiseProduct(weights).sum() - slope.topRows(width).cwiseProduct(weights.topRows(width)).sum();
      Eigen::MatrixXd& product = sum.products[k];
      add_product(product.bottomRows(height), 1.0, slope, u.middleRows(first, width));
      if (below == 0) continue;
      add_product(product.middleRows(first, width), 1.0, MatrixView{slope.bottomRows(below)}.transposed(),
                  u.bottomRows(below));
    }
  }
  return sum;
}

inline Contraction contract(const CovarianceAssembly& assembly, const CovarianceRows& rows,
                            const Eigen::MatrixXd& inverse, const Eigen::MatrixXd& u) {
  std::vector<Contraction> parts(std::clamp<Index>(rows.size() / 200, 1, tasks));
  parallel_for(std::ssize(parts),
               [&](Index i) { parts[i] = contract_strips(assembly, rows, inverse, u, i, std::ssize(parts)); });
  Contraction& sum = parts.front();
  for (Index i = 1; i < std::ssize(parts); ++i) {
    sum.traces += parts[i].traces;
    for (Index k = 0; k < sum.traces.size(); ++k) sum.products[k] += parts[i].products[k];
  }
  return std::move(sum);
}

class Factor final : public ExactFactor {
 public:
  Factor(std::shared_ptr<const GeostatProblem> problem, const CovarianceParameters& parameters)
      : problem_{std::move(problem)}, assembly_{problem_->options.covariance, parameters} {
    if (const auto row = factorise(assembly_, problem_->rows, lower_)) refuse_singular(*problem_, parameters, *row);
  }

  [[nodiscard]] Eigen::MatrixXd solve(Eigen::MatrixXd m) const override {
    cholesky_solve(lower_, m);
    return m;
  }

  [[nodiscard]] Eigen::MatrixXd half_solve(Eigen::MatrixXd m) const override {
    solve_left(lower_, Triangle::Lower, Op::Plain, m);
    return m;
  }

  [[nodiscard]] Eigen::MatrixXd decorrelate(Eigen::MatrixXd m) const override {
    check_dense_fits("GeostatFit: the diagnostics", lower_.rows(), lower_.rows(), 3, remedy);
    Eigen::MatrixXd covariance(lower_.rows(), lower_.rows());
    assembly_.fill_lower(problem_->rows, 0, covariance);
    return apply_inverse_root(covariance, m);
  }

  /// The squared norms of the columns of L^-1, which are 0 above the diagonal: n^3/3 flops.
  [[nodiscard]] Eigen::VectorXd inverse_diagonal() const override {
    Eigen::VectorXd diagonal(lower_.rows());
    parallel_chunks(lower_.rows(), 96, [&](Index begin, Index end) {
      const Index height = lower_.rows() - begin;
      Eigen::MatrixXd columns = Eigen::MatrixXd::Identity(height, end - begin);
      solve_left(lower_.bottomRightCorner(height, height), Triangle::Lower, Op::Plain, columns);
      diagonal.segment(begin, end - begin) = columns.colwise().squaredNorm();
    });
    return diagonal;
  }

 private:
  std::shared_ptr<const GeostatProblem> problem_;
  CovarianceAssembly assembly_;
  Eigen::MatrixXd lower_;
};

}  // namespace dense_solver

SPATIALFIT_INLINE DenseSolver::DenseSolver(std::shared_ptr<const GeostatProblem> problem,
                                           std::shared_ptr<const CovarianceSolver> pilot)
    : problem_{std::move(problem)}, pilot_{std::move(pilot)} {
  const Index n = problem_->rows.size();
  check_dense_fits("Geostat", n, n + n / 4, 1, dense_solver::remedy);  // the inverse takes a quarter more
}

SPATIALFIT_INLINE std::optional<GaussianTerms> DenseSolver::evaluate(const CovarianceParameters& parameters,
                                                                     MatrixRef z, ParameterList wanted) const {
  const CorrelationFunction& correlation = problem_->options.covariance;
  const CovarianceRows& rows = problem_->rows;
  Eigen::MatrixXd matrix;
  if (dense_solver::factorise({correlation, parameters}, rows, matrix)) return std::nullopt;
  Eigen::MatrixXd u = z;
  solve_left(matrix, Triangle::Lower, Op::Plain, u);
  GaussianTerms terms{.rows = rows.size(), .log_det = cholesky_log_det(matrix), .cross = gram(u)};
  if (wanted.empty()) return terms;

  const std::optional<Gls> gls = solve_gls(terms.cross);
  if (!gls) return std::nullopt;
  solve_left(matrix, Triangle::Lower, Op::Transposed, u);
  cholesky_invert(matrix);
  const dense_solver::Contraction slopes = dense_solver::contract({correlation, parameters, wanted}, rows, matrix, u);
  terms.log_det_slopes = slopes.traces;
  for (const Eigen::MatrixXd& product : slopes.products) terms.cross_slopes.emplace_back(-cross(u, product));
  const auto solve = [&matrix](const Eigen::MatrixXd& w) { return multiply(matrix, w); };
  terms.information = average_information(*gls, solve, u, slopes.products);
  return terms;
}

SPATIALFIT_INLINE std::shared_ptr<const CovarianceFactor> DenseSolver::factorise(
    const CovarianceParameters& parameters) const {
  return std::make_shared<const dense_solver::Factor>(problem_, parameters);
}

SPATIALFIT_INLINE std::optional<Index> factorise_covariance(const CovarianceAssembly& assembly,
                                                            const CovarianceRows& rows, Index first,
                                                            Eigen::Ref<Eigen::MatrixXd> matrix) {
  const Index pivots = cholesky_in_place(matrix);
  for (Index i = 0; i < pivots; ++i) {
    if (square(matrix(i, i)) < least_pivot_share * assembly.variance(rows, first + i)) return i;
  }
  return pivots < matrix.rows() ? std::optional{pivots} : std::nullopt;
}

SPATIALFIT_INLINE void refuse_singular(const GeostatProblem& problem, const CovarianceParameters& parameters,
                                       Index row) {
  const Eigen::MatrixXd& sites = problem.rows.coordinates;
  Index twin = 0;
  while (twin < sites.rows() && (twin == row || sites.row(twin) != sites.row(row))) ++twin;
  const std::string cause = twin < sites.rows() ? " shares its site with " + problem.describe_row(twin)
                                                : " is determined by the rows near it";
  throw NumericalError(message("Geostat: the ", problem.options.covariance.name(),
                               " covariance matrix is singular with ", "a nugget of ", parameters.nugget,
                               " and a range of ", parameters.range, ", as ", problem.describe_row(row), cause,
                               "; estimate the nugget, or give a larger one"));
}

}  // namespace spatialfit::detail
