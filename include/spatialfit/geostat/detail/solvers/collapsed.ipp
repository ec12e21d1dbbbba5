#pragma once

#include <cmath>
#include <memory>
#include <optional>
#include <utility>

#include <spatialfit/geostat/detail/solvers/collapsed.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>

namespace spatialfit::detail {
namespace collapsed_solver {

/// A row that shares its site and has no noise to speak of, or `absent`.
inline Index singular_repeat(const SiteMeans& means, const CovarianceModel& model) {
  for (Index s = 0; s < means.count(); ++s) {
    const Index i = means.members(s).back();
    if (means.members(s).size() == 1) continue;
    if (!(model.noise(means.rows(), i) > least_pivot_share * model.variance(means.rows(), i))) return i;
  }
  return absent;
}

/// The inverse of each row's noise. A row that is alone at its site has no deviation to weigh, and gets 0.
inline Eigen::VectorXd within_precisions(const SiteMeans& means, const CovarianceModel& model) {
  Eigen::VectorXd precisions(means.rows().size());
  for (Index s = 0; s < means.count(); ++s) {
    for (const Index i : means.members(s))
      precisions[i] = means.members(s).size() > 1 ? 1.0 / model.noise(means.rows(), i) : 0.0;
  }
  return precisions;
}

/// Takes from each row of M the mean of its site, and multiplies what is left by the row's scale.
inline void scale_deviations(const SiteMeans& means, MatrixView of_sites, VectorView scales, MatrixSpan m) {
  for (Index c = 0; c < m.cols(); ++c) {
    for (Index s = 0; s < means.count(); ++s) {
      for (const Index i : means.members(s)) m(i, c) = scales[i] * (m(i, c) - of_sites(s, c));
    }
  }
}

class Factor final : public CovarianceFactor {
 public:
  Factor(std::shared_ptr<const SiteMeans> means, std::shared_ptr<const CovarianceFactor> of_sites,
         const CovarianceModel& model)
      : means_{std::move(means)}, of_sites_{std::move(of_sites)}, precisions_{within_precisions(*means_, model)} {}

  [[nodiscard]] Eigen::MatrixXd solve(Eigen::MatrixXd m) const override {
    return apply(std::move(m), &CovarianceFactor::solve, false);
  }
  [[nodiscard]] Eigen::MatrixXd half_solve(Eigen::MatrixXd m) const override {
    return apply(std::move(m), &CovarianceFactor::half_solve, true);
  }
  [[nodiscard]] Eigen::MatrixXd decorrelate(Eigen::MatrixXd m) const override {
    return apply(std::move(m), &CovarianceFactor::decorrelate, true);
  }

  [[nodiscard]] Eigen::VectorXd inverse_diagonal() const override {
    const Eigen::VectorXd of_sites = of_sites_->inverse_diagonal();
    Eigen::VectorXd diagonal(precisions_.size());
    for (Index s = 0; s < means_->count(); ++s) {
      for (const Index i : means_->members(s))
        diagonal[i] = precisions_[i] * (1.0 - means_->share(i)) + square(means_->share(i)) * of_sites[s];
    }
    return diagonal;
  }

  [[nodiscard]] Eigen::MatrixXd cross_products(const Loadings& z) const override {
    const Loadings of_sites = means_->of(z);
    Eigen::MatrixXd sums = of_sites_->cross_products(of_sites);
    LoadingSum row{z.effects};
    for (Index s = 0; s < means_->count(); ++s) {
      double precision = 0.0;
      for (const Index i : means_->members(s)) {
        precision += precisions_[i];
        row.add(z, i, 1.0);
        row.move_square_to(sums, precisions_[i]);
      }
      row.add(of_sites, s, 1.0);
      row.move_square_to(sums, -precision);
    }
    return sums;
  }

 private:
  /// Weighs the deviations, and gives each row its share of what `on_means` makes of the means. For a square `root` of
  /// B^-1, the weights and the shares are replaced by their roots.
  [[nodiscard]] Eigen::MatrixXd apply(Eigen::MatrixXd m,
                                      Eigen::MatrixXd (CovarianceFactor::*on_means)(Eigen::MatrixXd) const,
                                      bool root) const {
    Eigen::MatrixXd of_sites = means_->of(MatrixView{m});
    scale_deviations(*means_, of_sites, root ? view(precisions_).sqrt() : precisions_, m);
    of_sites = ((*of_sites_).*on_means)(std::move(of_sites));
    for (Index s = 0; s < means_->count(); ++s) {
      for (const Index i : means_->members(s))
        view(m).row(i).add(root ? std::sqrt(means_->share(i)) : means_->share(i), view(of_sites).row(s));
    }
    return m;
  }

  std::shared_ptr<const SiteMeans> means_;
  std::shared_ptr<const CovarianceFactor> of_sites_;
  Eigen::VectorXd precisions_;
};

}  // namespace collapsed_solver

SPATIALFIT_INLINE std::optional<GaussianTerms> CollapsedSolver::evaluate(const CovarianceModel& model, MatrixView z,
                                                                         ParameterList wanted) const {
  using namespace collapsed_solver;
  if (singular_repeat(*means_, model) != absent) return std::nullopt;
  const Eigen::MatrixXd of_sites = means_->of(z);
  std::optional<GaussianTerms> terms = of_sites_->evaluate(means_->of(model), of_sites, wanted);
  if (!terms) return terms;

  const Eigen::VectorXd precisions = within_precisions(*means_, model);
  Eigen::MatrixXd deviations = z.copy();
  scale_deviations(*means_, of_sites, view(precisions).sqrt(), deviations);
  const Eigen::MatrixXd within = gram(deviations);
  const Index repeats = z.rows() - means_->count();
  terms->rows += repeats;
  terms->cross += within;
  for (Index s = 0; s < means_->count(); ++s) {
    // The noise of a mean is that of any of its rows times the row's share.
    terms->log_det -= std::log(means_->share(means_->members(s).front()));
    for (const Index i : means_->members(s).subspan(1)) terms->log_det -= std::log(precisions[i]);
  }

  const Index nugget = model.variances(TermKind::Noise).front();
  if (const Index k = position_in(wanted, nugget); k != absent && repeats > 0) {
    const double inverse = 1.0 / model.theta()[nugget];
    terms->log_det_derivatives[k] += static_cast<double>(repeats) * inverse;
    view(terms->cross_derivatives[k]).add(-inverse, within);
    terms->information(k, k) += 0.5 * static_cast<double>(repeats) * square(inverse);
  }
  return terms;
}

SPATIALFIT_INLINE FactorResult CollapsedSolver::factorise(const CovarianceModel& model) const {
  if (const Index row = collapsed_solver::singular_repeat(*means_, model); row != absent) return {nullptr, row};
  const FactorResult of_sites = of_sites_->factorise(means_->of(model));
  if (!of_sites.factor) return {nullptr, means_->members(of_sites.singular_row).front()};
  return {std::make_shared<const collapsed_solver::Factor>(means_, of_sites.factor, model)};
}

SPATIALFIT_INLINE SharedSolver CollapsedSolver::pilot(const CovarianceModel& model, Index coefficients,
                                                      const ProgressCallback& progress) const {
  const SharedSolver of_sites = of_sites_->pilot(model, coefficients, progress);
  return of_sites ? std::make_shared<const CollapsedSolver>(means_, of_sites) : nullptr;
}

}  // namespace spatialfit::detail
