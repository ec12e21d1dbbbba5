/// A field on many sites, with a sparse precision. The latent variables are the spatial field at each distinct site,
/// and then the random effects. Only the field is approximated: each site is conditioned on its nearest earlier sites,
/// as in geostat/detail/solvers/vecchia.hpp. So Q = L'L, where the row of L for a site is a / sqrt(d), and that for a
/// random effect is one over its standard deviation. Without the nugget, few neighbours screen a site from all the
/// others.
#pragma once

#include <algorithm>
#include <atomic>
#include <cmath>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/geostat/detail/ordering.hpp>
#include <spatialfit/geostat/detail/prediction/neighbour_picker.hpp>
#include <spatialfit/geostat/detail/solvers/conditionals.hpp>
#include <spatialfit/latent/detail/fields/latent_sites.hpp>
#include <spatialfit/latent/detail/fields/sparse.hpp>

namespace spatialfit::detail {

class VecchiaPrior final : public SparsePrior {
 public:
  /// The conditionals give the field a nugget of this share of its variance, without which a smooth one is singular.
  static constexpr double jitter = 1e-7;

  VecchiaPrior(const LatentSites& sites, const SparseLayout& given_layout, const Cliques& cliques,
               const CovarianceModel& at, ParameterList given_wanted, const DataScales& scales)
      : SparsePrior{given_layout, at, given_wanted, scales},
        sites_{sites},
        cliques_{cliques},
        root_{sites.conditioning()},
        pivots_(sites.size()),
        derivatives_(wanted.size(), root_),
        log_det_derivatives_{Eigen::MatrixXd::Zero(sites.size(), std::ssize(wanted))} {
    const std::vector<Index> random = model.variances(TermKind::Random);
    proper_ = sites.site_count() == 0 || condition_sites();
    if (model.fields().size() == 1) differentiate_scale(model.leading_field().variance(), 0, sites.site_count());
    for (Index k = 0; k < std::ssize(random); ++k) {
      const Index first = sites.first_effect(k);
      const Index end = sites.first_effect(k + 1);
      for (Index j = first; j < end; ++j)
        pivots_[j] = root_.valuePtr()[root_.outerIndexPtr()[j]] = 1.0 / std::sqrt(model.theta()[random[k]]);
      differentiate_scale(random[k], first, end);
    }
    if (!proper_) return;
    values = Eigen::VectorXd::Zero(layout.pattern.slot_count());
    cliques.add_products(root_, VectorView{Eigen::VectorXd::Ones(sites.size())}, values);
    log_det = 2.0 * view(pivots_).sum_of_logs();
  }

  [[nodiscard]] bool is_proper() const { return proper_; }

  [[nodiscard]] Eigen::MatrixXd covariance_times(MatrixView m) const override {
    Eigen::MatrixXd product(m.rows(), m.cols());
    parallel_for(m.cols(), [&](Index j) { view(product).col(j).assign(solve(solve_transposed(m.col(j).copy()))); });
    return product;
  }

  /// With Q_k = L_k'L + L'L_k, the products are C_k M = -C Q_k C M.
  void differentiate(const Eigen::VectorXd& inverse, MatrixView m, PosteriorTerms& terms) const override {
    const Eigen::VectorXd pulled = cliques_.multiply_within(inverse, root_);
    terms.traces.resize(std::ssize(wanted));
    for (Index k = 0; k < std::ssize(wanted); ++k)
      terms.traces[k] = 2.0 * stored_values(derivatives_[k]).dot(pulled) - view(log_det_derivatives_).col(k).sum();
    terms.products.assign(wanted.size(), Eigen::MatrixXd::Zero(m.rows(), m.cols()));
    parallel_for(m.cols(), [&](Index j) {
      const Eigen::VectorXd white = solve_transposed(m.col(j).copy());
      const Eigen::VectorXd w = solve(white);
      for (Index k = 0; k < std::ssize(wanted); ++k) {
        if (wanted[k] == nugget_of(model)) continue;
        const SparseMatrix& change = derivatives_[k];
        view(terms.products[k]).col(j) -=
            solve(solve_transposed(multiply_vector(change, white)) + cross_vector(change, w));
      }
    });
  }

  /// A target shares the effects of its groups, and is conditioned on as many of the nearest sites of its partition as
  /// a conditional of the fit has members. So it is exact wherever the fit is.
  [[nodiscard]] TargetLoadings loadings_of(const CovarianceRows& targets) const override {
    const Index m = std::min(sites_.neighbours() + 1, sites_.site_count());
    Eigen::VectorXd own = Eigen::VectorXd::Zero(targets.size());
    std::vector<int> chosen(m * targets.size());
    Eigen::MatrixXd weights(m, targets.size());
    if (sites_.site_count() > 0) condition_targets(targets, chosen, weights, own);

    const std::vector<Index> random = model.variances(TermKind::Random);
    const std::vector<Index> effects = sites_.effects_of(targets);
    ColumnBuilder loadings{sites_.size(), targets.size(), (m + std::ssize(random)) * targets.size()};
    for (Index j = 0; j < targets.size(); ++j, loadings.next_column()) {
      for (Index i = 0; i < m && chosen[j * m + i] >= 0; ++i) loadings.add(chosen[j * m + i], weights(i, j));
      for (Index k = 0; k < std::ssize(random); ++k) {
        const Index effect = effects[k * targets.size() + j];
        if (effect == absent) own[j] += model.theta()[random[k]] * square(targets.slopes(j, k));
        if (effect != absent) loadings.add(effect, targets.slopes(j, k));
      }
    }
    return {loadings.finish(), std::move(own)};
  }

 private:
  /// So many conditionals repay the making of a workspace.
  static constexpr Index conditionals_per_task = 2048;

  /// The covariance of the spatial field alone.
  [[nodiscard]] CovarianceModel field_model() const {
    Theta theta = model.without(TermKind::Random).theta();
    theta[nugget_of(model)] = jitter * model.total(TermKind::Field);
    return model.at(std::move(theta));
  }

  /// The wanted parameters that change the weights of the conditionals. The sill of a lone field only scales them.
  [[nodiscard]] std::vector<Index> shaping_parameters() const {
    std::vector<Index> list;
    for (const Index k : wanted) {
      const bool scales = model.fields().size() == 1 && model.parameter(k).is_variance();
      if (model.term_of(k).kind() == TermKind::Field && !scales) list.push_back(k);
    }
    return list;
  }

  /// Fills the rows of L and L_k for the sites, or returns false if a conditional is singular.
  [[nodiscard]] bool condition_sites() {
    const VecchiaPlan& plan = sites_.plan();
    const CovarianceAssembly assembly{field_model(), shaping_parameters()};
    std::atomic<bool> singular = false;
    parallel_chunks(plan.size(), conditionals_per_task, [&](Index begin, Index end) {
      Conditionals batch{plan.rows, assembly, plan.neighbours};
      lanes::Storage work{batch.order()};
      for (Index first = begin; first < end; first += Conditionals::batch_size) {
        const Index count = std::min(Conditionals::batch_size, end - first);
        for (Index lane = 0; lane < count; ++lane) batch.set(lane, plan.given(first + lane), plan.rows, first + lane);
        batch.solve();
        for (Index lane = 0; lane < count; ++lane) {
          if (batch.singular(lane)) singular = true;
          pivots_[first + lane] = 1.0 / std::sqrt(batch.variance(lane));
          store(batch.weights(), lane, first + lane, pivots_[first + lane], root_);
        }
        for (Index k = 0; k < std::ssize(assembly.wanted()); ++k)
          differentiate_batch(batch, k, position_in(wanted, assembly.wanted()[k]), first, count, work[0]);
      }
    });
    return !singular;
  }

  /// Applies the formulas of geostat/detail/solvers/vecchia.hpp to the assembly's k-th parameter, which is wanted at
  /// `place`.
  void differentiate_batch(Conditionals& batch, Index k, Index place, Index first, Index count, lanes::Packs v) {
    const Index m = batch.order() - 1;
    lanes::multiply(batch.derivative(k), m + 1, batch.weights(), v);
    lanes::solve_forward(batch.factor(), m + 1, v);
    v.head(m + 1) *= batch.inverse_pivots().head(m + 1);
    for (Index lane = 0; lane < count; ++lane) log_det_derivatives_(first + lane, place) = -v.at(m, lane);
    v.set(m, 0.5 * v[m]);
    lanes::solve_backward(batch.factor(), m + 1, v);
    for (Index lane = 0; lane < count; ++lane)
      store(v, lane, first + lane, -pivots_[first + lane], derivatives_[place]);
  }

  /// Writes one lane, which runs over the members of a site's conditional, to that site's column.
  void store(lanes::Packs from, Index lane, Index site, double scale, SparseMatrix& to) const {
    const std::span<const int> places = sites_.places_of(site);
    for (Index i = 0; i < std::ssize(places); ++i) {
      if (places[i] >= 0) to.valuePtr()[places[i]] = scale * from.at(i, lane);
    }
  }

  /// Fills L_k for a variance that scales the latent variables [first, end), if it is wanted.
  void differentiate_scale(Index variance, Index first, Index end) {
    const Index k = position_in(wanted, variance);
    if (k == absent) return;
    const double inverse = 1.0 / model.theta()[variance];
    for (Index p = root_.outerIndexPtr()[first]; p < root_.outerIndexPtr()[end]; ++p)
      derivatives_[k].valuePtr()[p] = -0.5 * inverse * root_.valuePtr()[p];
    view(log_det_derivatives_).col(k).segment(first, end - first).fill(-inverse);
  }

  void condition_targets(const CovarianceRows& targets, std::span<int> chosen, MatrixSpan weights,
                         VectorSpan variances) const {
    const Index m = weights.rows();
    const CovarianceAssembly assembly{field_model()};
    const NeighbourPicker picker{sites_.sites(), assembly.model(), all_indices(sites_.site_count())};
    const Eigen::MatrixXd points = model.isotropic_coordinates(targets.coordinates);
    parallel_chunks(targets.size(), conditionals_per_task, [&](Index begin, Index end) {
      Conditionals batch{sites_.plan().rows, assembly, m};
      NeighbourPicker::Workspace work;
      for (Index first = begin; first < end; first += Conditionals::batch_size) {
        const Index last = std::min(first + Conditionals::batch_size, end);
        for (Index j = first; j < last; ++j) {
          picker.pick({targets, points, j, {}}, NeighbourRule::Distance, work, chosen.subspan(j * m, m));
          batch.set(j - first, chosen.subspan(j * m, m), targets, j);
        }
        batch.solve();
        for (Index j = first; j < last; ++j) {
          variances[j] = batch.variance(j - first);
          for (Index i = 0; i < m; ++i) weights(i, j) = -batch.weights().at(i, j - first);
        }
      }
    });
  }

  /// Returns L^-1 x.
  [[nodiscard]] Eigen::VectorXd solve(Eigen::VectorXd x) const {
    for (const Index k : sites_.sequence()) {
      double rest = std::exchange(x[k], 0.0);
      for (SparseMatrix::InnerIterator entry{root_, k}; entry; ++entry) rest -= entry.value() * x[entry.index()];
      x[k] = rest / pivots_[k];
    }
    return x;
  }

  /// Returns L'^-1 x.
  [[nodiscard]] Eigen::VectorXd solve_transposed(Eigen::VectorXd x) const {
    for (auto k = sites_.sequence().rbegin(); k != sites_.sequence().rend(); ++k) {
      const double solved = x[*k] / pivots_[*k];
      for (SparseMatrix::InnerIterator entry{root_, *k}; entry; ++entry) x[entry.index()] -= entry.value() * solved;
      x[*k] = solved;
    }
    return x;
  }

  const LatentSites& sites_;
  const Cliques& cliques_;
  SparseMatrix root_;  // It is L', with a column for each latent variable.
  Eigen::VectorXd pivots_;
  std::vector<SparseMatrix> derivatives_;
  Eigen::MatrixXd log_det_derivatives_;  // Each latent variable has its term here, so that threads share no sum.
  bool proper_ = false;
};

/// A model without a spatial field has random effects alone, and is then exact.
class VecchiaField final : public LatentField {
 public:
  VecchiaField(SharedRows rows, const CovarianceModel& model, Vecchia options, const ProgressCallback& progress)
      : VecchiaField{LatentSites{std::move(rows), model, options, progress}} {}

  [[nodiscard]] Index neighbours() const { return sites_.neighbours(); }

  [[nodiscard]] std::unique_ptr<const LatentPrior> at(const CovarianceModel& model, ParameterList wanted,
                                                      const DataScales& scales) const override {
    const auto* const made = new VecchiaPrior{sites_, *layout_, cliques_, model, wanted, scales};
    std::unique_ptr<const LatentPrior> prior{made};
    return made->is_proper() ? std::move(prior) : nullptr;
  }

  /// Where rows share latent variables, K loses the digits of Q as the error vanishes. This share leaves it seven.
  [[nodiscard]] double least_error() const override { return layout_->selects ? vanishing_error : 1e-9; }

 private:
  explicit VecchiaField(LatentSites sites) : sites_{std::move(sites)} {
    const SparseMatrix loadings = sites_.loadings();
    const SparseMatrix graph = combination(1.0, clique_graph(sites_.conditioning()), 1.0, clique_graph(loadings));
    layout_.emplace(loadings, graph);
    cliques_ = Cliques{sites_.conditioning(), layout_->pattern, graph};
  }

  LatentSites sites_;
  std::optional<SparseLayout> layout_;
  Cliques cliques_;
};

}  // namespace spatialfit::detail
