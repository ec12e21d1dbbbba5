// Estimates and their covariance: against R on the Columbus data, and against dense brute force for every model.
#include <cmath>
#include <limits>

#include <spatialfit/core/random.hpp>
#include <spatialfit/io/csv.hpp>
#include <spatialfit/io/gal.hpp>
#include <spatialfit/weights/grid.hpp>
#include <spatialfit/weights/spectrum.hpp>

#include "areal/dense_model.hpp"

namespace lattice {

static sf::Design columbus_design() { return {"CRIME ~ INC + HOVAL", sf::read_csv(test::data_path("columbus.csv"))}; }
static sf::Weights columbus_weights(sf::Style style = sf::Style::Row) {
  return {sf::read_gal(test::data_path("columbus.gal")), style};
}

// The values are from spatialreg 1.2-6: lagsarlm and errorsarlm with tol.opt = 1e-12, and sacsarlm.
TEMPLATE_TEST_CASE("The Columbus fits agree with R for every Jacobian", "[areal]", sf::AutoJacobian,
                   sf::EigenvalueJacobian, sf::SparseCholeskyJacobian, sf::SparseLuJacobian) {
  using Eigen::Vector2d;
  using Eigen::Vector3d;
  const TestType jacobian{columbus_weights()};
  const sf::SarLagFit lag = sf::SarLag{columbus_design(), jacobian}.fit();
  CHECK_THAT(lag.rho(), WithinAbs(0.40388969, 1e-7));
  CHECK_THAT(lag.rho_standard_error(), WithinRel(0.12071313, 1e-6));
  CHECK(test::relative_error(lag.coefficients(), Vector3d{46.851431, -1.0735335, -0.26999712}) < 1e-6);
  CHECK(test::relative_error(lag.standard_errors(), Vector3d{7.3147536, 0.31087219, 0.09012802}) < 1e-6);
  CHECK_THAT(lag.log_likelihood(), WithinAbs(-183.168280036, 1e-8));
  CHECK_THAT(lag.aic(), WithinAbs(376.336560073, 1e-8));
  CHECK_THAT(lag.sigma2(), WithinRel(99.163977, 1e-6));
  CHECK_THAT(lag.residual_autocorrelation_test().statistic, WithinRel(0.19183845, 1e-5));
  CHECK_THAT(lag.breusch_pagan_test().statistic, WithinRel(10.855483, 1e-6));
  CHECK(test::max_error(lag.impacts().direct.estimates, Vector2d{-1.1225156, -0.2823163}) < 1e-6);
  CHECK(test::max_error(lag.impacts().total.estimates, Vector2d{-1.8008973, -0.4529315}) < 1e-6);

  const sf::SarErrorFit error = sf::SarError{columbus_design(), jacobian}.fit();
  CHECK_THAT(error.lambda(), WithinAbs(0.52088769, 1e-7));
  CHECK_THAT(error.lambda_standard_error(), WithinRel(0.14128620, 1e-6));
  CHECK(test::relative_error(error.coefficients(), Vector3d{61.053618, -0.99547273, -0.30797937}) < 1e-6);
  CHECK(test::relative_error(error.standard_errors(), Vector3d{5.3148748, 0.33702506, 0.09258353}) < 1e-6);
  CHECK_THAT(error.log_likelihood(), WithinAbs(-184.155204672, 1e-8));

  const sf::SacFit sac = sf::Sac{columbus_design(), jacobian}.fit();
  CHECK(test::max_error(Vector2d{sac.rho(), sac.lambda()}, Vector2d{0.3532618, 0.1319936}) < 1e-6);
  CHECK_THAT(sac.rho_standard_error(), WithinRel(0.19669356, 1e-5));
  CHECK_THAT(sac.lambda_standard_error(), WithinRel(0.29904898, 1e-5));
  CHECK_THAT(sac.log_likelihood(), WithinAbs(-183.073125461, 1e-8));
}

TEST_CASE("Every areal model maximises its density and inverts its information", "[areal]") {
  const sf::Table table = grid_table();
  for (const Specimen& specimen : specimens()) {
    CAPTURE(specimen.name);
    const sf::ArealFit fit = specimen.fit(table);
    const DenseModel dense = specimen.dense(table);
    const VectorXd& theta = fit.spatial_parameters();
    const VectorXd best = dense.concentrate(theta);
    const Index count = best.size() - 1;
    CHECK(fit.search().converged());
    CHECK(fit.warnings().empty());
    CHECK_THAT(fit.log_likelihood(), WithinAbs(dense.log_density(best), 1e-9));
    CHECK(test::max_error(parameters_of(fit).head(count), best.head(count)) < 1e-10);
    CHECK_THAT(fit.sse(), WithinRel(42 * best[count], 1e-10));
    if (theta.size() > 0) CHECK(test::max_error(theta, dense.climb(theta)) < 1e-6);
    const MatrixXd expected = inverse(dense.expected_information(parameters_of(fit))).topLeftCorner(count, count);
    CHECK(test::relative_error(fit.full_covariance(), expected) < 1e-6);
    CHECK_THAT(fit.correlation()(0, 1), WithinAbs(expected(0, 1) / std::sqrt(expected(0, 0) * expected(1, 1)), 1e-6));
    CHECK_THAT(fit.confidence_intervals()(count - 1, 1),
               WithinAbs(best[count - 1] +
                             (theta.size() > 0 ? 1.959964 : 2.024394) * std::sqrt(expected(count - 1, count - 1)),
                         1e-6));

    const VectorXd u = dense.a(theta) * dense.y - dense.offset - dense.z * fit.coefficients();
    const VectorXd e = (specimen.errors == Errors::Sma ? inverse(dense.f(theta)) : dense.f(theta)) * u;
    CHECK(test::max_error(fit.residuals(sf::ArealResidual::Raw), u) < 1e-11);
    CHECK(test::max_error(fit.residuals(), e) < 1e-11);
    CHECK(test::max_error(fit.residuals(sf::ArealResidual::Standardised),
                          e.cwiseProduct((dense.precision / fit.sigma2()).cwiseSqrt())) < 1e-11);
    CHECK(test::max_error(fit.trend(), dense.offset + dense.z * fit.coefficients()) < 1e-11);
    CHECK(test::max_error(fit.trend() + fit.signal() + e, dense.y) < 1e-11);
    CHECK(test::max_error(fit.reduced_form(), dense.mean(best)) < 1e-10);
  }
}

TEST_CASE("A refit is the fit of the new response, and noise gets the model's covariance", "[areal]") {
  sf::Table table = grid_table();
  for (const Specimen& specimen : specimens()) {
    CAPTURE(specimen.name);
    const sf::ArealFit fit = specimen.fit(grid_table());
    MatrixXd root(42, 42);
    for (Index j = 0; j < 42; ++j) root.col(j) = fit.response_from_noise(VectorXd::Unit(42, j)) - fit.reduced_form();
    CHECK(test::relative_error(root * MatrixXd(root.transpose()),
                               specimen.dense(table).covariance(parameters_of(fit))) < 1e-10);

    const VectorXd y = fit.response_from_noise(sf::RandomStream{3}.normal_vector(42));
    const sf::ArealFit refit = fit.with_response(y);
    const sf::ArealFit fresh = specimen.fit(table.replace("y", sf::Column{y}));
    CHECK(test::max_error(parameters_of(refit), parameters_of(fresh)) < 1e-6);
    CHECK(test::relative_error(refit.full_covariance(), fresh.full_covariance()) < 1e-5);
    CHECK(test::max_error(refit.impacts().direct.standard_errors, fresh.impacts().direct.standard_errors) < 1e-6);
    CHECK_THAT(refit.log_likelihood(), WithinAbs(fresh.log_likelihood(), 1e-8));
    CHECK(refit.design().response() == y);
  }
}

TEST_CASE("The response that a CAR fit makes of given noise is continuous at lambda = 0", "[areal]") {
  const sf::Design design{"y ~ x1", grid_table()};
  const VectorXd noise = sf::RandomStream{3}.normal_vector(42);
  const auto held_at = [&](double lambda) {
    return sf::Car{design, rook(sf::Style::Binary), {.search = {.interval = sf::Interval{-0.1, lambda}}}}.fit();
  };
  REQUIRE(held_at(0.0).lambda() == 0.0);
  CHECK(test::max_error(held_at(0.0).response_from_noise(noise), held_at(1e-9).response_from_noise(noise)) < 1e-6);
}

TEST_CASE("Observed information is minus the Hessian, and needs no W", "[areal]") {
  const sf::Table table = grid_table();
  const Specimen specimen{"lag", true, Errors::Sar, {directed()}};
  const DenseModel dense = specimen.dense(table);
  const sf::ArealFit full = specimen.fit(table, {.information = sf::Information::Observed});
  const sf::ArealFit fixed = specimen.fit(table, {.information = sf::Information::ObservedFixedVariance});
  const MatrixXd h = -hessian([&](const VectorXd& at) { return dense.log_density(at); }, parameters_of(full), 2e-4);
  CHECK(test::relative_error(full.full_covariance(), inverse(h).topLeftCorner(4, 4)) < 1e-5);
  CHECK(test::relative_error(fixed.full_covariance(), inverse(h.topLeftCorner(4, 4))) < 1e-5);

  const VectorXd wy = dense.w * dense.y;
  const sf::SarLagFit alone = sf::fit_sar_lag(full.design(), wy, sf::eigenvalues(directed()));
  CHECK(test::max_error(parameters_of(alone), parameters_of(full)) < 1e-7);
  CHECK(test::relative_error(alone.full_covariance(), full.full_covariance()) < 1e-6);
  CHECK(test::max_error(alone.residuals(), full.residuals()) < 1e-6);
  CHECK_THAT(alone.profile_interval().upper, WithinAbs(full.profile_interval().upper, 1e-6));
  CHECK_THROWS_WITH(alone.impacts(), test::says("needs W"));
  CHECK_THROWS_WITH(alone.with_response(dense.y), test::says("needs W"));
  CHECK_THROWS_WITH(sf::fit_sar_lag(full.design(), wy, sf::eigenvalues(directed()), {}), test::says("needs W"));
  CHECK_THROWS_WITH(sf::fit_sar_lag(full.design(), wy, VectorXd::LinSpaced(5, -1, 1)), test::says("42"));
}

TEST_CASE("SAC finds the higher of two peaks", "[areal]") {
  // With weak regressors rho and lambda can nearly change places.
  const sf::Weights w = rook();
  const Specimen specimen{"sac", true, Errors::Sar, {w}};
  sf::Table table = grid_table();
  table.replace("o", sf::Column{VectorXd::Zero(42)});
  int with_two_peaks = 0;
  for (std::uint64_t seed = 0; seed < 6; ++seed) {
    const VectorXd noise = sf::RandomStream{seed}.normal_vector(42);
    DenseModel dense = specimen.dense(table);
    dense.y = inverse(dense.f(Eigen::Vector2d{0.8, -0.6}) * dense.a(Eigen::Vector2d{0.8, -0.6})) * noise;
    const sf::ArealFit fit = specimen.fit(table.replace("y", sf::Column{dense.y}), {.search = {.start = -0.6}});
    const VectorXd other = dense.climb(fit.spatial_parameters().reverse());
    with_two_peaks += (other - fit.spatial_parameters()).norm() > 0.5 ? 1 : 0;
    CHECK(fit.log_likelihood() >= dense.profile(other) - 1e-8);
  }
  CHECK(with_two_peaks >= 4);
}

TEST_CASE("Row-standardised CAR takes the numbers of neighbours as precisions", "[areal]") {
  const sf::Table table = grid_table();
  const sf::Design design{"y ~ x1 + x2 + offset(o)", table};
  DenseModel dense = Specimen{"car", false, Errors::Car, {rook()}}.dense(table);
  dense.precision = rook(sf::Style::Binary).row_sums();
  const sf::CarFit fit = sf::Car{design, rook(), {.variance_weights = dense.precision.cwiseInverse()}}.fit();
  CHECK(test::max_error(fit.spatial_parameters(), dense.climb(fit.spatial_parameters())) < 1e-6);
  CHECK_THAT(fit.log_likelihood(), WithinAbs(dense.profile(fit.spatial_parameters()), 1e-9));
  const sf::CarFit implied = sf::Car{design, rook()}.fit();
  CHECK(test::max_error(implied.precision_weights(), dense.precision) < 1e-12);
  CHECK_THAT(implied.log_likelihood(), WithinAbs(fit.log_likelihood(), 1e-9));
  CHECK_THAT(implied.ols().log_likelihood(), WithinAbs(fit.ols().log_likelihood(), 1e-9));
  CHECK_THROWS_WITH((sf::Car{design, directed()}), test::says("symmetric"));
  CHECK_THROWS_WITH((sf::Car{design, rook(), {.precision_weights = table.numbers("p")}}), test::says("symmetric"));
}

TEST_CASE("The search obeys its options", "[areal]") {
  // Binary Columbus weights allow lambda < 0.169, and a search of (-1, 1) finds a false peak beyond.
  const sf::Weights binary = columbus_weights(sf::Style::Binary);
  CHECK(sf::feasible_interval(binary).strictly_contains(sf::SarError{columbus_design(), binary}.fit().lambda()));

  const sf::Table table = grid_table();
  for (const Specimen& specimen : specimens()) {
    if (specimen.name == "slx") continue;
    CAPTURE(specimen.name);
    const sf::ArealFit free = specimen.fit(table);
    const double estimate = free.spatial_parameters()[0];
    const sf::ArealFit started = specimen.fit(table, {.search = {.start = -0.1}});
    CHECK(test::max_error(started.spatial_parameters(), free.spatial_parameters()) < 1e-6);

    int seen = 0;
    double highest = -std::numeric_limits<double>::infinity();
    const auto watch = [&](const sf::Evaluation& evaluation) {
      ++seen;
      if (evaluation.parameters[0] <= estimate - 0.02) highest = std::max(highest, evaluation.value);
    };
    const sf::Interval below{-0.15, estimate - 0.02};
    if (below.width() <= 0.0) continue;
    const sf::ArealFit bounded = specimen.fit(table, {.search = {.interval = below, .callback = watch}});
    CHECK(bounded.spatial_parameters()[0] == below.upper);
    CHECK(bounded.search().at_boundary);
    CHECK_THAT(bounded.warnings().at(0), test::says(free.spatial_names()[0]) && test::says("end"));
    CHECK(seen == bounded.search().evaluations);
    CHECK_THAT(highest, WithinAbs(bounded.log_likelihood(), 1e-7));
  }

  const sf::SarLagFit quick = sf::SarLag{columbus_design(), columbus_weights(), {.covariance = false}}.fit();
  CHECK_FALSE(quick.has_covariance());
  CHECK_THROWS_WITH(quick.rho_standard_error(), test::says("covariance = false"));
}

TEST_CASE("A fit takes back only the type of its own model", "[areal]") {
  const sf::ArealFit lag = sf::SarLag{columbus_design(), columbus_weights()}.fit();
  CHECK(sf::SarLagFit{lag}.rho() == lag.spatial_parameters()[0]);
  CHECK(sf::LinearFit{lag.ols()}.spatial_names().empty());
  CHECK_THROWS_WITH(sf::SarErrorFit{lag}, test::says("SarErrorFit") && test::says("model SarLag"));
  CHECK_THROWS_AS(sf::LinearFit{lag}, sf::InvalidArgument);
  CHECK_THROWS_AS(sf::CarFit{lag}, sf::InvalidArgument);
  CHECK_THROWS_AS(sf::SmaFit{lag}, sf::InvalidArgument);
  CHECK_THROWS_AS(sf::SacFit{lag}, sf::InvalidArgument);
  CHECK_THROWS_AS(sf::SarLagFit{lag.ols()}, sf::InvalidArgument);
}

TEST_CASE("Dense weights give the fits that sparse ones do", "[areal]") {
  const sf::DenseWeights dense{sf::read_gal(test::data_path("columbus.gal")), sf::Style::Row};
  const sf::Design design = columbus_design();
  const sf::Weights sparse = columbus_weights();
  const auto same = [](const sf::ArealFit& found, const sf::ArealFit& expected) {
    CHECK(parameters_of(found) == parameters_of(expected));
    CHECK(found.full_covariance() == expected.full_covariance());
  };
  same(sf::Slx{design, dense}.fit(), sf::Slx{design, sparse}.fit());
  same(sf::SarLag{design, dense}.fit(), sf::SarLag{design, sparse}.fit());
  same(sf::SarError{design, dense}.fit(), sf::SarError{design, sparse}.fit());
  same(sf::Sma{design, dense}.fit(), sf::Sma{design, sparse}.fit());
  same(sf::Sac{design, dense}.fit(), sf::Sac{design, sparse}.fit());
}

TEST_CASE("A fit reports the factorisations that it made", "[areal]") {
  const sf::Design design = columbus_design();
  const sf::EigenvalueJacobian eigenvalues{columbus_weights()};
  const auto count = [](const sf::ArealFit& fit) { return fit.search().factorisations; };
  CHECK(count(sf::SarLag{design, eigenvalues, {.covariance = false}}.fit()) == 0);
  CHECK(count(sf::Sac{design, eigenvalues, {.covariance = false}}.fit()) == 0);
  CHECK(count(sf::Car{design, sf::EigenvalueJacobian{columbus_weights(sf::Style::Binary)}}.fit()) == 0);
  CHECK(count(sf::SarError{design, eigenvalues}.fit()) == 1);  // The eigenvalues do not give tr G'G.
  CHECK(count(sf::SarLag{design, eigenvalues}.fit(design.response())) == 0);

  const sf::SparseCholeskyJacobian sparse{columbus_weights()};
  const sf::SarErrorFit error = sf::SarError{design, sparse, {.covariance = false}}.fit();
  CHECK(count(error) == error.search().evaluations);
  // With case weights, tr G'G is not needed, and the trace in its place takes one factorisation.
  CHECK(count(sf::SarError{design, eigenvalues, {.precision_weights = VectorXd::LinSpaced(49, 1, 2)}}.fit()) == 1);
  const sf::SmaFit sma = sf::Sma{design, sparse, {.covariance = false}}.fit();
  CHECK(count(sma) == sma.search().evaluations + 1);  // The last one gives the coefficients.
}

/// Evaluates a hundred and one points.
struct GridSearch {
  [[nodiscard]] sf::ScalarOptimum maximize(const sf::ScalarFunction& f, sf::Interval interval,
                                           const sf::SearchOptions& /*options*/) const {
    sf::ScalarOptimum best{0.0, f(0.0), {.termination = sf::Termination::Converged, .evaluations = 101}};
    for (const double x : VectorXd::LinSpaced(100, interval.lower, interval.upper)) {
      if (f(x) > best.value) best = {x, f(x), best.summary};
    }
    return best;
  }
};

TEST_CASE("A model takes the caller's optimiser", "[areal]") {
  const sf::ArealOptions options{.search = {.interval = sf::Interval{0.0, 0.99}}};
  const sf::SarLagFit fit = sf::SarLag{columbus_design(), columbus_weights(), options, GridSearch{}}.fit();
  CHECK_THAT(fit.rho(), WithinAbs(0.40, 1e-12));
}

}  // namespace lattice
