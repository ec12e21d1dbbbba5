#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include <spatialfit/core/detail/huge_pages.hpp>
#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/geostat/detail/conditionals.hpp>
#include <spatialfit/geostat/detail/dense_solver.hpp>
#include <spatialfit/geostat/detail/partial_terms.hpp>
#include <spatialfit/geostat/detail/vecchia_factor.hpp>
#include <spatialfit/geostat/detail/vecchia_solver.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>

namespace spatialfit::detail {
namespace vecchia {

using lanes::Pack;
using lanes::Packs;

/// Whitened rows are gathered this many at a time for their cross-products.
inline constexpr Index panel = 256;

/// The wanted parameters whose derivative must be assembled. That of the nugget is I, and that of the partial sill
/// follows from K a = d e_last, unless there are other variances or it is too small a part of K.
inline std::vector<Parameter> assembled(const CovarianceParameters& parameters, ParameterList wanted) {
  const bool sill_follows = parameters.random.empty() && parameters.partial_sill > 1e-3 * parameters.nugget;
  std::vector<Parameter> list(wanted.begin(), wanted.end());
  std::erase_if(list,
                [=](Parameter p) { return p == Parameter::Nugget || (p == Parameter::PartialSill && sill_follows); });
  return list;
}

/// The work of one task.
class Accumulator {
 public:
  /// `data` has a column for each position.
  Accumulator(const VecchiaPlan& plan, const CovarianceAssembly& assembly, ParameterList wanted,
              const Eigen::MatrixXd& data)
      : plan_{plan},
        assembly_{assembly},
        wanted_{wanted},
        data_{data},
        batch_{plan.rows, plan.neighbours()},
        values_{batch_.order(), data.rows()},
        u_{batch_.order(), std::ssize(wanted)},
        work_{batch_.order()},
        scalars_{Count},
        white_(panel, data.rows() * (1 + std::ssize(wanted))) {}

  bool add(Index begin, Index end, GaussianTerms& terms) {
    const Index q = data_.rows();
    for (Index start = begin; start < end; start += panel) {
      const Index rows = std::min(panel, end - start);
      for (Index row = 0; row < rows; row += lanes::width) {
        if (!add_batch(start + row, std::min(lanes::width, rows - row), row, terms)) return false;
      }
      const auto white = [&](Index k) { return white_.block(0, k * q, rows, q); };
      add_product(terms.cross, 1.0, MatrixView{white(0)}.transposed(), white(0));
      for (Index k = 0; k < std::ssize(wanted_); ++k) {
        add_product(terms.cross_slopes[k], 2.0, MatrixView{white(0)}.transposed(), white(1 + k));
      }
    }
    terms.rows += end - begin;
    return true;
  }

 private:
  enum Scalar : Index { Scale, Variance, Sum, Count };

  void load(Index lane, Index conditional) {
    batch_.set(lane, plan_.rows, plan_.given(conditional), plan_.rows, plan_.target(conditional));
    const int* members = plan_.members.col(conditional).data();
    const Packs values = values_[0];
    const Index order = batch_.order();
    const Index q = data_.rows();
    for (Index i = 0; i < order; ++i) {
      const double* from = data_.data() + q * std::max(members[i], 0);
      for (Index c = 0; c < q; ++c) values.at(c * order + i, lane) = from[c];
    }
  }

  /// Conditionals [first, first + count) go to the panel from `row` on. Spare lanes get a scale of 0.
  bool add_batch(Index first, Index count, Index row, GaussianTerms& terms) {
    for (Index lane = 0; lane < lanes::width; ++lane) load(lane, first + std::min(lane, count - 1));
    batch_.solve(assembly_);
    const Packs scalars = scalars_[0];
    for (Index lane = 0; lane < lanes::width; ++lane) {
      if (batch_.singular(lane)) return false;
      const double variance = batch_.variance(lane);
      scalars.at(Variance, lane) = variance;
      scalars.at(Scale, lane) = lane < count ? 1.0 / std::sqrt(variance) : 0.0;
      terms.log_det += lane < count ? std::log(variance) : 0.0;
    }
    for (Index c = 0; c < data_.rows(); ++c) {
      Packs{&white_(row, c)}.set(0, scalars[Scale] * lanes::dot(batch_.weights(), values_[c], batch_.order()));
    }
    for (Index k = 0; k < std::ssize(wanted_); ++k) add_derivative(k, row, terms);
    return true;
  }

  /// K_k a.
  void apply_derivative(Parameter parameter, Packs result) {
    const ParameterList list = assembly_.wanted();
    const Index k = std::find(list.begin(), list.end(), parameter) - list.begin();
    const Packs a = batch_.weights();
    const Index last = batch_.order() - 1;
    if (k < std::ssize(list)) return lanes::multiply(batch_.derivative(k), batch_.order(), a, result);
    const CovarianceParameters& parameters = assembly_.parameters();
    const double factor = parameter == Parameter::Nugget ? 1.0 : -parameters.nugget / parameters.partial_sill;
    for (Index i = 0; i <= last; ++i) result.set(i, factor * a[i]);
    if (parameter == Parameter::Nugget) return;
    result.set(last, result[last] + scalars_[0][Variance] / parameters.partial_sill);
  }

  void add_derivative(Index k, Index row, GaussianTerms& terms) {
    const Index m = batch_.order() - 1;
    const Packs u = u_[k];
    const Packs v = work_[0];
    const Packs inverse_pivots = batch_.inverse_pivots();
    const Pack scale = scalars_[0][Scale];
    apply_derivative(wanted_[k], u);
    lanes::solve_forward(batch_.factor(), m + 1, u);
    for (Index i = 0; i < m; ++i) v.set(i, u[i] * inverse_pivots[i]);
    const Pack log_slope = u[m] * scale * scale;
    v.set(m, 0.5 * log_slope);  // so that L'^-1 v = -sqrt(d) times the derivative of a / sqrt(d)

    terms.log_det_slopes[k] += sum_of(log_slope);
    for (Index j = 0; j <= k; ++j) {
      terms.information(j, k) += (j < k ? 2.0 : 1.0) * sum_of(lanes::dot(u_[j], v, m + 1) * scale * scale);
    }
    lanes::solve_backward(batch_.factor(), m + 1, v);
    for (Index c = 0; c < data_.rows(); ++c) {
      Packs{&white_(row, (1 + k) * data_.rows() + c)}.set(0, -scale * lanes::dot(v, values_[c], m + 1));
    }
  }

  double sum_of(Pack pack) {
    const Packs scalars = scalars_[0];
    scalars.set(Sum, pack);
    double sum = 0.0;
    for (Index lane = 0; lane < lanes::width; ++lane) sum += scalars.at(Sum, lane);
    return sum;
  }

  const VecchiaPlan& plan_;
  const CovarianceAssembly& assembly_;
  ParameterList wanted_;
  const Eigen::MatrixXd& data_;
  Conditionals batch_;
  lanes::Storage values_;  // each column of Z at the members
  lanes::Storage u_;
  lanes::Storage work_;
  lanes::Storage scalars_;
  Eigen::MatrixXd white_;  // a'Z / sqrt(d), then its derivative in each parameter
};

inline VecchiaPlan plan_for(const GeostatProblem& problem, Vecchia options) {
  const CovarianceParameters metric = problem.layout.known_metric();
  return plan_vecchia(problem.rows, options, metric.rotation, metric.axis_ratio, problem.options.progress);
}

}  // namespace vecchia

SPATIALFIT_INLINE VecchiaSolver::VecchiaSolver(const std::shared_ptr<const GeostatProblem>& problem, Vecchia options)
    : VecchiaSolver{problem, vecchia::plan_for(*problem, options), options.seed} {}

SPATIALFIT_INLINE VecchiaSolver::VecchiaSolver(std::shared_ptr<const GeostatProblem> problem, VecchiaPlan plan,
                                               std::uint64_t seed)
    : problem_{std::move(problem)}, plan_{std::make_shared<const VecchiaPlan>(std::move(plan))}, seed_{seed} {
  const Index count = pilot_size(plan_->size(), problem_->design.cols());
  if (count == 0) return;
  pilot_ = std::make_shared<const VecchiaSolver>(problem_, plan_->sample(count, Vecchia{}.neighbours), seed_);
}

SPATIALFIT_INLINE std::optional<GaussianTerms> VecchiaSolver::evaluate(const CovarianceParameters& parameters,
                                                                       MatrixRef z, ParameterList wanted) const {
  Eigen::MatrixXd data(z.cols(), plan_->rows.size());
  prefer_huge_pages(data.data(), sizeof(double) * data.size());
  parallel_chunks(data.cols(), 8192, [&](Index begin, Index end) {
    for (Index k = begin; k < end; ++k) data.col(k) = z.row(plan_->order[k]);
  });
  const CovarianceAssembly assembly{problem_->options.covariance, parameters, vecchia::assembled(parameters, wanted)};
  const auto add = [&](Index begin, Index end, GaussianTerms& terms) {
    return vecchia::Accumulator{*plan_, assembly, wanted, data}.add(begin, end, terms);
  };
  return sum_pieces(plan_->size(), 2 * vecchia::panel, z, std::ssize(wanted), add);
}

SPATIALFIT_INLINE std::shared_ptr<const CovarianceFactor> VecchiaSolver::factorise(
    const CovarianceParameters& parameters) const {
  const CovarianceAssembly assembly{problem_->options.covariance, parameters};
  auto factor = std::make_shared<const VecchiaFactor>(plan_, assembly);
  if (const std::optional<Index> row = factor->singular_row()) refuse_singular(*problem_, parameters, *row);
  return factor;
}

SPATIALFIT_INLINE std::string VecchiaSolver::description(const CovarianceParameters& /*parameters*/) const {
  return message("Vecchia's approximation, with each row given its ", plan_->neighbours(),
                 " nearest earlier rows in max-min order");
}

}  // namespace spatialfit::detail
