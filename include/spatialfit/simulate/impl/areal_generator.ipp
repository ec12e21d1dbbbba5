#pragma once

#include <array>
#include <cmath>

#include <spatialfit/areal/detail/model/car_errors.hpp>
#include <spatialfit/areal/detail/model/sar_errors.hpp>
#include <spatialfit/areal/detail/model/sma_errors.hpp>
#include <spatialfit/areal/detail/model/structure.hpp>
#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/simulate/areal_generator.hpp>

namespace spatialfit {
namespace detail::areal {

/// The structure of the SAC model, with errors of any of the three processes.
inline ArealStructure generator_structure(std::string_view where, const Weights& w, const ArealParameters& parameters) {
  ErrorFactory errors = make_errors<SarErrors>;
  if (parameters.errors == ErrorProcess::Car) errors = make_errors<CarErrors>;
  if (parameters.errors == ErrorProcess::Sma) errors = make_errors<SmaErrors>;
  std::vector<AnyJacobian> jacobians{AnyJacobian::sparse(w)};
  if (const std::optional<Weights>& n = parameters.error_weights) {
    jacobians.push_back(AnyJacobian::sparse(w.has_ids() && n->has_ids() ? n->aligned_to(w.ids()) : *n));
  }
  return {{where, true, errors}, {w.size(), std::move(jacobians), CaseWeights{parameters.precision_weights}}};
}

}  // namespace detail::areal

struct ArealGenerator::State {
  static constexpr std::string_view where = "ArealGenerator";

  double sigma;
  std::array<double, 2> theta;
  detail::ArealStructure structure;
  detail::ArealProcess process{structure, {theta.data(), 2}};

  State(const Weights& w, const ArealParameters& parameters)
      : sigma{std::sqrt(parameters.sigma2)},
        theta{parameters.rho, parameters.lambda},
        structure{detail::areal::generator_structure(where, w, parameters)} {
    if (const detail::FeasibleRegion& region = structure.parameters()[1].region; !region.contains(parameters.lambda)) {
      throw InvalidArgument(detail::message(where, ": lambda is ", parameters.lambda,
                                            "; it must lie strictly inside its feasible interval, (", region.end(-1.0),
                                            ", ", region.end(1.0), ")"));
    }
    structure.lag_jacobian().region().require(where, parameters.rho);
    // A first draw makes the factors, so that a failure shows here and the draws of a study never wait for one.
    Eigen::VectorXd zero = Eigen::VectorXd::Zero(w.size());
    zero = response(zero, zero);
  }

  /// Where lambda is 0, each unit gets its own noise, whatever the process.
  [[nodiscard]] Eigen::VectorXd response(detail::VectorView trend, detail::VectorView noise) const {
    if (theta[1] != 0.0) return process.response(trend, sigma, noise);
    const Eigen::MatrixXd u = structure.errors().case_weights().unscaled(detail::MatrixView{noise}.copy());
    return process.reduced_form(trend.plus(sigma, detail::view(u).col(0)));
  }
};

SPATIALFIT_INLINE ArealGenerator::ArealGenerator(const Weights& weights, const ArealParameters& parameters)
    : size_{weights.size()} {
  constexpr std::string_view where = State::where;
  detail::check_finite(where, "rho", parameters.rho);
  detail::check_finite(where, "lambda", parameters.lambda);
  detail::check_non_negative(where, "sigma2", parameters.sigma2);
  detail::check_same_rows(where, "error_weights", parameters.error_weights.value_or(weights).size(), "W", size_);
  if (const detail::VectorView p = parameters.precision_weights; p.size() > 0) {
    detail::check_same_rows(where, "precision_weights", p.size(), "W", size_);
    detail::check_all_finite(where, "precision_weights", detail::MatrixView{p});
    detail::check_positive(where, "the least of precision_weights", p.smallest());
  }
  state_ = std::make_shared<const State>(weights, parameters);
}

SPATIALFIT_INLINE Eigen::VectorXd ArealGenerator::apply(VectorRef trend, VectorRef noise) const {
  detail::check_same_rows(State::where, "trend", trend.size(), "W", size_);
  detail::check_same_rows(State::where, "noise", noise.size(), "W", size_);
  detail::check_all_finite(State::where, "trend", detail::MatrixView{trend});
  detail::check_all_finite(State::where, "noise", detail::MatrixView{noise});
  return state_->response(trend, noise);
}

}  // namespace spatialfit
