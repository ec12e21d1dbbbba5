#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/covariance/detail/pair_arithmetic.hpp>
#include <spatialfit/geostat/detail/solvers/conditionals.hpp>
#include <spatialfit/geostat/detail/solvers/gaussian_terms.hpp>
#include <spatialfit/geostat/detail/solvers/vecchia.hpp>
#include <spatialfit/geostat/detail/solvers/vecchia_factor.hpp>

namespace spatialfit::detail {
namespace vecchia_solver {

using lanes::Pack;
using lanes::Packs;

/// Whitened rows are gathered this many at a time, so that their cross-products are matrix products.
inline constexpr Index panel = 256;
/// The data are put in the plan's order this many rows at a time, which repays a task.
inline constexpr Index rows_per_copy = 8192;
/// Dividing by a partial sill below this share of the nugget would lose too many digits.
inline constexpr double least_sill_share = 1e-3;
/// Up to this many rows, a dense factorisation is as quick as a pilot.
inline constexpr Index most_rows_without_pilot = 400;
/// A pilot has this many neighbours. A function with a kink or waves screens distant rows less well, and gets more.
inline constexpr Index pilot_neighbours = 15;
inline constexpr Index pilot_neighbours_unscreened = 40;

/// Whether K = sill M + nugget I, with no further term. Then K a = d e_last gives M a = (d e_last - nugget a) / sill,
/// and M need not be multiplied out.
inline bool is_sill_of_only_field(const CovarianceModel& model, Index parameter) {
  const auto& terms = model.terms();
  return terms.size() == 2 && terms[1]->is_identity() && parameter == terms[0]->variance() &&
         model.theta()[parameter] > least_sill_share * model.theta()[terms[1]->variance()];
}

/// The wanted parameters whose derivative K_k must be assembled, because K_k a has no shorter way.
inline std::vector<Index> assembled(const CovarianceModel& model, ParameterList wanted) {
  std::vector<Index> list;
  for (const Index k : wanted) {
    if (!model.term_of(k).is_identity() && !is_sill_of_only_field(model, k)) list.push_back(k);
  }
  return list;
}

/// The work of one task.
class Accumulator {
 public:
  /// `data` is Z', with a contiguous column for each position.
  Accumulator(const VecchiaPlan& plan, const CovarianceAssembly& assembly, ParameterList wanted, MatrixView data)
      : plan_{plan},
        assembly_{assembly},
        wanted_{wanted},
        data_{data},
        batch_{plan.rows, assembly, plan.neighbours},
        values_{batch_.order(), data.rows()},
        u_{batch_.order(), std::ssize(wanted)},
        work_{batch_.order()},
        white_{panel, data.rows() * (1 + std::ssize(wanted))} {}

  /// Returns false if a conditional is singular.
  bool add(Index begin, Index end, GaussianTerms& terms) {
    const Index q = data_.rows();
    for (Index start = begin; start < end; start += panel) {
      const Index rows = std::min(panel, end - start);
      for (Index row = 0; row < rows; row += Conditionals::batch_size) {
        if (!add_batch(start + row, std::min(Conditionals::batch_size, rows - row), row, terms)) return false;
      }
      const MatrixView white = white_.block(0, 0, rows, q);
      add_product(terms.cross, 1.0, white.transposed(), white);
      for (Index k = 0; k < std::ssize(wanted_); ++k)
        add_product(terms.cross_derivatives[k], 2.0, white.transposed(), white_.block(0, (1 + k) * q, rows, q));
    }
    terms.rows += end - begin;
    return true;
  }

 private:
  void load(Index lane, Index conditional) {
    const std::span<const int> members = plan_.members_of(conditional);
    batch_.set(lane, plan_.given(conditional), plan_.rows, members.back());
    const Packs values = values_[0];
    const Index order = batch_.order();
    const Index q = data_.rows();
    for (Index i = 0; i < order; ++i) {
      const double* from = data_.data() + q * std::max(members[i], 0);
      for (Index c = 0; c < q; ++c) values.at(c * order + i, lane) = from[c];
    }
  }

  /// Writes scale x'Z to the panel from `row` on, in the columns of one of its blocks.
  void whiten(Packs x, const Pack& scale, Index row, Index block) {
    for (Index c = 0; c < data_.rows(); ++c)
      Packs{&white_(row, block * data_.rows() + c)}.set(0, scale * lanes::dot(x, values_[c], batch_.order()));
  }

  /// Takes the conditionals [first, first + count). Spare lanes repeat the last one with a scale of 0.
  bool add_batch(Index first, Index count, Index row, GaussianTerms& terms) {
    for (Index lane = 0; lane < Conditionals::batch_size; ++lane) load(lane, first + std::min(lane, count - 1));
    batch_.solve();
    for (Index lane = 0; lane < Conditionals::batch_size; ++lane) {
      if (batch_.singular(lane)) return false;
      variance_.lane[lane] = batch_.variance(lane);
      scale_.lane[lane] = lane < count ? 1.0 / std::sqrt(variance_[lane]) : 0.0;
      terms.log_det += lane < count ? std::log(variance_[lane]) : 0.0;
    }
    whiten(batch_.weights(), scale_, row, 0);
    for (Index k = 0; k < std::ssize(wanted_); ++k) add_derivative(k, row, terms);
    return true;
  }

  /// Computes K_k a.
  void apply_derivative(Index parameter, Packs result) {
    const CovarianceModel& model = assembly_.model();
    const Packs a = batch_.weights();
    const Index order = batch_.order();
    if (const Index k = position_in(assembly_.wanted(), parameter); k != absent)
      return lanes::multiply(batch_.derivative(k), order, a, result);
    if (model.term_of(parameter).is_identity()) return result.head(order).assign(a.head(order));
    const double sill = model.theta()[parameter];
    const double nugget = model.theta()[model.terms()[1]->variance()];
    pairwise::scale(result.head(order), -nugget / sill, a.head(order));
    result.set(order - 1, result[order - 1] + variance_ / sill);
  }

  void add_derivative(Index k, Index row, GaussianTerms& terms) {
    const Index m = plan_.neighbours;
    const Packs u = u_[k];
    const Packs v = work_[0];
    apply_derivative(wanted_[k], u);
    lanes::solve_forward(batch_.factor(), m + 1, u);
    v.head(m).assign(u.head(m));
    v.head(m) *= batch_.inverse_pivots().head(m);
    const Pack log_derivative = u[m] * scale_ * scale_;
    v.set(m, 0.5 * log_derivative);  // Then L'^-1 v is -sqrt(d) times the derivative of a / sqrt(d).

    terms.log_det_derivatives[k] += log_derivative.sum();
    for (Index j = 0; j <= k; ++j)
      terms.information(j, k) += (j < k ? 2.0 : 1.0) * (lanes::dot(u_[j], v, m + 1) * scale_ * scale_).sum();
    lanes::solve_backward(batch_.factor(), m + 1, v);
    whiten(v, -scale_, row, 1 + k);
  }

  const VecchiaPlan& plan_;
  const CovarianceAssembly& assembly_;
  ParameterList wanted_;
  MatrixView data_;
  Conditionals batch_;
  Pack variance_;          // d
  Pack scale_;             // 1 / sqrt(d)
  lanes::Storage values_;  // It holds each column of Z at the members.
  lanes::Storage u_;
  lanes::Storage work_;
  AlignedMatrix white_;  // Its blocks are a'Z / sqrt(d), and then the derivative of that in each parameter.
};

}  // namespace vecchia_solver

SPATIALFIT_INLINE std::optional<GaussianTerms> VecchiaSolver::evaluate(const CovarianceModel& model, MatrixView z,
                                                                       ParameterList wanted) const {
  const LargeBuffer storage{z.cols() * plan_->rows.size()};
  const MatrixSpan data{storage.data(), z.cols(), plan_->rows.size(), 1, z.cols()};
  parallel_chunks(data.cols(), vecchia_solver::rows_per_copy, [&](Index begin, Index end) {
    for (Index k = begin; k < end; ++k) {
      for (Index c = 0; c < z.cols(); ++c) data(c, k) = z(plan_->rows.numbers[k], c);
    }
  });
  const CovarianceAssembly assembly{model, vecchia_solver::assembled(model, wanted)};
  const auto add = [&](Index begin, Index end, GaussianTerms& terms) {
    return vecchia_solver::Accumulator{*plan_, assembly, wanted, data}.add(begin, end, terms);
  };
  return sum_pieces(plan_->size(), 2 * vecchia_solver::panel, z, std::ssize(wanted), add);
}

SPATIALFIT_INLINE FactorResult VecchiaSolver::factorise(const CovarianceModel& model) const {
  const auto factor = std::make_shared<const VecchiaFactor>(plan_, model);
  return {factor->singular_row() == absent ? factor : nullptr, factor->singular_row()};
}

SPATIALFIT_INLINE SharedSolver VecchiaSolver::pilot(const CovarianceModel& /*model*/, Index coefficients,
                                                    const ProgressCallback& /*progress*/) const {
  const Index count = pilot_size(plan_->size(), coefficients);
  if (count == 0) return nullptr;
  return std::make_shared<const VecchiaSolver>(
      std::make_shared<const VecchiaPlan>(plan_->sample(count, Vecchia{}.neighbours)));
}

SPATIALFIT_INLINE SharedSolver pilot_of_exact(const CovarianceRows& rows, const CovarianceModel& model,
                                              const ProgressCallback& progress) {
  using namespace vecchia_solver;
  if (model.fields().empty() || rows.size() <= most_rows_without_pilot) return nullptr;
  const CorrelationFamily& family = model.leading_field().family();
  const Vecchia options{.neighbours =
                            family.compact || family.oscillates ? pilot_neighbours_unscreened : pilot_neighbours};
  return std::make_shared<const VecchiaSolver>(plan_vecchia(rows, model.before_fit(), options, progress));
}

}  // namespace spatialfit::detail
