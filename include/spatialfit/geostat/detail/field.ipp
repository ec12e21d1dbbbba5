#pragma once

#include <numeric>
#include <utility>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/geostat/detail/dense_solver.hpp>
#include <spatialfit/geostat/detail/field.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>

namespace spatialfit::detail {

namespace fitted_field {
inline constexpr std::string_view where = "GeostatFit::predict";
inline constexpr std::string_view remedy = "fill it in, or leave the row out";
}  // namespace fitted_field

SPATIALFIT_INLINE FittedField::FittedField(std::shared_ptr<const GeostatModel> model, Design design,
                                           FieldEstimates estimates)
    : model_{std::move(model)}, design_{std::move(design)}, estimates_{std::move(estimates)} {}

SPATIALFIT_INLINE const CovarianceFactor& FittedField::factor() const {
  const auto factorise = [this] { return model_->solver->factorise(estimates_.parameters); };
  return *factor_.get([&] { return estimates_.known_factor ? estimates_.known_factor : factorise(); });
}

SPATIALFIT_INLINE const ExactFactor& FittedField::exact_factor() const {
  if (std::holds_alternative<Exact>(model_->solver->approximation())) return static_cast<const ExactFactor&>(factor());
  const auto factorise = [this] { return DenseSolver{model_->problem}.factorise(estimates_.parameters); };
  return static_cast<const ExactFactor&>(*dense_factor_.get(factorise));
}

SPATIALFIT_INLINE Eigen::MatrixXd FittedField::basis_and_residuals() const {
  Eigen::MatrixXd z(design_.rows(), design_.cols() + 1);
  z.leftCols(design_.cols()) = model_->basis;
  z.rightCols<1>() = estimates_.residuals;
  return z;
}

SPATIALFIT_INLINE const Eigen::MatrixXd& FittedField::exact_weights() const {
  return exact_weights_.get([this] { return exact_factor().solve(basis_and_residuals()); });
}

SPATIALFIT_INLINE const NeighbourPicker& FittedField::picker() const {
  return *picker_.get([this] {
    std::vector<Index> all(design_.rows());
    std::iota(all.begin(), all.end(), Index{0});
    return std::make_unique<const NeighbourPicker>(model_->problem, estimates_.parameters, std::move(all));
  });
}

SPATIALFIT_INLINE const Eigen::MatrixXd& FittedField::decorrelated() const {
  return decorrelated_.get([this] { return factor().decorrelate(basis_and_residuals()); });
}

SPATIALFIT_INLINE Targets FittedField::targets(MatrixRef x, VectorRef offset, const Table& table,
                                               const Sites& sites) const {
  using fitted_field::where;
  check_same_rows(where, "the new data", x.rows(), "the new sites", sites.size());
  const Sites& fitted = problem().sites;
  if (sites.dimension() != fitted.dimension() || sites.sphere() != fitted.sphere()) {
    throw InvalidArgument(message(where,
                                  ": the new sites differ from the fitted ones in dimension or in their sphere; ",
                                  "make them with fit.sites().alike(...)"));
  }
  Targets result{problem().coder.code(where, table, sites.cartesian(where)), x, offset};
  solve_right(model_->triangle, Triangle::Upper, Op::Plain, result.x);
  return result;
}

SPATIALFIT_INLINE Targets FittedField::targets(const Table& table, const Sites& sites) const {
  const Design encoded = design_.encode(table);
  encoded.require_predictors(fitted_field::where, fitted_field::remedy);
  return targets(encoded.matrix(), encoded.offset(), table, sites);
}

SPATIALFIT_INLINE Targets FittedField::targets(MatrixRef x, const Sites& sites) const {
  using fitted_field::where;
  if (design_.has_offset() || problem().coder.needs_table()) {
    throw InvalidArgument(message(where, ": the model has an offset, random effects or a partition; pass a Table"));
  }
  if (x.cols() != design_.cols()) {
    throw InvalidArgument(message(where, ": x has ", x.cols(), " columns but the model matrix has ", design_.cols()));
  }
  check_all_finite(where, "x", x);
  return targets(x, Eigen::VectorXd::Zero(x.rows()), Table{}, sites);
}

SPATIALFIT_INLINE Targets FittedField::missing_targets() const {
  const GeostatProblem& data = problem();
  const Design encoded = data.design.encode(data.full_design, data.missing);
  encoded.require_predictors(fitted_field::where, fitted_field::remedy);
  return targets(encoded.matrix(), encoded.offset(), encoded.data(), data.full_sites.select(data.missing));
}

}  // namespace spatialfit::detail
