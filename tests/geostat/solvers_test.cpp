// The four solvers by themselves: on rows and a covariance model, with no design, options or fit.
#include <cmath>
#include <memory>
#include <numbers>
#include <optional>
#include <string>
#include <vector>

#include <spatialfit/geostat/detail/inference/quadratic_form.hpp>
#include <spatialfit/geostat/detail/objectives/gaussian.hpp>
#include <spatialfit/geostat/detail/search/multistart.hpp>
#include <spatialfit/geostat/detail/solvers/blocks.hpp>
#include <spatialfit/geostat/detail/solvers/dense.hpp>
#include <spatialfit/geostat/detail/solvers/sparse.hpp>
#include <spatialfit/geostat/detail/solvers/trace_anchor.hpp>
#include <spatialfit/geostat/detail/solvers/vecchia.hpp>

#include "brute_force.hpp"

namespace solvers_test {

using namespace sf::detail;
using test::relative_error;

constexpr Index n = 70;

/// Sites in two partitions and five groups, of which two rows share one site. Each row has its own error variance.
struct Data {
  explicit Data(Index dimension = 2, bool grouped = false) {
    sf::RandomStream rng{4};
    CovarianceRows made{rng.uniform_vector(n * dimension).reshaped(n, dimension), Eigen::MatrixXi(n, grouped ? 1 : 0),
                        rng.normal_matrix(n, grouped ? 1 : 0), Eigen::VectorXi(n)};
    made.coordinates.row(6) = made.coordinates.row(2);
    for (int i = 0; i < n; ++i) {
      made.partition[i] = i % 2;
      made.groups.row(i).setConstant(i % 5);
    }
    rows = std::make_shared<const CovarianceRows>(made);
    errors = rng.uniform_vector(n).array() + 0.05;
    z = rng.normal_matrix(n, 3);
    z.col(0).setOnes();
  }

  [[nodiscard]] VectorXd lag(Index i, Index j) const { return rows->coordinates.row(i) - rows->coordinates.row(j); }

  SharedRows rows;
  VectorXd errors;
  MatrixXd z;
};

double spherical(double e) { return e < 1.0 ? 1.0 - 1.5 * e + 0.5 * e * e * e : 0.0; }

/// Makes a solver that is exact for these data: the blocks are the partitions, and Vecchia takes all earlier rows.
SharedSolver solver_named(const std::string& name, const SharedRows& rows, const CovarianceModel& model) {
  if (name == "dense") return std::make_shared<const DenseSolver>(rows);
  if (name == "sparse") return std::make_shared<const SparseSolver>(rows, model);
  if (name == "vecchia") return std::make_shared<const VecchiaSolver>(plan_vecchia(*rows, model, {.neighbours = n}));
  std::vector<std::vector<Index>> parts(2);
  for (Index i = 0; i < n; ++i) parts[rows->part(i)].push_back(i);
  return std::make_shared<const BlockSolver>(std::make_shared<const BlockPlan>(*rows, parts), model);
}

/// The matrix whose entries within a partition are entry(theta, i, j).
template <std::invocable<const VectorXd&, Index, Index> Entry>
MatrixXd matrix_of(Entry entry, const VectorXd& theta) {
  return MatrixXd::NullaryExpr(n, n, [&](Index i, Index j) { return i % 2 == j % 2 ? entry(theta, i, j) : 0.0; });
}

/// Compares every solver's likelihood, gradient and factor with those of the matrix that `entry` defines.
template <std::invocable<const VectorXd&, Index, Index> Entry>
void check_against_brute_force(const Data& data, const CovarianceModel& model, Entry entry) {
  const std::string name = GENERATE("dense", "sparse", "blocks", "vecchia");
  const bool restricted = GENERATE(false, true);
  CAPTURE(name, restricted);
  const auto loss = [&](const VectorXd& theta) {
    const exact::Gls gls{matrix_of(entry, theta), data.z.leftCols(2), data.z.col(2)};
    return restricted ? -gls.reml : -gls.ml;
  };
  const SharedSolver solver = solver_named(name, data.rows, model);
  const std::vector<Index> wanted = model.free();
  const LocalModel found =
      GaussianObjective{*solver, model, data.z, restricted}.evaluate(model.theta(), wanted, false).local;
  REQUIRE_THAT(found.value, WithinAbs(loss(model.theta()), 1e-9));
  for (Index k = 0; k < std::ssize(wanted); ++k) {
    CAPTURE(wanted[k], model.parameter(wanted[k]).name);
    const VectorXd step = 1e-6 * VectorXd::Unit(model.theta().size(), wanted[k]);
    const double expected = (loss(model.theta() + step) - loss(model.theta() - step)) / 2e-6;
    CHECK(std::abs(expected) > 1e-3);
    CHECK_THAT(found.gradient[k], WithinAbs(expected, 1e-6));
  }

  const MatrixXd sigma = matrix_of(entry, model.theta());
  const auto factor = solver->factorise(model).factor;
  REQUIRE(factor);
  CHECK(relative_error(sigma * factor->solve(data.z), data.z) < 1e-11);
  CHECK(relative_error(factor->inverse_diagonal(), exact::inverse(sigma).diagonal()) < 1e-11);
  CHECK(relative_error(covariance_quadratic_form(*data.rows, model, data.z, true),
                       data.z.transpose() * sigma * data.z) < 1e-12);
}

TEST_CASE("every solver takes two fields and a known error variance for each row", "[solvers]") {
  const Data data;
  CovarianceModel model{2};
  model.add_field(sf::Covariance::Spherical, model.add_axes(0, 2, 0.6, 0.5), 1.3, 0.24, 0.0);
  model.add_field(sf::Covariance::Spherical, std::make_shared<const Metric>(0, 2), 0.7, 0.15, 0.0);
  model.add_noise("nugget", 0.2);
  model.add_noise("errors", 1.0, data.errors);
  model.set(model.find("errors"), 1.0, ParameterStatus::Known);
  REQUIRE(SparseSolver{data.rows, model}.is_sparse(model));
  check_against_brute_force(data, model, [&](const VectorXd& t, Index i, Index j) {
    const VectorXd d = data.lag(i, j);
    const double h = std::hypot(d[0] * std::cos(t[0]) + d[1] * std::sin(t[0]),
                                (d[1] * std::cos(t[0]) - d[0] * std::sin(t[0])) / t[1]);
    return t[2] * spherical(h / t[3]) + t[4] * spherical(d.norm() / t[5]) + (i == j ? t[6] + data.errors[i] : 0.0);
  });
}

TEST_CASE("every solver takes two fields and a nugget alone", "[solvers]") {
  const Data data;
  CovarianceModel model{2};
  model.add_field(sf::Covariance::Gaussian, std::make_shared<const Metric>(0, 2), 1.3, 0.5, 0.0);
  model.add_field(sf::Covariance::Cauchy, std::make_shared<const Metric>(1, 1), 0.7, 0.1, 0.8);
  model.add_noise("nugget", 0.2);
  check_against_brute_force(data, model, [&](const VectorXd& t, Index i, Index j) {
    const VectorXd d = data.lag(i, j);
    return t[0] * std::exp(-square(d.norm() / t[1])) + t[2] * std::pow(1.0 + square(d[1] / t[3]), -t[4]) +
           (i == j ? t[5] : 0.0);
  });
}

TEST_CASE("every solver takes one field with weighted noise, with or without a random slope", "[solvers]") {
  const bool grouped = GENERATE(false, true);
  const Data data{2, grouped};
  CovarianceModel model{2};
  model.add_field(sf::Covariance::Spherical, std::make_shared<const Metric>(0, 2), 1.3, 0.22, 0.0);
  model.add_noise("weighted", 0.6, data.errors);
  if (grouped) model.add_random("x | g", 0.4);
  check_against_brute_force(data, model, [&](const VectorXd& t, Index i, Index j) {
    const double random = grouped && i % 5 == j % 5 ? t[3] * data.rows->slopes(i, 0) * data.rows->slopes(j, 0) : 0.0;
    return t[0] * spherical(data.lag(i, j).norm() / t[1]) + (i == j ? t[2] * data.errors[i] : 0.0) + random;
  });
}

/// Measures time, the third coordinate, as a further axis: h^2 = dx^2 + dy^2 + (speed dt)^2.
class SpaceTime final : public Metric {
 public:
  explicit SpaceTime(Index speed) : Metric{0, 3}, speed_{speed} {}

  [[nodiscard]] bool is_euclidean(const Theta& /*theta*/) const override { return false; }
  [[nodiscard]] double longest_unit_lag(const Theta& theta) const override {
    return std::max(1.0, 1.0 / theta[speed_]);
  }
  [[nodiscard]] MatrixXd map(const Theta& theta) const override {
    return Eigen::Vector3d{1.0, 1.0, theta[speed_]}.asDiagonal();
  }
  [[nodiscard]] MatrixXd log_derivative(const Theta& theta, Index parameter) const override {
    if (parameter != speed_) return {};
    return Eigen::Vector3d{0.0, 0.0, 1.0 / theta[speed_]}.asDiagonal();
  }

 private:
  Index speed_;
};

TEST_CASE("space and time are one more metric", "[solvers]") {
  const Data data{3};
  CovarianceModel model{3};
  const Index speed = model.add_parameter("speed", Transform::Log, 0.7, {1e-3, 1e3});
  model.add_field(sf::Covariance::Spherical, std::make_shared<const SpaceTime>(speed), 1.3, 0.26, 0.0);
  model.add_noise("nugget", 0.2);
  REQUIRE(SparseSolver{data.rows, model}.is_sparse(model));
  check_against_brute_force(data, model, [&](const VectorXd& t, Index i, Index j) {
    const VectorXd d = data.lag(i, j);
    return t[1] * spherical(std::hypot(d[0], d[1], t[0] * d[2]) / t[2]) + (i == j ? t[3] : 0.0);
  });
}

TEST_CASE("the search fits two fields beside known error variances", "[solvers]") {
  const Data data;
  CovarianceModel model{2};
  model.add_field(sf::Covariance::Gaussian, std::make_shared<const Metric>(0, 2), 9.0, 0.5, 0.0);
  model.add_field(sf::Covariance::Exponential, std::make_shared<const Metric>(0, 2), 4.0, 0.05, 0.0);
  model.add_noise("errors", 1.0, data.errors);
  model.set(model.find("errors"), 1.0, ParameterStatus::Known);
  const DenseSolver solver{data.rows};
  MatrixXd z = data.z;
  const MatrixXd whitener = solver.factorise(model).factor->half_solve(MatrixXd::Identity(n, n));
  z.col(2) = whitener.triangularView<Eigen::Lower>().solve(data.z.col(2));

  const auto objective = std::make_shared<GaussianObjective>(solver, model, z, true);
  DataScales scales = measure_scales(*data.rows, model);
  scales.variance = z.col(2).squaredNorm() / n;
  const Candidate best = search_covariance(model, scales, {objective}, {}, {}).best;
  CHECK(best.termination == sf::Termination::Converged);
  CHECK(best.theta[model.find("errors")] == 1.0);
  CHECK(best.value < objective->evaluate(model.theta(), {}, false).local.value);
  for (const Index k : model.free()) {
    for (const double factor : {0.97, 1.03}) {
      Theta moved = best.theta;
      moved[k] *= factor;
      CHECK(objective->evaluate(moved, {}, false).local.value > best.value - 1e-6);
    }
  }
}

TEST_CASE("an anchor gives the traces of a short step, unless its guide is poor", "[solvers]") {
  const Data data;
  CovarianceModel model{2};
  model.add_field(sf::Covariance::Exponential, std::make_shared<const Metric>(0, 2), 1.3, 0.4, 0.0);
  model.add_noise("nugget", 0.4);
  const std::vector<Index> wanted = model.free();
  const DenseSolver dense{data.rows};
  const GaussianTerms start = *dense.evaluate(model, data.z, wanted);
  const auto error = [&](Index neighbours, double factor) {
    Theta theta = model.theta();
    theta[1] *= factor;
    const GaussianTerms end = *dense.evaluate(model.at(theta), data.z, wanted);
    TraceAnchor anchor;
    anchor.set_tolerance(1e-6);
    anchor.move_to(model.theta(), wanted, start);
    const VecchiaSolver guide{plan_vecchia(*data.rows, model, {.neighbours = neighbours})};
    const std::optional<VectorXd> traces = anchor.traces(guide, model.at(theta), data.z, wanted, end.log_det);
    if (!traces) return infinity;
    return (*traces - end.log_det_derivatives).norm() / (start.log_det_derivatives - end.log_det_derivatives).norm();
  };
  CHECK(error(15, 1.03) < 0.01);
  CHECK(error(1, 1.03) == infinity);
  CHECK(error(15, 3.0) == infinity);
}

TEST_CASE("every solver names a row that makes the matrix singular", "[solvers]") {
  const Data data;
  CovarianceModel model{2};
  model.add_field(sf::Covariance::Spherical, std::make_shared<const Metric>(0, 2), 1.0, 0.2, 0.0);
  VectorXd errors = data.errors;
  errors[2] = errors[6] = 0.0;
  model.add_noise("errors", 1.0, errors);
  const SharedSolver solver = solver_named(GENERATE("dense", "sparse", "blocks", "vecchia"), data.rows, model);
  CHECK_FALSE(solver->evaluate(model, data.z, {}));
  const FactorResult result = solver->factorise(model);
  CHECK_FALSE(result.factor);
  CHECK((result.singular_row == 2 || result.singular_row == 6));
}

}  // namespace solvers_test
