#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include <spatialfit/core/detail/check.hpp>
#include <spatialfit/geostat/detail/estimation.hpp>
#include <spatialfit/geostat/detail/gls.hpp>
#include <spatialfit/geostat/detail/methods.hpp>
#include <spatialfit/geostat/detail/parameter_report.hpp>
#include <spatialfit/geostat/detail/search.hpp>
#include <spatialfit/linalg/detail/dense/least_squares.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>

namespace spatialfit::detail {

namespace estimation {

/// v = basis coefficients + residual.
struct Projection {
  Eigen::VectorXd coefficients;
  Eigen::VectorXd residual;
};

inline Projection project(const Eigen::MatrixXd& basis, const Eigen::VectorXd& v) {
  Projection result{Eigen::VectorXd::Zero(basis.cols()), v};
  for (int pass = 0; pass < 2; ++pass) {  // the basis is orthogonal only as far as the condition of X allows
    const Eigen::VectorXd part = basis.transpose() * result.residual;
    result.coefficients += part;
    result.residual -= basis * part;
  }
  return result;
}

inline void check_estimable(const GeostatProblem& problem, const DataScales& scales) {
  const ParameterLayout& layout = problem.layout;
  for (const Parameter parameter : layout.free) {
    if (!is_variance(parameter) && !(scales.extent > 0.0 && std::isfinite(scales.extent))) {
      throw InvalidArgument(scales.extent == 0.0
                                ? message("Geostat: all the sites coincide, so the ", layout.name(parameter),
                                          " cannot be estimated; use Covariance::None")
                                : "Geostat: the squared distances between the sites overflow; rescale the coordinates");
    }
    if (is_variance(parameter) && !(scales.weight(parameter) > 0.0)) {
      throw InvalidArgument(message("Geostat: the slope of the random term ", layout.name(parameter),
                                    " is 0 in every row, so its variance cannot be estimated; remove the term"));
    }
  }
}

inline Design with_response(const GeostatProblem& problem, VectorRef y) {
  const Index n = problem.design.rows();
  Eigen::VectorXd observed = y;
  if (y.size() == problem.full_design.rows()) observed = y(problem.observed);
  check_same_rows("Geostat::fit", "y", observed.size(), "the observed part of the design", n);
  check_all_finite("Geostat::fit", "y", observed);
  return problem.design.with_response(observed);
}

/// The best evaluation of the likelihood so far, which saves a factorisation at the end of the search.
struct Memo {
  CovarianceParameters parameters{};
  std::vector<Parameter> wanted{};
  std::optional<GaussianTerms> terms{};
  double value = infinity;
};

using TermsFunction = std::function<std::optional<GaussianTerms>(const CovarianceParameters&, ParameterList)>;

/// It refers to `memo`, which may be null.
inline Criterion likelihood_criterion(TermsFunction terms_at, bool restricted, Memo* memo) {
  const auto evaluate = [terms_at = std::move(terms_at), restricted, memo](const CovarianceParameters& parameters,
                                                                           ParameterList wanted, bool profile) {
    std::optional<GaussianTerms> terms = terms_at(parameters, wanted);
    if (!terms) return CriterionValue{};
    CriterionValue result = gaussian_criterion(*terms, parameters, wanted, restricted, profile);
    if (memo && result.model.value <= memo->value) {
      *memo = {parameters, {wanted.begin(), wanted.end()}, std::move(terms), result.model.value};
    }
    return result;
  };
  return {evaluate, true};
}

[[noreturn]] inline void refuse_infeasible(const GeostatModel& model, const CovarianceParameters& parameters) {
  static_cast<void>(model.solver->factorise(parameters));  // which names the rows, if it is the one that fails
  throw NumericalError(message("Geostat: the criterion of ", to_string(model.problem->options.method),
                               " is not finite, as the covariance is singular to working precision; ",
                               "estimate the nugget, or give a larger one"));
}

/// A semivariogram loss does not notice that its optimum makes the covariance singular, as a smooth function with a
/// nugget of 0 does. Moves `best` to the least nugget, in powers of ten, that does not; returns whether it moved.
inline bool raise_nugget(const GeostatModel& model, const Criterion& loss, const Eigen::MatrixXd& z, Candidate& best,
                         Memo& memo) {
  CovarianceParameters at = best.scaled();
  const double estimate = at.nugget;
  const double total = at.partial_sill + at.nugget;
  for (memo.terms = model.solver->evaluate(at, z, {}); !memo.terms; memo.terms = model.solver->evaluate(at, z, {})) {
    if (!model.problem->layout.is_free(Parameter::Nugget) || !(at.nugget < total)) refuse_infeasible(model, at);
    at.nugget = std::max(10.0 * at.nugget, 1e-12 * total);
  }
  best.parameters = memo.parameters = at;
  best.scale = 1.0;
  if (at.nugget != estimate) best.loss = loss.evaluate(at, {}, false).loss;
  return at.nugget != estimate;
}

/// The terms at the best point, for its scaled variances.
inline GaussianTerms final_terms(const GeostatModel& model, const Eigen::MatrixXd& z, const Candidate& best,
                                 Memo memo) {
  const GeostatProblem& problem = *model.problem;
  const std::vector<Parameter> wanted =
      has_likelihood(problem.options.method) ? problem.layout.free : std::vector<Parameter>{};
  if (!memo.terms || memo.parameters != best.parameters || memo.wanted != wanted) {
    memo.terms = model.solver->evaluate(best.parameters, z, wanted);
  }
  if (!memo.terms) refuse_infeasible(model, best.scaled());
  GaussianTerms terms{.cross = memo.terms->cross / best.scale, .information = memo.terms->information};
  for (Index k = 0; k < std::ssize(wanted); ++k) {
    if (!is_variance(wanted[k])) continue;
    terms.information.row(k) /= best.scale;
    terms.information.col(k) /= best.scale;
  }
  return terms;
}

/// The deviance of a constant mean. If X spans a constant it follows from the sums in hand.
inline double null_deviance(const GeostatModel& model, const CovarianceParameters& parameters, const Eigen::VectorXd& y,
                            const Eigen::MatrixXd& sums) {
  Eigen::MatrixXd z = Eigen::MatrixXd::Ones(y.size(), 2);
  z.col(1) = y.array() - y.mean();
  const Projection ones = project(model.basis, z.col(0));
  std::optional<Gls> gls;
  if (ones.residual.lpNorm<Eigen::Infinity>() < 1e-10) {
    Eigen::MatrixXd weights(sums.rows(), 2);
    weights << ones.coefficients, project(model.basis, z.col(1)).coefficients, 0.0, 1.0;
    gls = solve_gls(cross(weights, multiply(sums, weights)));
  } else if (const auto terms = model.solver->evaluate(parameters, z, {})) {
    gls = solve_gls(terms->cross);
  }
  if (!gls) refuse_infeasible(model, parameters);
  return gls->deviance;
}

inline void estimate_coefficients(const GeostatModel& model, const Eigen::MatrixXd& z, const Projection& ordinary,
                                  const Eigen::MatrixXd& sums, FieldEstimates& result) {
  const std::optional<Gls> gls = solve_gls(sums);
  if (!gls) refuse_infeasible(model, result.parameters);
  result.deviance = gls->deviance;
  result.residuals = z * gls->residual_weights();
  result.basis_coefficients = ordinary.coefficients + gls->coefficients;
  result.basis_covariance = model.solver->adjusted_covariance(result.parameters, z).value_or(gls->covariance);
  result.coefficients = result.basis_coefficients;
  solve_left(model.triangle, Triangle::Upper, Op::Plain, result.coefficients);
  result.covariance = result.basis_covariance;
  solve_left(model.triangle, Triangle::Upper, Op::Plain, result.covariance);
  solve_right(model.triangle, Triangle::Upper, Op::Transposed, result.covariance);
  mirror_lower(result.covariance);
}

inline const KnownCovariance& known_covariance(const GeostatModel& model) {
  return model.known->get([&model] {
    const CovarianceParameters& parameters = model.problem->layout.values;
    const auto terms = model.solver->evaluate(parameters, Eigen::VectorXd::Ones(model.basis.rows()), {});
    if (!terms) refuse_infeasible(model, parameters);
    return KnownCovariance{model.solver->factorise(parameters), terms->log_det};
  });
}

/// They refer to the arguments. `known` may be null.
inline std::vector<Criterion> make_criteria(const GeostatModel& model, const KnownCovariance* known,
                                            const Eigen::MatrixXd& z, Memo& memo) {
  const Estimation method = model.problem->options.method;
  if (!has_likelihood(method)) return semivariogram_criteria(model, z.rightCols<1>());
  const bool restricted = method == Estimation::Reml;
  if (known) {
    const auto terms = [known, &z](const CovarianceParameters&, ParameterList) {
      return GaussianTerms{z.rows(), known->log_det, gram(known->factor->half_solve(z))};
    };
    return {likelihood_criterion(terms, restricted, &memo)};
  }
  std::vector<Criterion> criteria;
  for (auto solver = model.solver; solver; solver = solver->pilot()) {
    const auto terms = [solver, &z](const CovarianceParameters& at, ParameterList wanted) {
      return solver->evaluate(at, z, wanted);
    };
    criteria.push_back(likelihood_criterion(terms, restricted, criteria.empty() ? &memo : nullptr));
  }
  return criteria;
}

inline double residual_variance(const GeostatProblem& problem, const Design& design, const Eigen::VectorXd& residual) {
  const double size = design.response().stableNorm() + design.offset().stableNorm();
  const double variance = residual.squaredNorm() / static_cast<double>(design.rows() - design.cols());
  if (problem.layout.free.empty()) return variance;
  if (!(residual.stableNorm() > 100.0 * epsilon * size)) {
    throw InvalidArgument(message("Geostat: the response ", design.response_name(), " is constant or is fitted ",
                                  "perfectly by the predictors, so there is no variance to estimate"));
  }
  if (!(variance > 1e-120 && variance < 1e120)) {
    throw InvalidArgument(message("Geostat: the residual variance of ", design.response_name(), " is ", variance,
                                  ", outside the limits of 1e-120 and 1e120; rescale it"));
  }
  return variance;
}

}  // namespace estimation

SPATIALFIT_INLINE std::shared_ptr<const GeostatModel> make_geostat_model(const Design& design, const Sites& sites,
                                                                         GeostatOptions options) {
  GeostatModel model{.problem = std::make_shared<const GeostatProblem>(design, sites, std::move(options))};
  const GeostatProblem& problem = *model.problem;
  model.triangle = qr_triangle(problem.design.matrix());
  check_full_rank("Geostat", model.triangle, problem.design.names());
  model.basis = problem.design.matrix();
  solve_right(model.triangle, Triangle::Upper, Op::Plain, model.basis);
  model.scales = measure_scales(problem.rows);
  estimation::check_estimable(problem, model.scales);
  model.solver = make_solver(model.problem);
  return std::make_shared<const GeostatModel>(std::move(model));
}

SPATIALFIT_INLINE std::shared_ptr<const FittedField> fit_field(const std::shared_ptr<const GeostatModel>& model,
                                                               VectorRef y, bool refit) {
  const GeostatProblem& problem = *model->problem;
  Design design = estimation::with_response(problem, y);
  const Eigen::VectorXd response = design.response() - design.offset();
  const estimation::Projection ordinary = estimation::project(model->basis, response);
  DataScales scales = model->scales;
  scales.variance = estimation::residual_variance(problem, design, ordinary.residual);
  Eigen::MatrixXd z(design.rows(), design.cols() + 1);
  z.leftCols(design.cols()) = model->basis;
  z.rightCols<1>() = ordinary.residual;

  const bool reuses = refit && problem.layout.free.empty() && has_likelihood(problem.options.method);
  const KnownCovariance* known = reuses ? &estimation::known_covariance(*model) : nullptr;
  estimation::Memo memo;
  const std::vector<Criterion> criteria = estimation::make_criteria(*model, known, z, memo);
  CovarianceSearch search = search_covariance(problem, scales, criteria);
  if (!std::isfinite(search.best.value)) estimation::refuse_infeasible(*model, search.best.parameters);
  const bool raised = !has_likelihood(problem.options.method) &&
                      estimation::raise_nugget(*model, criteria.front(), z, search.best, memo);
  const GaussianTerms terms = estimation::final_terms(*model, z, search.best, std::move(memo));

  FieldEstimates result{.parameters = search.best.scaled(), .loss = search.best.loss};

  if (problem.options.method == Estimation::Reml) result.loss += 2.0 * model->triangle.diagonal().array().log().sum();
  estimation::estimate_coefficients(*model, z, ordinary, terms.cross, result);
  result.null_deviance = estimation::null_deviance(*model, result.parameters, response, terms.cross);
  report_parameters(problem, scales, search, terms.information, result);
  if (raised) {
    result.warnings.emplace_back(
        "the covariance matrix is singular at the semivariogram's optimum, so the nugget was raised just enough; the "
        "coefficients are unreliable: fit by REML, or give a known nugget");
  }
  if (known) {
    result.known_factor = known->factor;
    result.search.factorisations = 0;
  }
  warn_of_method(problem, result.warnings);
  return std::make_shared<const FittedField>(model, std::move(design), std::move(result));
}

}  // namespace spatialfit::detail
