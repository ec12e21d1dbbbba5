// Invariances of the areal models, and what they do with bad input and degenerate problems.
#include <algorithm>
#include <cmath>
#include <limits>
#include <string>

#include <spatialfit/core/random.hpp>
#include <spatialfit/weights/grid.hpp>
#include <spatialfit/weights/spectrum.hpp>

#include "areal/dense_model.hpp"
#include "support/links.hpp"

namespace lattice {

constexpr double missing_value = std::numeric_limits<double>::quiet_NaN();

static sf::Table changed(sf::Table table, const char* name, const VectorXd& values) {
  return table.replace(name, sf::Column{values});
}

static VectorXd z_values(const sf::ArealFit& fit) {
  return parameters_of(fit).head(fit.parameter_count() - 1).cwiseQuotient(fit.full_covariance().diagonal().cwiseSqrt());
}

TEST_CASE("Units, the order of the rows and threads do not change an areal fit", "[areal]") {
  const sf::Table table = grid_table();
  const std::vector<Index> order = sf::RandomStream{2}.permutation(42);
  for (const Specimen& specimen : specimens()) {
    CAPTURE(specimen.name);
    const sf::ArealFit fit = specimen.fit(table);
    for (const double unit : {1e-8, 1e8}) {
      sf::Table scaled = changed(table, "x1", table.numbers("x1") / unit);
      for (const char* name : {"y", "o", "p"}) scaled = changed(scaled, name, unit * table.numbers(name));
      const sf::ArealFit other = specimen.fit(scaled);
      CHECK(test::max_error(z_values(other), z_values(fit)) < 2e-5);
      CHECK_THAT(other.log_likelihood() + 42 * std::log(unit), WithinAbs(fit.log_likelihood(), 1e-8));

      Specimen heavy = specimen;
      for (sf::Weights& w : heavy.weights) w = {MatrixXd(unit * w.matrix()), sf::Style::Raw, sf::Islands::ZeroLag};
      CHECK(test::max_error(z_values(heavy.fit(table)), z_values(fit)) < 2e-5);
    }
    CHECK(test::max_error(z_values(specimen.subset(order).fit(table.select(order))), z_values(fit)) < 2e-5);

    Specimen named = specimen;
    for (sf::Weights& w : named.weights)
      w = {w.neighbours().with_ids(table.labels("id"), "id"), w.style(), w.island_policy()};
    CHECK(test::max_error(z_values(named.fit(table.select(order).set_id("id"))), z_values(fit)) < 2e-5);
    CHECK_THAT(named.fit(table.select(order)).warnings().at(0), test::says("set_id"));

    const test::Threads threads{3};
    CHECK(specimen.fit(table).full_covariance() == fit.full_covariance());
  }
}

TEST_CASE("A large mean costs few digits", "[areal]") {
  const sf::Table table = grid_table();
  const sf::Table shifted = changed(table, "y", table.numbers("y").array() + 1e7);
  for (const char* name : {"lag", "error", "sac"}) {
    const Specimen specimen{name, name[0] != 'e', Errors::Sar, {rook()}};
    const sf::ArealFit fit = specimen.fit(table);
    const Index count = fit.parameter_count() - 2;
    CHECK(test::max_error(z_values(specimen.fit(shifted)).tail(count), z_values(fit).tail(count)) < 1e-4);
    CHECK(test::max_error(z_values(fit.with_response(shifted.numbers("y"))).tail(count), z_values(fit).tail(count)) <
          1e-4);
  }
}

TEST_CASE("A nested areal model never has the higher likelihood", "[areal]") {
  for (std::uint64_t seed = 0; seed < 10; ++seed) {
    CAPTURE(seed);
    const sf::Design design{"y ~ x1 + x2", changed(grid_table(), "y", sf::RandomStream{seed}.normal_vector(42))};
    const sf::Weights w = seed % 2 == 0 ? rook() : directed(sf::Style::Raw);
    const double lag = sf::SarLag{design, w}.fit().log_likelihood();
    const double error = sf::SarError{design, w}.fit().log_likelihood();
    const double durbin = sf::SarLag{design, w, {.durbin = true}}.fit().log_likelihood();
    CHECK(std::min({lag, error, sf::Sma{design, w}.fit().log_likelihood()}) >= sf::Ols{design}.fit().log_likelihood());
    CHECK(std::min(durbin, sf::Sac{design, w}.fit().log_likelihood()) >= std::max(lag, error) - 1e-9);
    CHECK(durbin >= sf::Slx{design, w}.fit().log_likelihood());
    CHECK(sf::SarError{design, std::vector{w, rook(sf::Style::Binary)}}.fit().log_likelihood() >= error - 1e-9);
  }
}

TEST_CASE("Areal models refuse bad input with its cause and place", "[areal]") {
  using test::says;
  const sf::Table table = grid_table();
  VectorXd gap = table.numbers("x2");
  gap[19] = missing_value;
  for (const Specimen& specimen : specimens()) {
    CAPTURE(specimen.name);
    CHECK_THROWS_WITH(specimen.fit(changed(table, "x2", gap)), says("missing") && says("x2") && says("19"));
    CHECK_THROWS_WITH(specimen.fit(table.select({0, 1, 2, 3, 4, 5, 6})), says("7") && says("42"));
    CHECK_THROWS_WITH(specimen.fit(table.select({})), says("0 rows"));
    CHECK_THROWS_WITH(specimen.fit(changed(table, "x2", 1e-9 * table.numbers("x1"))),
                      says("collinear") && says("'x2'"));
    CHECK_THROWS_WITH(specimen.fit(table, {.rank_tolerance = missing_value}), says("rank_tolerance"));
    CHECK_THROWS_WITH(specimen.fit(table, {.search = {.start = missing_value}}), says("start"));
    CHECK_THROWS_WITH(specimen.fit(table, {.search = {.tolerance = missing_value}}), says("tolerance"));
    const sf::ArealFit fit = specimen.fit(table);
    CHECK_THROWS_WITH(fit.with_response(gap), says("19"));
    CHECK_THROWS_WITH(fit.with_response(gap.head(5)), says("5") && says("42"));
    CHECK_THROWS_WITH(fit.profile_interval(0.95, 3), says("no spatial parameter"));
    if (specimen.name == "slx") continue;
    CHECK_THROWS_WITH(specimen.fit(changed(table, "y", table.numbers("o").array() + 3.0)), says("exactly"));
    CHECK_THROWS_AS(specimen.fit(table, {.search = {.interval = sf::Interval{50.0, 60.0}}}), sf::InvalidArgument);
  }

  const sf::Design design{"y ~ x1 + x2", table};
  const VectorXd& p = table.numbers("p");
  CHECK_THROWS_WITH((sf::SarLag{design, rook(), {.precision_weights = p}}), says("no case weights"));
  CHECK_THROWS_WITH((sf::SarError{design, rook(), {.precision_weights = p, .variance_weights = p}}), says("not both"));
  CHECK_THROWS_WITH((sf::SarError{design, rook(), {.variance_weights = -p}}), says("positive") && says("row 0"));
  CHECK_THROWS_WITH((sf::SarError{design, rook(), {.information = sf::Information::Observed}}), says("SarLag only"));
  CHECK_THROWS_WITH((sf::SarError{design, std::vector<sf::Weights>{}}), says("number of weights"));
  CHECK_THROWS_WITH((sf::Ols{design, {.durbin = true}}), says("need the weights"));
  CHECK_THROWS_WITH((sf::SarLag{design, sf::SparseCholeskyJacobian{directed()}}.fit()), says("symmetr"));

  const sf::Design lagged{"y ~ x1 + x2", changed(table, "x2", rook().lag(table.numbers("x1")))};
  CHECK_THROWS_WITH((sf::SarLag{lagged, rook(), {.durbin = true}}), says("collinear") && says("'lag.x1'"));
  const sf::Design close{"y ~ x1 + x2", changed(table, "x2", table.numbers("x1") + 1e-9 * table.numbers("x2"))};
  CHECK_THROWS_WITH((sf::SarLag{close, rook()}), says("collinear"));
  CHECK_THAT((sf::SarLag{close, rook(), {.rank_tolerance = 1e-11}}.fit().rho()),
             WithinAbs(sf::SarLag{design, rook()}.fit().rho(), 1e-5));

  VectorXd y = table.numbers("y");
  y[1] = y[7] = missing_value;  // the neighbours of the corner
  CHECK_THROWS_WITH((sf::SarLag{design.with_response(y), rook(), {.missing = sf::Missing::Omit}}),
                    says("no neighbours"));
  const sf::SarLagFit without_x =
      sf::SarLag{{"y ~ x2", changed(table, "x2", gap)}, rook(), {.missing = sf::Missing::Omit}}.fit();
  CHECK_THROWS_WITH(without_x.predict_missing(), says("x2") && says("19"));
  CHECK_THROWS_WITH(sf::likelihood_ratio_test(without_x, sf::SarLag{design, rook()}.fit()), says("not comparable"));
}

TEST_CASE("Every usual kind of collinear column is named", "[areal]") {
  using test::says;
  const VectorXd north = (VectorXd::LinSpaced(42, 0, 41).array() < 21).cast<double>();
  sf::Table table = grid_table();
  table.add("north", north).add("south", VectorXd::Ones(42) - north).add("level", VectorXd::Constant(42, 1e9));
  CHECK_THROWS_WITH((sf::SarLag{{"y ~ north + south", table}, rook()}), says("collinear") && says("'south'"));
  CHECK_THROWS_WITH((sf::SarError{{"y ~ x1 + level", table}, rook()}), says("collinear") && says("'level'"));
  MatrixXd regions = rook(sf::Style::Binary).matrix();
  regions.topRightCorner(21, 21).setZero();
  regions.bottomLeftCorner(21, 21).setZero();
  CHECK_THROWS_WITH((sf::Slx{{"y ~ x1 + north", table}, {regions, sf::Style::Row}}),
                    says("collinear") && says("'lag.north'"));
}

TEST_CASE("Dropping a row styles weighted links anew, and discards what a Jacobian knew", "[areal]") {
  struct OwnJacobian {
    sf::EigenvalueJacobian whole;
    [[nodiscard]] sf::Weights weights() const { return whole.weights(); }
    [[nodiscard]] double log_det(double rho) const { return whole.log_det(rho); }
    [[nodiscard]] sf::Interval interval() const { return whole.interval(); }
  };
  sf::RandomStream random{6};
  const MatrixXd base = test::random_links(42, true, random);
  const sf::Weights w{base, sf::Style::Row};
  const sf::Design whole{"y ~ x1", grid_table()};
  VectorXd y = whole.response();
  y[0] = missing_value;
  MatrixXd rest = base.bottomRightCorner(41, 41);
  rest = rest.rowwise().sum().cwiseInverse().eval().asDiagonal() * rest;
  const DenseModel dense{y.tail(41), VectorXd::Zero(41), whole.matrix().bottomRows(41), VectorXd::Ones(41), rest};
  const auto check = [&](const auto& jacobian) {
    const sf::SarLagFit fit = sf::SarLag{whole.with_response(y), jacobian, {.missing = sf::Missing::Omit}}.fit();
    CHECK(fit.omitted_rows() == std::vector<Index>{0});
    CHECK_THAT(fit.log_likelihood(), WithinAbs(dense.profile(dense.climb(fit.spatial_parameters())), 1e-9));
  };
  check(w);
  check(sf::EigenvalueJacobian{w, sf::eigenvalues(w)});
  check(OwnJacobian{sf::EigenvalueJacobian{w}});
}

TEST_CASE("Durbin terms are paired by name in every combination", "[areal]") {
  const std::string formula = GENERATE("y ~ x1 + x2", "y ~ x1 + x2 - 1");
  const sf::Style style = GENERATE(sf::Style::Row, sf::Style::Binary);
  const sf::Durbin durbin = GENERATE(values<sf::Durbin>({true, {"x1"}, {"x2"}, std::vector<std::string>{"x2", "x1"}}));
  CAPTURE(formula, style, durbin.terms());
  const sf::Design design{formula, grid_table()};
  const sf::SarLagFit fit = sf::SarLag{design, rook(style), {.durbin = durbin}}.fit();
  const auto coefficient = [&](const std::string& name) {
    const Index at = std::ranges::find(fit.coefficient_names(), name) - fit.coefficient_names().begin();
    return at < fit.coefficients().size() ? fit.coefficients()[at] : 0.0;
  };
  CHECK((coefficient("lag.(Intercept)") != 0.0) == (durbin.all() && design.has_intercept() && style != sf::Style::Row));
  const MatrixXd w = rook(style).matrix();
  const MatrixXd identity = MatrixXd::Identity(42, 42);
  const sf::Table impacts = fit.impacts().to_table();
  REQUIRE(impacts.labels("term") == std::vector<std::string>{"x1", "x2"});
  VectorXd trend = coefficient("(Intercept)") * VectorXd::Ones(42) + coefficient("lag.(Intercept)") * w.rowwise().sum();
  for (const Index row : {0, 1}) {
    const std::string name = impacts.labels("term")[row];
    CHECK((coefficient("lag." + name) != 0.0) == (durbin.all() || std::ranges::count(durbin.terms(), name) > 0));
    const MatrixXd drive = coefficient(name) * identity + coefficient("lag." + name) * w;
    const MatrixXd effects = inverse(identity - fit.rho() * w) * drive;
    CHECK_THAT(impacts.numbers("direct")[row], WithinRel(effects.trace() / 42, 1e-8));
    CHECK_THAT(impacts.numbers("total")[row], WithinRel(effects.sum() / 42, 1e-8));
    trend += drive * design.data().numbers(name);
  }
  CHECK(test::relative_error(fit.trend(), trend) < 1e-12);
}

TEST_CASE("Degenerate areal problems give a right answer or say why not", "[areal]") {
  using test::says;
  const sf::Table table = grid_table();
  const sf::Design design{"y ~ x1 + x2", table};
  const auto raw = [](const MatrixXd& m) {
    return sf::Weights{sf::Neighbours{m, sf::SelfLinks::Keep}, sf::Style::Raw, sf::Islands::ZeroLag};
  };
  const std::vector<Specimen> kinds{{"lag", true}, {"error"}, {"sac", true}, {"sma", false, Errors::Sma}};

  SECTION("too few rows, and no columns") {
    for (const Index n : {1, 3, 4}) {
      const MatrixXd x = sf::RandomStream{}.normal_matrix(n, 4);
      CHECK_THROWS_WITH((sf::SarLag{{x.col(3), x.leftCols(3)}, raw(MatrixXd::Ones(n, n))}), says("rows"));
    }
    const sf::Design empty{"y ~ 0", table};
    const DenseModel dense{design.response(), VectorXd::Zero(42), MatrixXd(42, 0), VectorXd::Ones(42), rook().matrix()};
    const sf::SarLagFit lag = sf::SarLag{empty, rook()}.fit();
    CHECK_THAT(lag.log_likelihood(), WithinAbs(dense.log_density(parameters_of(lag)), 1e-9));
    CHECK_THAT((sf::SarError{empty, rook()}.fit().lambda_standard_error()), WithinRel(lag.rho_standard_error(), 1e-6));
    CHECK_THAT(lag.with_response(dense.y).rho_standard_error(), WithinRel(lag.rho_standard_error(), 1e-6));
  }
  SECTION("a perfect fit") {
    const VectorXd trend = design.matrix() * Eigen::Vector3d{1.0, 2.0, 3.0};
    const sf::LinearFit linear = sf::Ols{design}.fit(trend);
    CHECK_THAT(linear.coefficients()[2], WithinAbs(3.0, 1e-12));
    CHECK_THAT(linear.warnings().at(0), says("exactly"));
    const VectorXd y = inverse(MatrixXd::Identity(42, 42) - 0.5 * MatrixXd(rook().matrix())) * trend;
    CHECK_THROWS_WITH((sf::SarLag{design, rook()}.fit(y)), says("exactly") && says("0.5"));
  }
  SECTION("no links, or all of them") {
    for (Specimen specimen : kinds) {
      CAPTURE(specimen.name);
      specimen.weights = {raw(MatrixXd::Zero(42, 42))};
      CHECK_THROWS_WITH(specimen.fit(table), says("no links"));
      specimen.weights = {raw((MatrixXd::Ones(42, 42) - MatrixXd::Identity(42, 42)) / 41)};
      std::string explanation;
      try {
        explanation = specimen.fit(changed(table, "o", VectorXd::Zero(42))).warnings().at(0);
      } catch (const sf::Error& error) {
        explanation = error.what();
      }
      CHECK_THAT(explanation, says("end of") || says("exactly"));
    }
  }
  SECTION("a likelihood that rises without bound is reported, however it rounds") {
    for (const std::uint64_t seed : {0, 1, 2, 3, 4, 5}) {
      sf::RandomStream random{seed};
      MatrixXd x = random.normal_matrix(90, 3);
      x.col(0).setOnes();
      const sf::Weights complete = raw((MatrixXd::Ones(90, 90) - MatrixXd::Identity(90, 90)) / 89);
      const sf::SarErrorFit fit = sf::SarError{{random.normal_vector(90), x}, complete}.fit();
      CHECK_THAT(fit.lambda(), WithinRel(-89.0, 1e-5));
      CHECK(fit.search().at_boundary);
    }
  }
  SECTION("a nilpotent graph, negative links and self-links") {
    const MatrixXd grid = rook().matrix();
    const MatrixXd signs = sf::RandomStream{}.normal_matrix(42, 42).array().sign();
    for (const MatrixXd& m : {MatrixXd(grid.triangularView<Eigen::Lower>()), MatrixXd(grid.cwiseProduct(signs)),
                              MatrixXd(grid + 0.2 * MatrixXd(table.numbers("x1").cwiseAbs().asDiagonal()))}) {
      for (Specimen specimen : kinds) {
        CAPTURE(specimen.name, m.sum());
        specimen.weights = {raw(m)};
        const sf::ArealFit fit = specimen.fit(table);
        const DenseModel dense = specimen.dense(table);
        const Index count = fit.parameter_count() - 1;
        CHECK(test::max_error(fit.spatial_parameters(), dense.climb(fit.spatial_parameters())) < 1e-6);
        CHECK(test::relative_error(
                  fit.full_covariance(),
                  inverse(dense.expected_information(parameters_of(fit))).topLeftCorner(count, count)) < 1e-6);
      }
    }
  }
  SECTION("the same matrix twice") {
    const sf::SarErrorFit fit = sf::SarError{design, std::vector{rook(), rook()}}.fit();
    CHECK_THAT(fit.lambda(0) + fit.lambda(1), WithinAbs(sf::SarError{design, rook()}.fit().lambda(), 1e-6));
    CHECK_THAT(fit.warnings().back(), says("not positive definite"));
    CHECK_THROWS_AS(fit.standard_errors(), sf::NumericalError);
  }
  SECTION("matrices that differ by a factor") {
    for (const double factor : {0.3, 0.7, 1.7, 2.9, 4.1, 5.3}) {
      CAPTURE(factor);
      const std::vector pair{directed(), raw(factor * MatrixXd(directed().matrix()))};
      CHECK_FALSE(sf::SarError{design, pair}.fit().has_covariance());
    }
  }
}

TEST_CASE("The search in several matrices converges where scoring is slow", "[areal]") {
  const Specimen specimen{"error", false, Errors::Sar, {directed(), rook(), rook(sf::Style::Binary)}};
  const MatrixXd spread = inverse(MatrixXd::Identity(42, 42) - 0.98 * MatrixXd(rook().matrix()));
  for (std::uint64_t seed = 0; seed < 20; ++seed) {
    CAPTURE(seed);
    const sf::Table table = changed(grid_table(), "y", spread * sf::RandomStream{seed}.normal_vector(42));
    const sf::ArealFit fit = specimen.fit(table);
    CHECK(fit.search().converged());
    const DenseModel dense = specimen.dense(table);
    CHECK(dense.profile(dense.climb(fit.spatial_parameters())) < fit.log_likelihood() + 1e-8);
  }
}

TEST_CASE("Prediction says when more units make an estimate infeasible", "[areal]") {
  const sf::Weights w{sf::grid_neighbours(6, 7), sf::Style::Binary, sf::Islands::ZeroLag};
  std::vector<Index> kept;
  for (Index i = 0; i < 42; ++i) {
    if (i / 7 % 2 == 0) kept.push_back(i);  // three chains, for which rho may reach 0.54 in place of 0.27
  }
  const sf::Table table = grid_table();
  const VectorXd drive = 5.0 * table.numbers("x1")(kept) + 0.1 * sf::RandomStream{9}.normal_vector(21);
  for (const double rho : {0.1, 0.4}) {
    VectorXd y = VectorXd::Constant(42, missing_value);
    y(kept) = inverse(MatrixXd::Identity(21, 21) - rho * MatrixXd(w.subset(kept).matrix())) * drive;
    const sf::Design design{"y ~ x1", changed(table, "y", y)};
    const sf::SarLagFit fit = sf::SarLag{design, w, {.missing = sf::Missing::Omit}}.fit();
    if (rho < 0.27) {
      CHECK(fit.predict_missing().warnings.empty());
    } else {
      CHECK_THAT(fit.predict_missing().warnings.at(0), test::says("rho") && test::says("not feasible"));
      CHECK_THROWS_WITH(fit.predict(design, w), test::says("not feasible"));
    }
  }
}

TEST_CASE("One areal model serves many threads", "[areal][threads]") {
  const sf::Design design{"y ~ x1 + x2", grid_table()};
  const MatrixXd noise = sf::RandomStream{}.normal_matrix(42, 16);
  const auto standard_errors = [&](int count) {
    const test::Threads threads{count};
    const sf::SarLag model{design, rook()};
    VectorXd found(noise.cols());
    sf::detail::parallel_for(
        noise.cols(), [&](Index i) { found[i] = model.fit(design.response() + noise.col(i)).rho_standard_error(); });
    return found;
  };
  CHECK(standard_errors(4) == standard_errors(1));
}

}  // namespace lattice
