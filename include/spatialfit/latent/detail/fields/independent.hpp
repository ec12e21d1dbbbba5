/// A field that is a nugget alone, S = v I. With v = 0 it gives the ordinary generalised linear model.
#pragma once

#include <memory>
#include <utility>

#include <spatialfit/latent/detail/fields/field.hpp>

namespace spatialfit::detail {

/// The nugget at given curvatures. A sparse field applies it first, and then sees the curvatures that are left.
class IndependentPosterior final : public LatentPosterior {
 public:
  IndependentPosterior(double nugget, VectorView curvatures)
      : nugget_{nugget},
        shares_{curvatures.map([nugget](double d) { return 1.0 / (1.0 + nugget * d); })},
        weights_{curvatures.times(shares_)} {}

  [[nodiscard]] bool is_proper() const { return view(shares_).smallest() > 0.0 && view(weights_).all_finite(); }
  /// The diagonal of A^-1.
  [[nodiscard]] const Eigen::VectorXd& shares() const { return shares_; }
  /// The diagonal of G.
  [[nodiscard]] const Eigen::VectorXd& weights() const { return weights_; }

  [[nodiscard]] double log_det() const override { return -view(shares_).sum_of_logs(); }

  [[nodiscard]] Displacement respond(MatrixView m) const override {
    Eigen::MatrixXd alpha = m.copy();
    view(alpha).scale_rows(shares_);
    return {alpha, nugget_ * alpha};
  }

  /// The one parameter that can be wanted is the nugget.
  [[nodiscard]] PosteriorTerms terms(MatrixView m) const override {
    return {nugget_ * shares_, weights_, Eigen::VectorXd::Constant(1, view(weights_).sum()), {m.copy()}};
  }

  [[nodiscard]] TargetTerms krige(const CovarianceRows& targets, MatrixView m, bool /*variances*/) const override {
    return {Eigen::MatrixXd::Zero(targets.size(), m.cols()), Eigen::VectorXd::Constant(targets.size(), nugget_)};
  }

 private:
  double nugget_;
  Eigen::VectorXd shares_;
  Eigen::VectorXd weights_;
};

class IndependentPrior final : public LatentPrior {
 public:
  explicit IndependentPrior(double nugget) : nugget_{nugget} {}

  [[nodiscard]] std::unique_ptr<const LatentPosterior> given(VectorView curvatures) const override {
    IndependentPosterior posterior{nugget_, curvatures};
    return std::unique_ptr<const LatentPosterior>{posterior.is_proper() ? new IndependentPosterior{std::move(posterior)}
                                                                        : nullptr};
  }

 private:
  double nugget_;
};

class IndependentField final : public LatentField {
 public:
  [[nodiscard]] std::unique_ptr<const LatentPrior> at(const CovarianceModel& model, ParameterList /*wanted*/,
                                                      const DataScales& /*scales*/) const override {
    return std::unique_ptr<const LatentPrior>{new IndependentPrior{model.theta()[nugget_of(model)]}};
  }
};

}  // namespace spatialfit::detail
