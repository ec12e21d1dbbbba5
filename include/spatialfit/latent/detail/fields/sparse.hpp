/// A field u = Z w + e, where the latent variables w have a sparse precision Q = C^-1, the loadings Z are sparse, and e
/// is the nugget, of variance v. The nugget leaves each row the curvature t = d / (1 + v d), and then all follows from
/// one sparse factorisation:
///
///     K = Q + Z'T Z,     |A| = |I + v D| |K| / |Q|,     G = T - T Z K^-1 Z'T,     tr(G S_k) = tr((K^-1 - C) Q_k).
///
/// Traces and variances need K^-1 only on the pattern of K, which selected inversion gives.
#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include <spatialfit/latent/detail/fields/cliques.hpp>
#include <spatialfit/latent/detail/fields/independent.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>
#include <spatialfit/linalg/detail/sparse/factor.hpp>

namespace spatialfit::detail {

/// The loadings of the observed rows, and the analysed pattern of K.
struct SparseLayout {
  /// `graph` stores both triangles of the pattern of K.
  SparseLayout(const SparseMatrix& given_loadings, const SparseMatrix& graph)
      : loadings{given_loadings},
        of_rows{transposed(loadings)},
        pattern{graph, Symmetry::Symmetric},
        cliques{loadings, pattern, graph} {
    for (Index j = 0; j < of_rows.cols(); ++j)
      selects = selects && of_rows.outerIndexPtr()[j + 1] - of_rows.outerIndexPtr()[j] <= 1;
  }

  /// The latent variable of a row, if the layout selects.
  [[nodiscard]] Index variable(Index row) const { return loadings.innerIndexPtr()[row]; }

  SparseMatrix loadings;  ///< Z', with a column for each row.
  SparseMatrix of_rows;   ///< Z
  SparsePattern pattern;
  Cliques cliques;
  /// Whether each row is one latent variable of its own.
  bool selects = loadings.nonZeros() == loadings.cols() && stored_values(loadings).smallest() == 1.0 &&
                 stored_values(loadings).largest() == 1.0;
};

/// Each target is its column of `loadings` times w, plus an independent part.
struct TargetLoadings {
  SparseMatrix loadings;
  Eigen::VectorXd own_variances;
};

/// The precision of the latent variables at one value of the parameters. A derived class fills `values` and `log_det`.
class SparsePrior : public LatentPrior {
 public:
  /// A variance of 0 has no precision, so it is raised to this share of the variance of the data. The traces in it then
  /// keep seven digits, and the log-likelihood moves by less than the search can see.
  static constexpr double least_variance_share = 1e-9;

  SparsePrior(const SparseLayout& given_layout, const CovarianceModel& given_model, ParameterList given_wanted,
              const DataScales& scales)
      : layout{given_layout},
        model{with_positive_variances(given_model, scales)},
        wanted(given_wanted.begin(), given_wanted.end()) {}

  [[nodiscard]] inline std::unique_ptr<const LatentPosterior> given(VectorView curvatures) const override;

  [[nodiscard]] double nugget() const { return model.theta()[nugget_of(model)]; }
  /// Returns C M.
  [[nodiscard]] virtual Eigen::MatrixXd covariance_times(MatrixView m) const = 0;
  /// Fills in tr((K^-1 - C) Q_k) and C_k M for each wanted parameter, with zeros for the nugget. `inverse` is K^-1 on
  /// the pattern.
  virtual void differentiate(const Eigen::VectorXd& inverse, MatrixView m, PosteriorTerms& terms) const = 0;
  /// The own variances leave out the nugget.
  [[nodiscard]] virtual TargetLoadings loadings_of(const CovarianceRows& targets) const = 0;

  const SparseLayout& layout;
  CovarianceModel model;
  std::vector<Index> wanted;
  Eigen::VectorXd values;  ///< Q on the pattern.
  double log_det = 0.0;    ///< log|Q|

 private:
  [[nodiscard]] static CovarianceModel with_positive_variances(const CovarianceModel& from, const DataScales& scales) {
    Theta theta = from.theta();
    for (const auto& term : from.terms()) {
      const Index k = term->variance();
      const double weight = scales.weights[k] > 0.0 ? scales.weights[k] : 1.0;
      if (k != nugget_of(from)) theta[k] = std::max(theta[k], least_variance_share * scales.variance / weight);
    }
    return from.at(std::move(theta));
  }
};

class SparsePosterior final : public LatentPosterior {
 public:
  SparsePosterior(const SparsePrior& prior, VectorView curvatures)
      : prior_{prior}, layout_{prior.layout}, nugget_{prior.nugget(), curvatures} {
    if (!nugget_.is_proper()) return;
    factor_ = SparseFactor::compute(layout_.pattern, precision());
    for (Index i = 0; layout_.selects && i < curvatures.size(); ++i) {
      if (nugget_.weights()[i] > stiffness * prior.values[layout_.variable(i)]) stiff_.push_back(i);
    }
  }

  [[nodiscard]] bool is_proper() const { return factor_.has_value(); }
  [[nodiscard]] double log_det() const override {
    return nugget_.log_det() + (factor_->log_determinant() - prior_.log_det);
  }

  [[nodiscard]] Displacement respond(MatrixView m) const override {
    Eigen::MatrixXd alpha = nugget_.respond(m).alpha;
    const Eigen::MatrixXd w = factor_->solve(multiply(layout_.loadings, alpha));
    Eigen::MatrixXd u = multiply(layout_.of_rows, w);
    Eigen::MatrixXd pull = u;
    view(pull).scale_rows(nugget_.weights());
    alpha -= pull;
    if (!stiff_.empty()) {
      const Eigen::MatrixXd balance = multiply(layout_.pattern.to_matrix(prior_.values), w);
      for (const Index i : stiff_) view(alpha).row(i).assign(view(balance).row(layout_.variable(i)));
    }
    view(u).add(prior_.nugget(), alpha);
    return {std::move(alpha), std::move(u)};
  }

  [[nodiscard]] PosteriorTerms terms(MatrixView m) const override {
    const Eigen::VectorXd inverse = factor_->selected_inverse();
    const Eigen::VectorXd smooth = layout_.cliques.forms(inverse, layout_.loadings);
    PosteriorTerms terms{smooth, smooth};
    for (Index i = 0; i < smooth.size(); ++i) {
      const double share = nugget_.shares()[i];
      const double t = nugget_.weights()[i];
      terms.variances[i] = share * (prior_.nugget() + share * smooth[i]);
      terms.weights[i] = t * (1.0 - t * smooth[i]);
    }
    if (!stiff_.empty()) {
      const Eigen::VectorXd ones = Eigen::VectorXd::Ones(layout_.pattern.size());
      const Eigen::VectorXd left = cross_vector(layout_.pattern.to_matrix(view(inverse).times(prior_.values)), ones);
      for (const Index i : stiff_) terms.weights[i] = nugget_.weights()[i] * left[layout_.variable(i)];
    }
    if (prior_.wanted.empty()) return terms;

    prior_.differentiate(inverse, multiply(layout_.loadings, m), terms);
    for (Eigen::MatrixXd& product : terms.products) product = multiply(layout_.of_rows, product);
    if (const Index k = position_in(prior_.wanted, nugget_of(prior_.model)); k != absent) {
      terms.traces[k] = view(terms.weights).sum();
      terms.products[k] = m.copy();
    }
    return terms;
  }

  [[nodiscard]] TargetTerms krige(const CovarianceRows& targets, MatrixView m, bool variances) const override {
    const TargetLoadings z = prior_.loadings_of(targets);
    TargetTerms terms{multiply(transposed(z.loadings), prior_.covariance_times(multiply(layout_.loadings, m))),
                      z.own_variances};
    view(terms.unexplained) += prior_.nugget();
    if (variances) terms.unexplained += variances_of(z.loadings);
    return terms;
  }

 private:
  /// A row is stiff if its curvature is this many times its diagonal entry of Q, as for a Gaussian response without a
  /// nugget. T - T K^-1 T then cancels, and its equal Q K^-1 T is taken.
  static constexpr double stiffness = 1e3;
  /// Up to this many targets, a solve for each is cheaper than a new analysis, factorisation and inversion.
  static constexpr Index most_solved_targets = 64;

  /// Returns K on the pattern.
  [[nodiscard]] Eigen::VectorXd precision() const {
    Eigen::VectorXd k = prior_.values;
    layout_.cliques.add_products(layout_.loadings, nugget_.weights(), k);
    return k;
  }

  /// Returns z'K^-1 z for each column. Many columns are added to the pattern, so that one inversion serves them all.
  [[nodiscard]] Eigen::VectorXd variances_of(const SparseMatrix& z) const {
    if (z.cols() <= most_solved_targets) return view(gram(factor_->half_solve(to_dense(z)))).diagonal().copy();
    const SparseMatrix k = combination(1.0, layout_.pattern.to_matrix(precision()), 0.0, clique_graph(z));
    const SparsePattern wider{k, Symmetry::Symmetric};
    const std::optional<SparseFactor> factor = SparseFactor::compute(wider, wider.place(k));
    if (!factor) throw NumericalError("SpatialGlmFit::predict: the precision of the field is singular");
    return Cliques{z, wider, k}.forms(factor->selected_inverse(), z);
  }

  const SparsePrior& prior_;
  const SparseLayout& layout_;
  IndependentPosterior nugget_;
  std::optional<SparseFactor> factor_;
  std::vector<Index> stiff_;
};

std::unique_ptr<const LatentPosterior> SparsePrior::given(VectorView curvatures) const {
  SparsePosterior posterior{*this, curvatures};
  return std::unique_ptr<const LatentPosterior>{posterior.is_proper() ? new SparsePosterior{std::move(posterior)}
                                                                      : nullptr};
}

}  // namespace spatialfit::detail
