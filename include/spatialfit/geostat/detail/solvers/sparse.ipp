#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/geostat/detail/solvers/dense.hpp>
#include <spatialfit/geostat/detail/solvers/gaussian_terms.hpp>
#include <spatialfit/geostat/detail/solvers/sparse.hpp>
#include <spatialfit/geostat/detail/solvers/vecchia.hpp>
#include <spatialfit/linalg/detail/sparse/algebra.hpp>
#include <spatialfit/linalg/detail/sparse/factor.hpp>

namespace spatialfit::detail {

/// The lower triangle of the linked pairs, and its analysis.
struct SparseLinks {
  SparseLinks(double linked_within, const SparseMatrix& triangle)
      : radius{linked_within},
        starts(triangle.outerIndexPtr(), triangle.outerIndexPtr() + triangle.cols() + 1),
        rows(triangle.innerIndexPtr(), triangle.innerIndexPtr() + triangle.nonZeros()),
        pattern{triangle, Symmetry::Symmetric},
        positions{pattern.slots_of(triangle)} {}

  double radius;
  std::vector<Index> starts;  ///< Each column begins here in `rows`, with its diagonal entry.
  std::vector<Index> rows;
  SparsePattern pattern;
  std::vector<Index> positions;  ///< The pattern keeps the value of each entry here.
};

namespace sparse_solver {

/// Beyond this share of linked pairs, the factor is nearly full.
inline constexpr double densest = 0.1;
/// An estimated support is rounded up to a power of this, so that nearby ranges share one analysis.
inline constexpr double radius_step = 1.05;
/// The density is judged from this many rows, which is enough to tell sparse from dense.
inline constexpr Index sampled_rows = 128;
/// Columns go to a thread this many at a time, which repays the making of a batch.
inline constexpr Index columns_per_task = 64;
/// The pattern, the values and their derivatives take about this many numbers for each link.
inline constexpr int numbers_per_link = 16;
/// This share more on the diagonal makes a singular matrix factorise, with its dependent rows still plain to see.
inline constexpr double diagnostic_nugget = 1e-8;

/// The values of S on the pattern, and then those of each derivative, a column each.
inline Eigen::MatrixXd assemble(const SparseLinks& links, const CovarianceAssembly& assembly,
                                const CovarianceRows& rows) {
  Eigen::MatrixXd values(std::ssize(links.positions), 1 + std::ssize(assembly.wanted()));
  parallel_chunks(rows.size(), columns_per_task, [&](Index begin, Index end) {
    PairBatch batch{rows, links.starts[end] - links.starts[begin]};
    for (Index j = begin; j < end; ++j) {
      batch.mark_diagonal(batch.size, rows, j);
      batch.add_rows(rows, std::span{links.rows}.subspan(links.starts[j], links.starts[j + 1] - links.starts[j]), rows,
                     j);
    }
    assembly.evaluate(batch);
    view(values).scatter_rows(std::span{links.positions}.subspan(links.starts[begin], batch.size),
                              batch.results.top_rows(batch.size));
  });
  return values;
}

/// A U, for the symmetric matrix A with these values.
inline Eigen::MatrixXd apply(const SparseLinks& links, VectorView values, const Eigen::MatrixXd& u) {
  Eigen::MatrixXd result = u;
  view(result).scale_rows(values.head(u.rows()));
  parallel_for(u.cols(), [&](Index c) {
    for (Index j = 0; j < u.rows(); ++j) {
      double sum = 0.0;
      for (Index k = links.starts[j] + 1; k < links.starts[j + 1]; ++k) {
        result(links.rows[k], c) += values[links.positions[k]] * u(j, c);
        sum += values[links.positions[k]] * u(links.rows[k], c);
      }
      result(j, c) += sum;
    }
  });
  return result;
}

/// Returns nothing if S is singular. Noise in every row rules that out. Without it, the pivots may be positive by
/// rounding alone, so each row's variance given all the others, 1 / (S^-1)_ii, is tested.
inline std::optional<SparseFactor> checked_factor(const SparsePattern& pattern, VectorView values,
                                                  const CovarianceModel& model, const CovarianceRows& rows) {
  std::optional<SparseFactor> factor = SparseFactor::compute(pattern, values);
  bool noisy = true;
  for (Index i = 0; noisy && i < rows.size(); ++i) noisy = model.noise(rows, i) > 10.0 * least_pivot_share * values[i];
  if (!factor || noisy) return factor;
  const Eigen::VectorXd inverse = factor->selected_inverse();
  for (Index i = 0; i < rows.size(); ++i) {
    if (!(values[i] * inverse[i] * least_pivot_share < 1.0)) return std::nullopt;
  }
  return factor;
}

/// The row of a singular matrix that the others determine most nearly.
inline Index weakest_row(const SparsePattern& pattern, Eigen::VectorXd values) {
  view(values).head(pattern.size()) *= 1.0 + diagnostic_nugget;
  const std::optional<SparseFactor> factor = SparseFactor::compute(pattern, values);
  if (!factor) return 0;
  const Eigen::VectorXd inverse = factor->selected_inverse();
  return std::max_element(inverse.data(), inverse.data() + pattern.size()) - inverse.data();
}

class Factor final : public CovarianceFactor {
 public:
  Factor(SharedRows rows, CovarianceModel model, SparseFactor factor)
      : rows_{std::move(rows)}, model_{std::move(model)}, factor_{std::move(factor)} {}

  [[nodiscard]] Eigen::MatrixXd solve(Eigen::MatrixXd m) const override { return factor_.solve(m); }
  [[nodiscard]] Eigen::MatrixXd half_solve(Eigen::MatrixXd m) const override { return factor_.half_solve(m); }
  [[nodiscard]] Eigen::VectorXd inverse_diagonal() const override {
    return view(factor_.selected_inverse()).head(rows_->size()).copy();
  }

  [[nodiscard]] Eigen::MatrixXd decorrelate(Eigen::MatrixXd m) const override {
    const FactorResult dense = m.rows() <= exact_limit ? DenseSolver{rows_}.factorise(model_) : FactorResult{};
    return dense.factor ? dense.factor->decorrelate(std::move(m)) : factor_.half_solve(m);
  }

 private:
  SharedRows rows_;
  CovarianceModel model_;
  SparseFactor factor_;
};

/// Whether there is one field, and nothing that is estimated can change its metric.
inline bool has_one_known_metric(const CovarianceModel& model) {
  bool known = model.fields().size() == 1;
  for (const Index k : model.free())
    known = known && model.leading_field().metric().log_derivative(model.theta(), k).size() == 0;
  return known;
}

inline Eigen::MatrixXd tree_points(const CovarianceRows& rows, const CovarianceModel& model) {
  const Metric& metric = model.leading_field().metric();
  if (has_one_known_metric(model)) return metric.isotropic_coordinates(rows.coordinates, model.theta());
  return view(rows.coordinates).middle_cols(metric.first(), metric.count()).copy();
}

}  // namespace sparse_solver

SPATIALFIT_INLINE SparseSolver::SparseSolver(SharedRows rows, const CovarianceModel& model)
    : rows_{std::move(rows)},
      follows_metric_{sparse_solver::has_one_known_metric(model)},
      search_{sparse_solver::tree_points(*rows_, model)},
      extent_{rows_->extent()} {}

SPATIALFIT_INLINE double SparseSolver::support_radius(const CovarianceModel& model) const {
  if (rows_->random_terms() > 0) return infinity;
  const Metric& leading = model.leading_field().metric();
  double radius = 0.0;
  bool estimated = false;
  for (const FieldTerm* field : model.fields()) {
    const Metric& metric = field->metric();
    if (!field->family().compact || metric.first() != leading.first() || metric.count() != leading.count())
      return infinity;
    radius = std::max(
        radius, field->length(model.theta()).value * (follows_metric_ ? 1.0 : metric.longest_unit_lag(model.theta())));
    estimated = estimated || model.is_free(field->range());
  }
  if (!estimated) return radius;
  const double steps = std::ceil(std::log(radius / extent_) / std::log(sparse_solver::radius_step));
  return extent_ * std::pow(sparse_solver::radius_step, steps);
}

SPATIALFIT_INLINE void SparseSolver::find_linked(Index row, double radius, std::vector<Neighbour>& found,
                                                 std::vector<Index>& linked) const {
  search_.within(row, {0.0, radius}, found);
  linked.clear();
  for (const Neighbour other : found) {
    if (rows_->part(other.index) == rows_->part(row)) linked.push_back(other.index);
  }
}

SPATIALFIT_INLINE double SparseSolver::links_per_row(const CovarianceModel& model) const {
  const double radius = support_radius(model);
  if (!std::isfinite(radius)) return infinity;
  const Index samples = std::min(search_.size(), sparse_solver::sampled_rows);
  std::vector<Neighbour> found;
  std::vector<Index> linked;
  double sum = 0.0;
  for (Index k = 0; k < samples; ++k) {
    find_linked(search_.spatial_order()[k * search_.size() / samples], radius, found, linked);
    sum += static_cast<double>(linked.size());
  }
  return sum / static_cast<double>(samples);
}

SPATIALFIT_INLINE bool SparseSolver::is_sparse(const CovarianceModel& model) const {
  return links_per_row(model) <= sparse_solver::densest * static_cast<double>(search_.size());
}

SPATIALFIT_INLINE std::shared_ptr<const SparseLinks> SparseSolver::links(const CovarianceModel& model) const {
  const double radius = support_radius(model);
  const std::scoped_lock lock{mutex_};
  if (latest_ && latest_->radius == radius) return latest_;
  if (!is_sparse(model)) return nullptr;

  const Index n = search_.size();
  const auto per_column = static_cast<Index>(0.5 * links_per_row(model)) + 2;
  check_dense_fits("Geostat: the pairs within the range", n, per_column, sparse_solver::numbers_per_link,
                   "use .approximation = Vecchia{}");
  SparseMatrix triangle(n, n);
  triangle.reserve(n * per_column);
  std::vector<Neighbour> found;
  std::vector<Index> linked;
  for (Index j = 0; j < n; ++j) {
    find_linked(j, radius, found, linked);
    linked.push_back(j);
    linked.erase(std::remove_if(linked.begin(), linked.end(), [j](Index i) { return i < j; }), linked.end());
    std::sort(linked.begin(), linked.end());
    triangle.startVec(j);
    for (const Index i : linked) triangle.insertBack(i, j) = 1.0;
  }
  triangle.finalize();
  latest_ = std::make_shared<const SparseLinks>(radius, triangle);
  return latest_;
}

SPATIALFIT_INLINE std::optional<GaussianTerms> SparseSolver::evaluate(const CovarianceModel& model, MatrixView z,
                                                                      ParameterList wanted) const {
  const std::shared_ptr<const SparseLinks> linked = links(model);
  if (!linked) return DenseSolver{rows_}.evaluate(model, z, wanted);
  const Eigen::MatrixXd values = sparse_solver::assemble(*linked, CovarianceAssembly{model, wanted}, *rows_);
  const auto factor = sparse_solver::checked_factor(linked->pattern, view(values).col(0), model, *rows_);
  if (!factor) return std::nullopt;
  const Eigen::MatrixXd white = factor->half_solve(z);
  GaussianTerms terms{.rows = z.rows(), .log_det = factor->log_determinant(), .cross = gram(white)};
  if (wanted.empty()) return terms;

  const Eigen::MatrixXd u = factor->half_solve_transposed(white);
  const Eigen::VectorXd inverse = factor->selected_inverse();
  terms.log_det_derivatives.resize(std::ssize(wanted));
  std::vector<Eigen::MatrixXd> products;
  for (Index k = 0; k < std::ssize(wanted); ++k) {
    const VectorView derivative = view(values).col(1 + k);
    terms.log_det_derivatives[k] = linked->pattern.trace_of_product(inverse, derivative);
    products.push_back(sparse_solver::apply(*linked, derivative, u));
  }
  const auto solve = [&factor](const Eigen::MatrixXd& w) { return factor->solve(w); };
  if (!add_average_information(terms, u, products, solve)) return std::nullopt;
  return terms;
}

SPATIALFIT_INLINE FactorResult SparseSolver::factorise(const CovarianceModel& model) const {
  const std::shared_ptr<const SparseLinks> linked = links(model);
  if (!linked) return DenseSolver{rows_}.factorise(model);
  const Eigen::VectorXd values =
      view(sparse_solver::assemble(*linked, CovarianceAssembly{model}, *rows_)).col(0).copy();
  std::optional<SparseFactor> factor = sparse_solver::checked_factor(linked->pattern, values, model, *rows_);
  if (!factor) return {nullptr, sparse_solver::weakest_row(linked->pattern, values)};
  return {std::make_shared<const sparse_solver::Factor>(rows_, model, std::move(*factor))};
}

SPATIALFIT_INLINE SharedSolver SparseSolver::pilot(const CovarianceModel& model, Index /*coefficients*/,
                                                   const ProgressCallback& progress) const {
  return pilot_of_exact(*rows_, model, progress);
}

}  // namespace spatialfit::detail
