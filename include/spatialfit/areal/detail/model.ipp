#pragma once

#include <array>
#include <utility>

#include <spatialfit/areal/detail/model.hpp>
#include <spatialfit/areal/detail/solution.hpp>
#include <spatialfit/jacobian/jacobians.hpp>

namespace spatialfit::detail {
namespace areal {

inline ArealKind kind_of(ArealModelName model) {
  constexpr std::array<ArealKind, 7> kinds{{{"Ols"},
                                            {"Slx"},
                                            {"SarLag", true},
                                            {"SarError", false, ErrorFamily::Sar},
                                            {"Car", false, ErrorFamily::Car},
                                            {"Sma", false, ErrorFamily::Sma},
                                            {"Sac", true, ErrorFamily::Sar}}};
  return kinds[static_cast<std::size_t>(model)];
}

inline std::shared_ptr<const ArealProblem> assemble(ArealModelName model, const Design& design,
                                                    std::vector<Weights> weights,
                                                    const std::vector<AnyJacobian>& jacobians, ArealOptions options,
                                                    AnyOptimizer optimizer = {}) {
  auto sample = std::make_shared<const ArealSample>(kind_of(model), design, std::move(weights), std::move(options));
  return std::make_shared<const ArealProblem>(kind_of(model), std::move(sample), jacobians, std::move(optimizer));
}

}  // namespace areal

SPATIALFIT_INLINE std::shared_ptr<const ArealProblem> areal_problem(ArealModelName model, const Design& design,
                                                                    const std::vector<AnyJacobian>& jacobians,
                                                                    ArealOptions options, OptimizerChoice optimizer) {
  std::vector<Weights> weights;
  weights.reserve(jacobians.size());
  for (const AnyJacobian& jacobian : jacobians) {
    if (!jacobian.has_weights()) {
      throw InvalidArgument(message(areal::kind_of(model).name,
                                    ": the Jacobian was made without W; give it the weights, or use fit_sar_lag"));
    }
    weights.push_back(jacobian.weights());
  }
  return areal::assemble(model, design, std::move(weights), jacobians, std::move(options),
                         std::move(optimizer.maximize));
}

SPATIALFIT_INLINE std::shared_ptr<const ArealProblem> areal_problem(ArealModelName model, const Design& design,
                                                                    const std::vector<Weights>& weights,
                                                                    ArealOptions options) {
  if (model == ArealModelName::Slx && !options.durbin.any()) options.durbin = true;
  std::vector<AnyJacobian> jacobians;
  if (model == ArealModelName::SarError) {
    check_at_least("SarError", "the number of weights matrices", std::ssize(weights), 1);
    if (weights.size() == 1) jacobians.emplace_back(AutoJacobian{weights.front()});
  }
  return areal::assemble(model, design, weights, jacobians, std::move(options));
}

SPATIALFIT_INLINE ArealFit fit_areal(const std::shared_ptr<const ArealProblem>& problem) {
  return ArealFit{solve_areal(problem, problem->sample->design.response(), Precompute::Nothing)};
}

SPATIALFIT_INLINE ArealFit fit_areal(const std::shared_ptr<const ArealProblem>& problem, VectorRef y) {
  return ArealFit{refit_areal(problem, y)};
}

SPATIALFIT_INLINE ArealFit fit_lag_without_weights(const Design& design, VectorRef lag_of_y,
                                                   const AnyJacobian& jacobian, ArealOptions options) {
  check_same_rows("fit_sar_lag", "lag_of_y", lag_of_y.size(), "the data", design.rows());
  check_same_rows("fit_sar_lag", "eigenvalues", jacobian.size(), "the data", design.rows());
  design.require_complete("fit_sar_lag", "dropping a row needs W: use SarLag");
  check_all_finite("fit_sar_lag", "lag_of_y", lag_of_y);
  if (options.information == Information::Expected && options.covariance) {
    throw InvalidArgument("fit_sar_lag: the expected information needs W; set information to Information::Observed");
  }
  const auto problem = areal::assemble(ArealModelName::SarLag, design, {}, {jacobian}, std::move(options));
  return ArealFit{solve_areal(problem, design.response(), Precompute::Nothing, Eigen::VectorXd(lag_of_y))};
}

}  // namespace spatialfit::detail
