#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include <spatialfit/covariance/detail/public_parameters.hpp>
#include <spatialfit/geostat/detail/model/prepared_model.hpp>
#include <spatialfit/geostat/detail/model/revise_method.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>

namespace spatialfit::detail {
namespace prepared_model {

/// Throws unless the rows vary along the axis on which a free parameter acts.
inline void require_spread(std::string_view where, const CovarianceModel& model, const DataScales& scales, Index k) {
  double extent = scales.extent;
  bool in_space = true;
  for (const FieldTerm* field : model.fields()) {
    for (const FieldAxis& axis : field->axes()) {
      if (axis.column == absent || (k != axis.range && k != axis.shape)) continue;
      in_space = k == field->shape();
      extent = std::max(in_space ? extent : 0.0, scales.extent_along(axis));
    }
  }
  const std::string& name = model.parameter(k).name;
  if (extent == 0.0 && !in_space) {
    throw InvalidArgument(message(where, ": all the rows have the same ",
                                  name.starts_with("time") ? "time" : "third coordinate", ", so the ", name,
                                  " cannot be estimated; leave that column out"));
  }
  if (extent == 0.0) {
    const bool varies_otherwise = view(scales.column_extents).largest() > 0.0;
    throw InvalidArgument(Message{where, ": all the sites coincide, so the ", name, " cannot be estimated; ",
                                  varies_otherwise
                                      ? Message{"take the depth or time as the only coordinate"}
                                      : Message{"use ", mention("Covariance::None", "covariance", "None")}});
  }
  if (!std::isfinite(extent))
    throw InvalidArgument(
        message(where, ": the squared distances between the sites overflow; rescale the coordinates"));
}

inline void require_estimable(std::string_view where, const CovarianceModel& model, const DataScales& scales) {
  for (const Index k : reported_order(model)) {
    const Parameter& parameter = model.parameter(k);
    if (!model.is_free(k)) continue;
    if (!parameter.is_variance()) require_spread(where, model, scales, k);
    if (parameter.is_variance() && !(scales.weights[k] > 0.0)) {
      throw InvalidArgument(message(where, ": the slope of the random term ", parameter.name,
                                    " is 0 in every row, so its variance cannot be estimated; remove the term"));
    }
  }
}

/// Answers for one model only, from a factor that is already made.
class KnownSolver final : public CovarianceSolver {
 public:
  KnownSolver(std::shared_ptr<const CovarianceFactor> factor, double log_det)
      : factor_{std::move(factor)}, log_det_{log_det} {}

  [[nodiscard]] std::optional<GaussianTerms> evaluate(const CovarianceModel& /*model*/, MatrixView z,
                                                      ParameterList /*wanted*/) const override {
    return GaussianTerms{z.rows(), log_det_, gram(factor_->half_solve(z.copy()))};
  }
  [[nodiscard]] FactorResult factorise(const CovarianceModel& /*model*/) const override { return {factor_}; }
  [[nodiscard]] SharedSolver pilot(const CovarianceModel& /*model*/, Index /*coefficients*/,
                                   const ProgressCallback& /*progress*/) const override {
    return nullptr;
  }

 private:
  std::shared_ptr<const CovarianceFactor> factor_;
  double log_det_;
};

}  // namespace prepared_model

SPATIALFIT_INLINE PreparedModel::PreparedModel(const Design& design, const Sites& sites, GeostatOptions options,
                                               std::string_view caller)
    : inputs{design, sites, std::move(options), caller}, columns{inputs.design.matrix()} {
  columns.require_full_rank(caller, inputs.design.names());
  scales = measure_scales(*inputs.rows, inputs.covariance);
  prepared_model::require_estimable(caller, inputs.covariance, scales);
  method = choose_solver(inputs);
  // A known covariance needs no fit to tell which neighbours suit it.
  for (int round = 0; inputs.covariance.free().empty() && round < most_revisions; ++round) {
    const std::shared_ptr<const Method> revised = revise_method(inputs, method.info, inputs.covariance);
    if (!revised) break;
    method = *revised;
  }
}

SPATIALFIT_INLINE const CovarianceSolver& PreparedModel::known_solver() const {
  return *known_solver_.get([this]() -> SharedSolver {
    const Eigen::VectorXd ones = Eigen::VectorXd::Ones(scales.rows);
    const std::optional<GaussianTerms> terms = solver().evaluate(inputs.covariance, ones, {});
    if (!terms) refuse_infeasible(inputs.covariance);
    return std::make_shared<const prepared_model::KnownSolver>(factorise(solver(), inputs.covariance), terms->log_det);
  });
}

SPATIALFIT_INLINE std::shared_ptr<const CovarianceFactor> PreparedModel::factorise(const CovarianceSolver& with,
                                                                                   const CovarianceModel& model) const {
  FactorResult result = with.factorise(model);
  if (!result.factor) inputs.refuse_singular(model, result.singular_row);
  return std::move(result.factor);
}

SPATIALFIT_INLINE void PreparedModel::refuse_infeasible(const CovarianceModel& model) const {
  if (const Index row = solver().factorise(model).singular_row; row != absent) inputs.refuse_singular(model, row);
  throw NumericalError(message(
      "Geostat: the criterion of ", to_string(inputs.options.method),
      " is not finite, as the covariance is singular to working precision; estimate the nugget, or give a larger one"));
}

}  // namespace spatialfit::detail
