// Robust covariances, instruments and moments against their dense formulas, on awkward data.
#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include <spatialfit/areal/moment_models.hpp>
#include <spatialfit/areal/summary.hpp>
#include <spatialfit/core/detail/indices.hpp>
#include <spatialfit/core/random.hpp>
#include <spatialfit/weights/grid.hpp>

#include "areal/dense_model.hpp"

namespace moments_test {

using lattice::inverse;
using test::relative_error;
using test::says;

/// The grid's table, with an endogenous price, its instrument, districts, and places that repeat.
static sf::Table market() {
  sf::Table table = lattice::grid_table();
  sf::RandomStream random{7};
  const VectorXd cost = random.normal_vector(table.rows());
  const VectorXd price = 2 * cost + 0.3 * table.numbers("y") + random.normal_vector(table.rows());
  std::vector<double> district, east, north;
  for (Index i = 0; i < table.rows(); ++i) {
    district.push_back(static_cast<double>(i * i % 7));
    east.push_back(i < 6 ? 0.0 : 0.1 * static_cast<double>(i % 7));
    north.push_back(i < 6 ? 0.0 : 0.1 * std::floor(static_cast<double>(i) / 7));
  }
  return table.add("cost", cost).add("price", price).add("district", district).add("east", east).add("north", north);
}

static MatrixXd beside(const std::vector<MatrixXd>& blocks) {
  MatrixXd all(blocks[0].rows(), 0);
  for (const MatrixXd& block : blocks) {
    all.conservativeResize(Eigen::NoChange, all.cols() + block.cols());
    all.rightCols(block.cols()) = block;
  }
  return all;
}

static MatrixXd times(const MatrixXd& a, const MatrixXd& b) { return a * b; }
static MatrixXd crossed(const MatrixXd& a, const MatrixXd& b) { return times(a.transpose(), b); }
static MatrixXd diagonal(const VectorXd& v) { return v.asDiagonal(); }
/// (R'R)^-1 R'.
static MatrixXd solver(const MatrixXd& r) { return times(inverse(crossed(r, r)), r.transpose()); }
static MatrixXd projected(const MatrixXd& d, const MatrixXd& h) { return times(h, times(solver(h), d)); }

static MatrixXd sandwich(const MatrixXd& r, const VectorXd& e, const MatrixXd& c) {
  const MatrixXd scores = times(solver(r), diagonal(e));
  return times(times(scores, c), scores.transpose());
}

/// The SAC equation of the market on directed weights with an island, as dense matrices.
struct DenseMarket {
  sf::Table table = market();
  sf::Design design{"y ~ x1 + x2 + offset(o)", table};
  sf::Weights weights = lattice::directed();
  MatrixXd w = MatrixXd{weights.matrix()};
  VectorXd y = design.response() - design.offset();
  MatrixXd d = beside({design.matrix(), table.numbers("price"), weights.lag(design.response())});
  MatrixXd h0 = beside({table.numbers("x1"), table.numbers("x2"), table.numbers("cost")});
  MatrixXd h = beside({VectorXd::Ones(y.size()), h0, times(w, h0), times(w, times(w, h0))});

  [[nodiscard]] sf::TwoStage two_stage(const sf::Inference& inference = {}) const {
    return {design, weights, {.endogenous = "price", .instruments = "cost", .inference = inference}};
  }
};

static VectorXd all_estimates(const sf::MomentFit& fit) {
  return summarise(fit, sf::SummaryDepth::Estimates).all_estimates().estimates;
}

TEST_CASE_METHOD(DenseMarket, "Two-stage least squares and each of its covariances follow their formulas",
                 "[moments]") {
  const Index n = y.size();
  const auto rows = static_cast<double>(n);
  const MatrixXd r = projected(d, h);
  const VectorXd delta = times(solver(r), y);
  const VectorXd e = y - VectorXd{times(d, delta)};
  const sf::TwoStageFit fit = two_stage().fit();
  CHECK(relative_error(all_estimates(fit), delta) < 1e-11);
  CHECK(relative_error(fit.residuals(), e) < 1e-11);
  CHECK(relative_error(fit.full_covariance(), e.squaredNorm() / (rows - 5) * inverse(crossed(r, r))) < 1e-10);

  const VectorXd price = table.numbers("price");
  const double left = (price - VectorXd{projected(price, h)}).squaredNorm();
  const double added = (price - VectorXd{projected(price, design.matrix())}).squaredNorm() - left;
  CHECK_THAT(fit.first_stage().f_statistics[0], WithinRel(added / 7 / (left / (rows - 10)), 1e-10));

  const sf::Sites sites{table, "east", "north"};
  const MatrixXd hat = times(r, solver(r));
  MatrixXd hc2 = MatrixXd::Zero(n, n), cluster = hc2, in_band = hc2, nearest = hc2;
  for (Index i = 0; i < n; ++i) {
    hc2(i, i) = 1 / (1 - hat(i, i));
    std::vector<double> squares(n);  // They are in whole steps of the grid, so that ties are exact.
    for (Index j = 0; j < n; ++j) squares[j] = std::round(100 * std::pow(sites.distance(i, j), 2));
    std::vector<double> sorted = squares;
    std::sort(sorted.begin(), sorted.end());
    for (Index j = 0; j < n; ++j) {
      if (i * i % 7 == j * j % 7) cluster(i, j) = 4 * (rows - 1) / (3 * (rows - 5));
      in_band(i, j) = squares[j] < 4 ? 1 : 0;
      const double t = squares[j] == 0 ? 1 : squares[j] < sorted[4] ? std::pow(1 - squares[j] / sorted[4], 2) : 0;
      nearest(i, j) += t / 2;
      nearest(j, i) += t / 2;
    }
  }
  const auto error_of = [&](const sf::Inference& inference, const MatrixXd& c) {
    return relative_error(two_stage(inference).fit().full_covariance(), sandwich(r, e, c));
  };
  CHECK(error_of(sf::Hc2{}, hc2) < 1e-10);
  CHECK(error_of(sf::Clustered{"district"}, cluster) < 1e-10);
  CHECK(error_of(sf::Hac{.sites = sites, .bandwidth = 0.2, .kernel = sf::HacKernel::Rectangular}, in_band) < 1e-10);
  CHECK(error_of(sf::Hac{.sites = sites, .neighbours = 4, .kernel = sf::HacKernel::Bisquare}, nearest) < 1e-10);
  CHECK(two_stage(sf::Clustered{"district"}).fit().spatial_table().df == 3);
}

TEST_CASE_METHOD(DenseMarket, "Gmm minimises its moments, and has the covariance of their formula", "[moments]") {
  const sf::GmmFit fit = sf::Gmm{design, weights, {.lag = true, .endogenous = "price", .instruments = "cost"}}.fit();
  MatrixXd a1 = crossed(w, w);
  a1.diagonal().setZero();
  const std::vector<MatrixXd> s{2 * a1, w + MatrixXd{w.transpose()}};
  const auto filter = [&](double lambda) -> MatrixXd { return MatrixXd::Identity(y.size(), y.size()) - lambda * w; };
  const auto errors_at = [&](double lambda) -> VectorXd {
    return y - VectorXd{times(d, times(solver(projected(times(filter(lambda), d), h)), times(filter(lambda), y)))};
  };
  const auto is_least = [&](double lambda, const VectorXd& u, const MatrixXd& c) {
    const auto objective = [&](double at) {
      const MatrixXd e = times(filter(at), u);
      const MatrixXd m = crossed(beside({times(s[0], e), times(s[1], e)}), e);
      return crossed(m, times(c, m))(0, 0);
    };
    return objective(lambda) < std::min(objective(lambda - 1e-6), objective(lambda + 1e-6));
  };
  const VectorXd u = errors_at(fit.first_step_lambda());
  MatrixXd psi(2, 2), v(6, 6);
  const auto evaluate = [&](double lambda) {
    const MatrixXd fd = times(filter(lambda), d);
    const VectorXd e = times(filter(lambda), u);
    const MatrixXd sigma = times(diagonal(e), diagonal(e));
    const MatrixXd p = solver(projected(fd, h)).transpose();
    const MatrixXd se = beside({times(s[0], e), times(s[1], e)});
    const MatrixXd a = -times(p, crossed(fd, se));
    psi = crossed(a, times(sigma, a));
    for (int k = 0; k < 4; ++k) psi(k) += times(times(s[k / 2], sigma), times(s[k % 2], sigma)).trace() / 2;
    const MatrixXd j = crossed(se, times(w, u));
    const double variance = 1 / crossed(j, times(inverse(psi), j))(0, 0);
    const MatrixXd mixed = variance * times(crossed(p, times(sigma, a)), times(inverse(psi), j));
    v << crossed(p, times(sigma, p)), mixed, mixed.transpose(), variance;
  };
  CHECK(is_least(fit.first_step_lambda(), errors_at(0.0), MatrixXd::Identity(2, 2)));
  CHECK(relative_error(fit.residuals(sf::ArealResidual::Raw), u) < 1e-10);
  evaluate(fit.first_step_lambda());
  CHECK(is_least(fit.lambda(), u, inverse(psi)));
  evaluate(fit.lambda());
  CHECK(relative_error(fit.full_covariance(), v) < 1e-9);
  CHECK(relative_error(fit.residuals(), times(filter(fit.lambda()), u)) < 1e-10);

  const MatrixXd multiplier = inverse(filter(fit.rho()));
  const sf::Impacts impacts = fit.impacts();
  CHECK(impacts.total.names == std::vector<std::string>{"x1", "x2", "price"});
  CHECK_THAT(impacts.total.estimates[2], WithinRel(fit.coefficients()[3] * multiplier.sum() / 42, 1e-9));
  CHECK_THAT(impacts.direct.estimates[2], WithinRel(fit.coefficients()[3] * multiplier.trace() / 42, 1e-8));
  CHECK(relative_error(fit.reduced_form(), times(multiplier, fit.trend())) < 1e-11);
}

TEST_CASE("The quasi-likelihood sandwich is the variance of the score between inverse informations", "[moments]") {
  const sf::Table table = lattice::grid_table();
  for (const lattice::Specimen& specimen : lattice::specimens()) {
    if (specimen.errors == lattice::Errors::Car || specimen.name.starts_with("slx")) continue;
    CAPTURE(specimen.name);
    const sf::ArealFit fit = specimen.fit(table, {.inference = sf::QuasiLikelihood{}});
    const lattice::DenseModel dense = specimen.dense(table);
    const VectorXd at = lattice::parameters_of(fit);
    const Index count = at.size();
    // With y = mean + C z for standardised noise z, a score is z'C^-1 d(mean) + z'C^-1 dC z, less its expectation.
    const auto colouring = [&](const VectorXd& p) -> MatrixXd {
      const VectorXd theta = p.segment(dense.z.cols(), fit.spatial_parameters().size());
      const MatrixXd f = specimen.errors == lattice::Errors::Sma ? dense.f(theta) : inverse(dense.f(theta));
      const VectorXd deviations = (p[count - 1] / dense.precision.array()).sqrt();
      return times(times(inverse(dense.a(theta)), f), diagonal(deviations));
    };
    const MatrixXd whitening = inverse(colouring(at));
    MatrixXd linear(dense.y.size(), count), quadratic = linear;
    for (Index j = 0; j < count; ++j) {
      const VectorXd step = 1e-6 * VectorXd::Unit(count, j);
      linear.col(j) = times(whitening, dense.mean(at + step) - dense.mean(at - step)) / 2e-6;
      if (j < dense.z.cols()) {
        quadratic.col(j).setZero();
      } else {
        quadratic.col(j) = times(whitening, colouring(at + step) - colouring(at - step)).diagonal() / 2e-6;
      }
    }
    const Eigen::ArrayXd z = fit.residuals(sf::ArealResidual::Standardised);
    const MatrixXd information = dense.expected_information(at);
    const MatrixXd score = information + z.cube().mean() * (crossed(linear, quadratic) + crossed(quadratic, linear)) +
                           (z.square().square().mean() - 3) * crossed(quadratic, quadratic);
    const MatrixXd v = times(times(inverse(information), score), inverse(information));
    CHECK(relative_error(fit.full_covariance(), v.topLeftCorner(count - 1, count - 1)) < 1e-6);
  }
}

TEST_CASE_METHOD(DenseMarket, "Fits by moments match ids, drop gaps, refit, and only rescale with units", "[moments]") {
  const sf::GmmOptions options{
      .lag = true, .endogenous = "price", .instruments = "cost", .missing = sf::Missing::Exclude};
  const sf::Gmm model{design, weights, options};
  const sf::GmmFit fit = model.fit();

  const std::vector<Index> order = sf::RandomStream{3}.permutation(table.rows());
  const sf::Weights named{weights.neighbours().with_ids(table.labels("id")), sf::Style::Row, sf::Islands::ZeroLag};
  const sf::Design shuffled{design.formula(), table.select(order).set_id("id")};
  CHECK(relative_error(sf::Gmm{shuffled, named, options}.fit().full_covariance(), fit.full_covariance()) < 1e-9);
  const sf::ArealOptions hac{.inference = sf::Hac{sf::Sites{sf::Table{table}.set_id("id"), "east", "north"}, 0.25}};
  CHECK(relative_error(sf::Ols{shuffled, hac}.fit().covariance(), sf::Ols{design, hac}.fit().covariance()) < 1e-10);

  VectorXd cost = table.numbers("cost");
  cost[9] = std::nan("");
  const sf::Design gappy{design.formula(), sf::Table{table}.replace("cost", sf::Column{cost})};
  const sf::GmmFit dropped = sf::Gmm{gappy, weights, options}.fit();
  std::vector<Index> kept = sf::detail::all_indices(table.rows());
  kept.erase(kept.begin() + 9);
  CHECK(all_estimates(dropped) == all_estimates(sf::Gmm{design.select(kept), weights.subset(kept), options}.fit()));
  CHECK(std::isnan(dropped.residuals()[9]));
  CHECK(summarise(dropped).observations == 41);
  CHECK_THROWS_WITH((sf::TwoStage{gappy, weights, {.instruments = "cost"}}), says("cost is missing in row 9"));

  const VectorXd other = design.response() + table.numbers("x1");
  CHECK(all_estimates(model.fit(other)) == all_estimates(sf::Gmm{design.with_response(other), weights, options}.fit()));

  const sf::Design plain{"y ~ x1 + x2", table};
  const sf::GmmFit usual = sf::Gmm{plain, lattice::rook(), {.lag = true}}.fit();
  for (const double unit : {1e-40, 1e40}) {
    const sf::GmmFit scaled =
        sf::Gmm{plain.with_response(unit * plain.response()), lattice::rook(), {.lag = true}}.fit();
    CHECK(relative_error(scaled.spatial_table().statistics(), usual.spatial_table().statistics()) < 1e-9);
  }
  const sf::GmmFit shifted = sf::Gmm{{"I(y + 1e5) ~ I(x1 + 1e5) + x2", table}, lattice::rook(), {.lag = true}}.fit();
  CHECK(relative_error(shifted.spatial_table().statistics(), usual.spatial_table().statistics()) < 1e-6);
}

TEST_CASE("Where units form pairs, Gmm uses the one moment that is left", "[moments]") {
  const sf::Table table = lattice::grid_table();
  std::vector<sf::Link> links(table.rows());
  for (Index i = 0; i < table.rows(); ++i) links[i] = {i, i ^ 1};
  const sf::Weights pairs{sf::Neighbours{table.rows(), links}, sf::Style::Row};
  const sf::GmmFit fit = sf::Gmm{{"y ~ x1", table}, pairs}.fit();
  const VectorXd e = fit.residuals();
  CHECK(std::abs(e.dot(pairs.lag(e))) < 1e-12 * e.squaredNorm());
  CHECK(fit.lambda_standard_error() > 0.01);
}

TEST_CASE_METHOD(DenseMarket, "Instruments and robust covariances say what is wrong", "[moments]") {
  const auto has_warning = [](const auto& fit, const std::string& words) {
    return std::any_of(fit.warnings().begin(), fit.warnings().end(),
                       [&](const auto& text) { return says(words).match(text); });
  };
  CHECK(has_warning(sf::TwoStage{design, {.endogenous = "price", .instruments = "p"}}.fit(), "weak for 'price'"));
  CHECK(sf::TwoStage{design, {.endogenous = "price", .instruments = "cost"}}.fit().warnings().empty());
  CHECK(has_warning(sf::TwoStage{design, {.endogenous = "price", .instruments = "cost + price"}}.fit(),
                    "'price' is among its own instruments"));
  const MatrixXd one_for_each_row = MatrixXd::Identity(y.size(), y.size());
  const sf::TwoStageFit saturated =
      sf::TwoStage{design, {.endogenous = "price", .instruments = one_for_each_row}}.fit();
  CHECK(has_warning(saturated, "as many instruments as rows"));
  CHECK_FALSE(has_warning(saturated, "weak"));
  CHECK(std::isnan(saturated.first_stage().f_statistics[0]));
  CHECK_THROWS_WITH((sf::TwoStage{design, {.endogenous = "price", .instruments = "I(2 * x1)"}}),
                    says("not identified"));
  CHECK_THROWS_WITH((sf::TwoStage{design, weights, {.endogenous = "x1"}}), says("both in the formula"));
  CHECK_THROWS_WITH((sf::TwoStage{design, weights, {.endogenous = "I(x1 + x2)"}}), says("collinear"));
  CHECK_THROWS_WITH((sf::TwoStage{{y, design.matrix()}, weights, {.instruments = "cost"}}), says("must be a matrix"));
  CHECK_THROWS_WITH((sf::Gmm{{"x1 ~ I(2 * p) + I(x1 + p)", table}, weights}.fit()), says("exactly"));
  CHECK_THROWS_WITH((sf::Gmm{design, weights}.fit().rho()), says("no rho"));
  CHECK_THROWS_WITH((sf::Gmm{design, weights, {.variances = sf::Variances::Equal}}.fit().lambda_standard_error()),
                    says("no standard error"));
  CHECK_THROWS_WITH(two_stage().fit().response_from_noise(y), says("endogenous"));

  CHECK_THROWS_WITH((sf::SarError{design, weights, {.inference = sf::Hc3{}}}), says("heteroskedasticity"));
  CHECK_THROWS_WITH((sf::Car{design, lattice::rook(sf::Style::Binary), {.inference = sf::QuasiLikelihood{}}}),
                    says("independent noise"));
  CHECK_THROWS_WITH(two_stage(sf::Hac{sf::Sites{table, "east"}}), says("either a bandwidth"));
  CHECK_THROWS_WITH(two_stage(sf::Clustered{.labels = std::vector<std::string>(42, "one")}),
                    says("number of clusters"));

  const sf::Design lone{y, beside({design.matrix(), VectorXd::Unit(y.size(), 5)})};
  const sf::LinearFit levered = sf::Ols{lone, {.inference = sf::Hc3{}}}.fit();
  CHECK_THROWS_WITH(levered.standard_errors(), says("row 5 has leverage 1"));

  // Residuals that alternate along a line make the rectangular estimate of their mean's variance negative.
  const VectorXd line = VectorXd::LinSpaced(10, 0, 9);
  const sf::Hac next_door{.sites = sf::Sites{line}, .bandwidth = 1.5, .kernel = sf::HacKernel::Rectangular};
  const sf::Design zigzag{line.unaryExpr([](double i) { return std::fmod(i, 2.0); }), VectorXd::Constant(10, 2.0)};
  const sf::LinearFit negative = sf::Ols{zigzag, {.inference = next_door}}.fit();
  CHECK(std::isnan(negative.standard_errors()[0]));
  CHECK(std::isnan(negative.impacts().total.standard_errors[0]));
  CHECK(has_warning(negative, "negative"));
}

}  // namespace moments_test
