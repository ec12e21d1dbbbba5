/// What the search for the parameters of a latent model minimises: the Laplace likelihood, and a Gaussian pilot of it.
#pragma once

#include <algorithm>
#include <memory>
#include <utility>
#include <vector>

#include <spatialfit/geostat/detail/objectives/gaussian.hpp>
#include <spatialfit/latent/detail/laplace/likelihood.hpp>
#include <spatialfit/latent/detail/model/model.hpp>

namespace spatialfit::detail {

/// What is kept of one evaluation of the Laplace likelihood.
struct LaplaceEvaluation {
  Theta theta{};  ///< This and the derivatives are on the scale of the search.
  std::vector<Index> wanted{};
  LocalModel local{};
  LatentPoint point{};
  Eigen::MatrixXd covariance{};  ///< V, for the orthonormal basis of X.
  ModeStatus status = ModeStatus::NotFound;
};

/// Each search for a mode starts from the last one that was found. It refers to the model and the scales.
class LaplaceObjective final : public Objective {
 public:
  /// The dispersion of `rows` is used unless it is a parameter.
  LaplaceObjective(const LatentModel& model, const DataScales& scales, const Observations& rows, Eigen::VectorXd eta)
      : model_{model}, field_{model.field.get()}, scales_{scales}, rows_{rows}, first_eta_{eta}, eta_{std::move(eta)} {}

  [[nodiscard]] bool is_likelihood() const override { return true; }
  [[nodiscard]] int factorisations() const { return factorisations_; }

  /// Goes on with another treatment of the field, to which it then refers.
  void use(const LatentField& field) {
    field_ = &field;
    best_ = {};
  }

  [[nodiscard]] ObjectiveValue evaluate(const Theta& theta, ParameterList wanted, bool /*profile*/) override {
    LaplaceEvaluation found = evaluation(theta, wanted);
    ObjectiveValue value{.local = found.local, .loss = 2.0 * found.local.value};
    if (found.local.value <= best_.local.value) best_ = std::move(found);
    return value;
  }

  /// The best evaluation so far is remembered. If the dispersion is wanted, it must come last.
  [[nodiscard]] LaplaceEvaluation evaluation(const Theta& theta, ParameterList wanted) {
    LaplaceEvaluation result{theta, {wanted.begin(), wanted.end()}};
    if (same_values(theta, best_.theta) && result.wanted == best_.wanted) return best_;
    const LatentParameters& parameters = model_.parameters;
    const Theta values = parameters.natural(theta);
    const Observations rows = rows_.with_dispersion(value_or(values, parameters.dispersion, rows_.dispersion));
    const std::vector<Index> of_field = all_but(wanted, {parameters.dispersion});
    const std::unique_ptr<const LatentPrior> prior = field_->at(parameters.field_at(values), of_field, scales_);
    Mode mode = prior ? find_mode(*prior, rows) : Mode{.status = ModeStatus::Singular};
    result.status = mode.status;
    if (mode.status != ModeStatus::Found) return result;

    result.local =
        laplace_likelihood(mode, rows, model_.restricted(), std::ssize(of_field), of_field.size() < wanted.size());
    const Eigen::VectorXd slopes = parameters.slopes(theta, wanted);
    view(result.local.gradient) *= slopes;
    view(result.local.curvature).scale_rows(slopes);
    view(result.local.curvature).scale_cols(slopes);
    result.covariance = std::move(mode.system.covariance);
    result.point = std::move(mode.point);
    eta_ = result.point.eta;
    return result;
  }

 private:
  [[nodiscard]] Mode find_mode(const LatentPrior& prior, const Observations& rows) {
    Mode mode = ModeSearch{prior, rows}.from(eta_);
    factorisations_ += mode.factorisations;
    if (mode.status == ModeStatus::Found || same_values(eta_, first_eta_)) return mode;
    mode = {};
    eta_ = first_eta_;
    return find_mode(prior, rows);
  }

  const LatentModel& model_;
  const LatentField* field_;
  const DataScales& scales_;
  Observations rows_;
  Eigen::VectorXd first_eta_;
  Eigen::VectorXd eta_;
  LaplaceEvaluation best_;
  int factorisations_ = 0;
};

/// The Gaussian likelihood of the working response z = eta + (y - mean) / (d mean / d eta), at one fixed eta. The
/// family becomes noise, whose variance in each row is a known part plus a multiple of 1 / phi. It needs no mode, and
/// the solvers of Gaussian fits evaluate it on a sample of the rows.
class WorkingObjective final : public Objective {
 public:
  WorkingObjective(const CovarianceSolver& solver, const LatentModel& model, const Observations& rows, VectorView eta)
      : covariance_{working_covariance(model.parameters, rows, eta)},
        z_{join_columns(rows.x, model.columns.residual(working_response(rows, eta)))},
        likelihood_{solver, covariance_, z_, model.restricted()} {}

  [[nodiscard]] bool is_likelihood() const override { return true; }

  [[nodiscard]] ObjectiveValue evaluate(const Theta& theta, ParameterList wanted, bool /*profile*/) override {
    Theta longer = covariance_.theta();
    for (const Index k : covariance_.free()) longer[k] = theta[k];
    return likelihood_.evaluate(longer, wanted, false);
  }

 private:
  [[nodiscard]] static Eigen::VectorXd working_response(const Observations& rows, VectorView eta) {
    Eigen::VectorXd z = eta - rows.offset;
    for (Index i = 0; i < z.size(); ++i)
      z[i] += (rows.y[i] / rows.trials[i] - rows.family->mean(eta[i])) / rows.family->mean_slope(eta[i]);
    return z;
  }

  [[nodiscard]] static CovarianceModel working_covariance(const LatentParameters& parameters, const Observations& rows,
                                                          VectorView eta) {
    CovarianceModel model = parameters.field;
    Eigen::VectorXd fixed = rows.working_variances(eta);
    if (parameters.all.is_free(parameters.dispersion)) {
      const Eigen::VectorXd share = -square(rows.dispersion) * DispersionSlopes{rows, eta}.working_variances;
      fixed = view(view(fixed).plus(-1.0 / rows.dispersion, share)).map([](double v) { return std::max(v, 0.0); });
      model.add_noise("dispersion", 0.0, share);
    }
    model.add_noise("family", 1.0, std::move(fixed));
    model.set(model.theta().size() - 1, 1.0, ParameterStatus::Known);
    return model;
  }

  CovarianceModel covariance_;
  Eigen::MatrixXd z_;
  GaussianObjective likelihood_;
};

}  // namespace spatialfit::detail
