/// The conditional and simultaneous autoregressions of latent/options.hpp, on all the units of the graph. Their
/// precision is a polynomial in rho on one pattern,
///
///     Q = (M0 + rho M1 + rho^2 M2) / partial_sill + [the unit is an island] / island,
///
/// with M0 + rho M1 = diag(k) (I - rho W) for a CAR, where k holds the divisors of the style, and the terms of
/// (I - rho W)'(I - rho W) for a SAR. The rows of the islands are left out of both.
#pragma once

#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include <spatialfit/latent/detail/fields/sparse.hpp>
#include <spatialfit/latent/options.hpp>

namespace spatialfit::detail {

class AutoregressiveField final : public LatentField {
 public:
  /// `observed` lists the units that have a response. Throws if a CAR has no symmetric precision.
  AutoregressiveField(const Weights& w, bool conditional, const std::vector<Index>& observed)
      : AutoregressiveField{w, conditional ? car_terms(w) : sar_terms(w), observed} {}

  [[nodiscard]] std::unique_ptr<const LatentPrior> at(const CovarianceModel& model, ParameterList wanted,
                                                      const DataScales& scales) const override {
    Prior prior{*this, model, wanted, scales};
    return std::unique_ptr<const LatentPrior>{prior.factor ? new Prior{std::move(prior)} : nullptr};
  }

  /// Returns a factor of Q, from which the field on all the units is drawn.
  [[nodiscard]] SparseFactor precision_factor(const CovarianceModel& model, const DataScales& scales) const {
    return Prior{*this, model, {}, scales}.factor.value();
  }

  /// What one unit of the partial sill adds to the variance of a typical unit with neighbours, at rho = 0.
  [[nodiscard]] double sill_weight() const {
    return (static_cast<double>(layout_.pattern.size()) - view(islands_).sum()) / view(constant_).sum();
  }

 private:
  /// The diagonal of M0 with the islands still in it, then M1 and M2.
  struct Terms {
    Eigen::VectorXd constant;
    SparseMatrix linear;
    SparseMatrix quadratic;
  };

  struct Prior final : SparsePrior {
    Prior(const AutoregressiveField& given_field, const CovarianceModel& at, ParameterList given_wanted,
          const DataScales& scales)
        : SparsePrior{given_field.layout_, at, given_wanted, scales}, field{given_field} {
      values = view(linked()).plus(1.0 / value_or(model.theta(), island, 1.0), field.islands_);
      factor = SparseFactor::compute(layout.pattern, values);
      if (factor) log_det = factor->log_determinant();
    }

    /// The part of Q that belongs to the units with neighbours.
    [[nodiscard]] Eigen::VectorXd linked() const {
      const double r = model.theta()[rho];
      return (1.0 / model.theta()[sill]) *
             view(view(field.constant_).plus(r, field.linear_)).plus(r * r, field.quadratic_);
    }

    /// Returns Q_k on the pattern.
    [[nodiscard]] Eigen::VectorXd derivative(Index k) const {
      const Theta& theta = model.theta();
      if (k == sill) return (-1.0 / theta[sill]) * linked();
      if (k == rho) return (1.0 / theta[sill]) * view(field.linear_).plus(2.0 * theta[rho], field.quadratic_);
      return (-1.0 / square(theta[island])) * field.islands_;
    }

    [[nodiscard]] Eigen::MatrixXd covariance_times(MatrixView m) const override { return factor->solve(m); }

    void differentiate(const Eigen::VectorXd& inverse, MatrixView m, PosteriorTerms& terms) const override {
      const Eigen::VectorXd lost = inverse - factor->selected_inverse();
      const Eigen::MatrixXd minus_w = -1.0 * covariance_times(m);
      terms.traces = Eigen::VectorXd::Zero(std::ssize(wanted));
      terms.products.assign(wanted.size(), Eigen::MatrixXd::Zero(m.rows(), m.cols()));
      for (Index k = 0; k < std::ssize(wanted); ++k) {
        if (wanted[k] == nugget_of(model)) continue;
        const Eigen::VectorXd change = derivative(wanted[k]);
        terms.traces[k] = layout.pattern.trace_of_product(lost, change);
        terms.products[k] = covariance_times(multiply(layout.pattern.to_matrix(change), minus_w));
      }
    }

    [[nodiscard]] TargetLoadings loadings_of(const CovarianceRows& targets) const override {
      return {identity_columns(layout.pattern.size(), targets.numbers), Eigen::VectorXd::Zero(targets.size())};
    }

    const AutoregressiveField& field;
    Index sill = model.find("partial_sill");
    Index rho = model.find("rho");
    Index island = model.find("island");
    std::optional<SparseFactor> factor{};
  };

  [[nodiscard]] static Terms car_terms(const Weights& w) {
    const bool by_rows = w.style() == Style::Row || w.style() == Style::VarianceStabilising;
    Eigen::VectorXd k = Eigen::VectorXd::Ones(w.size());
    if (by_rows) k = style_divisors(w.neighbours(), w.style());
    const SparseMatrix base = rescaled(-view(k), w.matrix(), {});
    if (!nearly_symmetric(base)) {
      throw InvalidArgument(
          "SpatialGlm: a CAR field needs symmetric links, and these are not; symmetrise them, or use a SAR field");
    }
    if (!(view(k).smallest() > 0.0))
      throw InvalidArgument("SpatialGlm: a CAR field needs the link values of each unit to have a positive sum");
    return {std::move(k), symmetric_part(base), SparseMatrix(w.size(), w.size())};
  }

  [[nodiscard]] static Terms sar_terms(const Weights& w) {
    return {Eigen::VectorXd::Ones(w.size()), combination(-1.0, w.matrix(), -1.0, transposed(w.matrix())),
            sparse_cross(w.matrix(), w.matrix())};
  }

  [[nodiscard]] static SparseLayout layout_of(const Terms& terms, const std::vector<Index>& observed) {
    const SparseMatrix loadings = identity_columns(terms.constant.size(), observed);
    return {loadings,
            combination(1.0, combination(1.0, terms.linear, 1.0, terms.quadratic), 1.0, clique_graph(loadings))};
  }

  AutoregressiveField(const Weights& w, const Terms& terms, const std::vector<Index>& observed)
      : layout_{layout_of(terms, observed)},
        constant_{layout_.pattern.diagonal(terms.constant)},
        linear_{layout_.pattern.place(terms.linear)},
        quadratic_{layout_.pattern.place(terms.quadratic)},
        islands_{Eigen::VectorXd::Zero(constant_.size())} {
    for (const Index i : w.islands()) {
      constant_[i] = 0.0;
      islands_[i] = 1.0;
    }
  }

  SparseLayout layout_;
  Eigen::VectorXd constant_;  // This and the next three are matrices on the pattern.
  Eigen::VectorXd linear_;
  Eigen::VectorXd quadratic_;
  Eigen::VectorXd islands_;
};

}  // namespace spatialfit::detail
