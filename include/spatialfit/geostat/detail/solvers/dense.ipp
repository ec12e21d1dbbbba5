#pragma once

#include <algorithm>
#include <array>
#include <memory>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/geostat/detail/solvers/dense.hpp>
#include <spatialfit/geostat/detail/solvers/gaussian_terms.hpp>
#include <spatialfit/geostat/detail/solvers/trace_anchor.hpp>
#include <spatialfit/geostat/detail/solvers/vecchia.hpp>
#include <spatialfit/linalg/detail/dense/cholesky.hpp>
#include <spatialfit/linalg/detail/dense/inverse_root.hpp>

namespace spatialfit::detail {
namespace dense_solver {

inline constexpr std::string_view remedy = "use .approximation = Vecchia{}, or predict from a neighbourhood";
/// With fewer rows than this, the evaluations of a guide cost as much as the inverses that they save.
inline constexpr Index least_guided_rows = 1500;
/// A guide has a neighbour for every this many rows, which keeps an evaluation well below a factorisation.
inline constexpr Index rows_per_guide_neighbour = 50;
/// More neighbours than this hardly improve the start.
inline constexpr Index most_guide_neighbours = 80;
/// This many columns of the derivatives are held at once: enough for a matrix product, and few enough for the cache.
inline constexpr Index strip = 16;
/// Each task keeps its own n x p sums, so there are at most this many.
inline constexpr Index most_tasks = 8;
/// A task is made for every this many rows, which repays its batch.
inline constexpr Index least_task_rows = 200;
/// The inverse factor is solved for this many columns at a time, which suits the tiles of the matrix product.
inline constexpr Index inverse_columns = 96;
/// A search can end at the very edge of singularity, and rescaling its optimum rounds. So the factor from which a fit
/// kriges accepts pivots that are this much smaller than those that the likelihood does.
inline constexpr double kriging_pivot_slack = 8.0;

/// Contracts one in every `tasks` strips of the lower triangles, from strip `task` on. Without an
/// `inverse`, the traces stay 0.
inline Contraction contract_strips(const CovarianceAssembly& assembly, const CovarianceRows& rows, MatrixView inverse,
                                   MatrixView u, Index task, Index tasks) {
  const Index n = rows.size();
  const Index count = std::ssize(assembly.wanted());
  Contraction sum{Eigen::VectorXd::Zero(count),
                  std::vector<Eigen::MatrixXd>(count, Eigen::MatrixXd::Zero(n, u.cols()))};
  PairBatch batch{rows, n * strip};
  for (Index first = task * strip; first < n; first += tasks * strip) {
    const Index height = n - first;
    const Index width = std::min(strip, height);
    const Index below = height - width;
    batch.clear();
    batch.add_block(rows, first, height, width);
    assembly.evaluate(batch);
    for (Index k = 0; k < count; ++k) {
      // The part below the strip's square also stands for its mirror image above the diagonal.
      const MatrixView derivative = batch.as_matrix(1 + k, height);
      const MatrixSpan product = sum.products[k];
      if (inverse.size() > 0) {
        const MatrixView weights = inverse.block(first, first, height, width);
        sum.traces[k] += 2.0 * derivative.dot(weights) - derivative.leading(width).dot(weights.leading(width));
      }
      add_product(product.bottom_rows(height), 1.0, derivative, u.middle_rows(first, width));
      add_product(product.middle_rows(first, width), 1.0, derivative.bottom_rows(below).transposed(),
                  u.bottom_rows(below));
    }
  }
  return sum;
}

class Factor final : public CovarianceFactor {
 public:
  Factor(SharedRows rows, const CovarianceModel& model, double least_share)
      : rows_{std::move(rows)}, assembly_{model}, lower_{rows_->size(), rows_->size()} {
    assembly_.fill_lower(*rows_, 0, lower_);
    singular_row_ = factorise_covariance(model, *rows_, 0, lower_, least_share);
  }

  [[nodiscard]] Index singular_row() const { return singular_row_; }
  [[nodiscard]] MatrixSpan lower() { return lower_; }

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
    assembly_.fill_lower(*rows_, 0, covariance);
    return apply_inverse_root(covariance, m);
  }

  /// Takes the squared norms of the columns of L^-1, which are 0 above the diagonal, in n^3/3 flops.
  [[nodiscard]] Eigen::VectorXd inverse_diagonal() const override {
    Eigen::VectorXd diagonal(lower_.rows());
    parallel_chunks(lower_.rows(), inverse_columns, [&](Index begin, Index end) {
      Eigen::MatrixXd columns = Eigen::MatrixXd::Identity(lower_.rows() - begin, end - begin);
      solve_left(lower_.trailing(columns.rows()), Triangle::Lower, Op::Plain, columns);
      for (Index j = begin; j < end; ++j) diagonal[j] = view(columns).col(j - begin).squared_norm();
    });
    return diagonal;
  }

 private:
  SharedRows rows_;
  CovarianceAssembly assembly_;
  AlignedMatrix lower_;
  Index singular_row_;
};

/// Puts a guide between the exact solver and its ordinary pilot.
class GuidePilot final : public CovarianceSolver {
 public:
  GuidePilot(SharedSolver guide, SharedSolver next) : guide_{std::move(guide)}, next_{std::move(next)} {}

  [[nodiscard]] std::optional<GaussianTerms> evaluate(const CovarianceModel& model, MatrixView z,
                                                      ParameterList wanted) const override {
    return guide_->evaluate(model, z, wanted);
  }
  [[nodiscard]] FactorResult factorise(const CovarianceModel& model) const override { return guide_->factorise(model); }
  [[nodiscard]] SharedSolver pilot(const CovarianceModel& /*model*/, Index /*coefficients*/,
                                   const ProgressCallback& /*progress*/) const override {
    return next_;
  }

 private:
  SharedSolver guide_;
  SharedSolver next_;
};

}  // namespace dense_solver

SPATIALFIT_INLINE Contraction contract_derivatives(const CovarianceAssembly& assembly, const CovarianceRows& rows,
                                                   MatrixView inverse, MatrixView u) {
  using namespace dense_solver;
  const Index tasks = std::clamp<Index>(rows.size() / least_task_rows, 1, most_tasks);
  std::array<Contraction, most_tasks> parts;
  parallel_for(tasks, [&](Index i) { parts[i] = contract_strips(assembly, rows, inverse, u, i, tasks); });
  Contraction sum = std::move(parts.front());
  for (Index i = 1; i < tasks; ++i) {
    sum.traces += parts[i].traces;
    for (Index k = 0; k < sum.traces.size(); ++k) sum.products[k] += parts[i].products[k];
  }
  return sum;
}

SPATIALFIT_INLINE DenseSolver::DenseSolver(SharedRows rows) : rows_{std::move(rows)} {
  const Index n = rows_->size();
  check_dense_fits("Geostat", n, n + n / 4, 1, dense_solver::remedy);  // The inverse needs a quarter more.
}

SPATIALFIT_INLINE std::optional<GaussianTerms> DenseSolver::evaluate(const CovarianceModel& model, MatrixView z,
                                                                     ParameterList wanted) const {
  TraceAnchor unused;
  return evaluate_step(model, z, wanted, unused);
}

SPATIALFIT_INLINE std::optional<GaussianTerms> DenseSolver::evaluate_step(const CovarianceModel& model, MatrixView z,
                                                                          ParameterList wanted,
                                                                          TraceAnchor& anchor) const {
  dense_solver::Factor factor{rows_, model, least_pivot_share};
  if (factor.singular_row() != absent) return std::nullopt;
  Eigen::MatrixXd u = factor.half_solve(z.copy());
  GaussianTerms terms{.rows = z.rows(), .log_det = cholesky_log_det(factor.lower()), .cross = gram(u)};
  if (wanted.empty()) return terms;

  solve_left(factor.lower(), Triangle::Lower, Op::Transposed, u);
  const CovarianceSolver* const close = guide_.ready() ? guide(model, {}).get() : nullptr;
  const std::optional<Eigen::VectorXd> guided =
      close != nullptr ? anchor.traces(*close, model, z, wanted, terms.log_det) : std::nullopt;
  const MatrixSpan inverse = guided ? MatrixSpan{} : factor.lower();
  if (!guided) cholesky_invert(inverse);
  const auto [traces, products] = contract_derivatives(CovarianceAssembly{model, wanted}, *rows_, inverse, u);
  terms.log_det_derivatives = guided ? *guided : traces;
  const auto solve = [&](const Eigen::MatrixXd& w) { return guided ? factor.solve(w) : multiply(inverse, w); };
  if (!add_average_information(terms, u, products, solve)) return std::nullopt;
  if (close != nullptr && !guided) anchor.move_to(model.theta(), wanted, terms);
  return terms;
}

SPATIALFIT_INLINE FactorResult DenseSolver::factorise(const CovarianceModel& model) const {
  const auto factor =
      std::make_shared<const dense_solver::Factor>(rows_, model, least_pivot_share / dense_solver::kriging_pivot_slack);
  return {factor->singular_row() == absent ? factor : nullptr, factor->singular_row()};
}

SPATIALFIT_INLINE SharedSolver DenseSolver::pilot(const CovarianceModel& model, Index /*coefficients*/,
                                                  const ProgressCallback& progress) const {
  SharedSolver rough = pilot_of_exact(*rows_, model, progress);
  const SharedSolver& close = guide(model, progress);
  if (!close) return rough;
  return std::make_shared<const dense_solver::GuidePilot>(close, std::move(rough));
}

SPATIALFIT_INLINE const SharedSolver& DenseSolver::guide(const CovarianceModel& model,
                                                         const ProgressCallback& progress) const {
  return guide_.get([&]() -> SharedSolver {
    using namespace dense_solver;
    // Near neighbours say little of a random effect, and screen off little of a function with a kink or waves.
    bool screens = !model.fields().empty() && rows_->random_terms() == 0;
    for (const FieldTerm* field : model.fields()) {
      for (const FieldAxis& axis : field->axes()) screens = screens && !axis.has_narrow_peaks();
    }
    if (!screens || rows_->size() < least_guided_rows) return nullptr;
    const Vecchia options{.neighbours = std::min(rows_->size() / rows_per_guide_neighbour, most_guide_neighbours)};
    return std::make_shared<const VecchiaSolver>(plan_vecchia(*rows_, model.before_fit(), options, progress));
  });
}

SPATIALFIT_INLINE Index factorise_covariance(const CovarianceModel& model, const CovarianceRows& rows, Index first,
                                             MatrixSpan matrix, double least_share) {
  const Index pivots = cholesky_in_place(matrix);
  for (Index i = 0; i < pivots; ++i) {
    if (square(matrix(i, i)) < least_share * model.variance(rows, first + i)) return i;
  }
  return pivots < matrix.rows() ? pivots : absent;
}

}  // namespace spatialfit::detail
