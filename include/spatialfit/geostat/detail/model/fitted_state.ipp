#pragma once

#include <cmath>
#include <memory>
#include <string>
#include <string_view>
#include <variant>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/covariance/detail/row_noise.hpp>
#include <spatialfit/geometry/detail/crs.hpp>
#include <spatialfit/geostat/detail/model/fitted_state.hpp>
#include <spatialfit/geostat/detail/ordering.hpp>
#include <spatialfit/geostat/detail/solvers/dense.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>

namespace spatialfit::detail {
namespace fitted_state {

inline constexpr std::string_view remedy = "fill it in, or leave the row out";

inline std::string predict_name(const GeostatInputs& inputs) { return message(inputs.caller, "Fit::predict"); }

inline Eigen::VectorXd own_noise(std::string_view where, const GeostatOptions& options, double nugget,
                                 const Table& table, Index rows) {
  const RowNoise noise = read_row_noise(where, table, rows, options.precision, options.error_variance, false);
  if (noise.nugget_weights.size() == 0) return noise.error_variances;
  Eigen::VectorXd sum = nugget * noise.nugget_weights;
  if (noise.error_variances.size() > 0) sum += noise.error_variances;
  return sum;
}

/// Tells of each new row whether it lacks a predictor, a coordinate, or a value of these columns of the table.
inline std::vector<char> find_gaps(MatrixView x, VectorView offset, const Sites& sites, const Table& table,
                                   const std::vector<std::string>& columns) {
  std::vector<char> gaps(x.rows());
  for (const MatrixView numbers : {x, MatrixView{offset}, MatrixView{sites.coordinates()}}) {
    for (Index c = 0; c < numbers.cols(); ++c) {
      for (Index i = 0; i < x.rows(); ++i) {
        if (std::isnan(numbers(i, c))) gaps[i] = 1;
      }
    }
  }
  for (const std::string& name : columns) {
    const Column& column = table.column(name);
    for (Index i = 0; i < x.rows(); ++i) {
      if (column.is_missing(i)) gaps[i] = 1;
    }
  }
  return gaps;
}

}  // namespace fitted_state

SPATIALFIT_INLINE const CovarianceFactor& FittedState::factor() const {
  return *factor_.get([this] { return prepared_->factorise(*estimates_.solver, model()); });
}

SPATIALFIT_INLINE const CovarianceFactor& FittedState::exact_factor() const {
  if (std::holds_alternative<Exact>(prepared_->method.info.approximation)) return factor();
  return *dense_factor_.get([this] { return prepared_->factorise(DenseSolver{inputs().rows}, model()); });
}

SPATIALFIT_INLINE const Eigen::MatrixXd& FittedState::exact_weights() const {
  return exact_weights_.get([this] { return exact_factor().solve(join_columns(basis(), estimates_.residuals)); });
}

SPATIALFIT_INLINE const Eigen::MatrixXd& FittedState::decorrelated() const {
  return decorrelated_.get([this] { return factor().decorrelate(join_columns(basis(), estimates_.residuals)); });
}

SPATIALFIT_INLINE const NeighbourPicker& FittedState::picker() const {
  return *picker_.get(
      [this] { return std::make_shared<const NeighbourPicker>(inputs().rows, model(), all_indices(rows().size())); });
}

SPATIALFIT_INLINE Targets FittedState::targets(MatrixView x, VectorView offset, const Table& table, const Sites& sites,
                                               Missing missing) const {
  const std::string where = fitted_state::predict_name(inputs());
  check_same_rows(where, "the new data", x.rows(), "the new sites", sites.size());
  crs::require_alike(sites.crs(), inputs().sites.crs());
  if (missing != Missing::Fail) {
    const std::vector<char> gaps = fitted_state::find_gaps(x, offset, sites, table, inputs().coder.columns());
    std::vector<Index> left_out;
    std::vector<Index> kept;
    for (Index i = 0; i < x.rows(); ++i) (gaps[i] != 0 ? left_out : kept).push_back(i);
    if (!left_out.empty()) {
      Targets complete = targets(x.gather_rows(kept), offset.gather(kept),
                                 table.cols() > 0 ? table.select(kept) : table, sites.select(kept), Missing::Fail);
      complete.left_out = std::move(left_out);
      return complete;
    }
  }
  if (sites.dimension() != inputs().sites.dimension() || sites.sphere() != inputs().sites.sphere()) {
    throw InvalidArgument(message(where,
                                  ": the new sites differ from the fitted ones in dimension or in their sphere; ",
                                  "make them with fit.sites().alike(...)"));
  }
  Targets result{inputs().coder.code(where, table, sites.cartesian(where)), x.copy(), offset.copy()};
  result.rows.numbers = consecutive(x.rows(), rows().size());
  result.own_noise = fitted_state::own_noise(where, inputs().options, estimates_.parameters.nugget, table, x.rows());
  solve_right(prepared_->columns.triangle(), Triangle::Upper, Op::Plain, result.x);
  return result;
}

SPATIALFIT_INLINE Targets FittedState::targets(const Table& table, const Sites& sites, Missing missing) const {
  const Design encoded = design_.encode(table);
  if (missing == Missing::Fail) encoded.require_predictors(fitted_state::predict_name(inputs()), fitted_state::remedy);
  return targets(encoded.matrix(), encoded.offset(), table, sites, missing);
}

SPATIALFIT_INLINE Targets FittedState::targets(MatrixRef x, const Sites& sites, Missing missing) const {
  const std::string where = fitted_state::predict_name(inputs());
  if (design_.has_offset() || inputs().coder.needs_table()) {
    throw InvalidArgument(
        message(where, ": the model has an offset, random effects, a partition or times; pass a Table"));
  }
  if (x.cols() != design_.cols()) {
    throw InvalidArgument(message(where, ": x has ", x.cols(), " columns but the model matrix has ", design_.cols()));
  }
  bool refused = missing == Missing::Fail;  // An infinite value is never taken for a missing one.
  for (Index c = 0; c < x.cols(); ++c) refused = refused || view(x).col(c).largest_abs() == infinity;
  if (refused) check_all_finite(where, "x", x);
  const Eigen::VectorXd offset = Eigen::VectorXd::Zero(x.rows());
  return targets(x, offset, Table{}, sites, missing);
}

SPATIALFIT_INLINE Targets FittedState::missing_targets(Missing missing) const {
  const GeostatInputs& data = inputs();
  const Design encoded = data.design.encode(data.full_design, data.missing);
  if (missing == Missing::Fail) encoded.require_predictors(fitted_state::predict_name(inputs()), fitted_state::remedy);
  return targets(encoded.matrix(), encoded.offset(), encoded.data(), data.full_sites.select(data.missing), missing);
}

}  // namespace spatialfit::detail
