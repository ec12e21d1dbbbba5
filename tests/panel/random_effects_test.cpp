// Random effects, against the dense normal density of all the rows.
#include <cmath>
#include <numbers>

#include <Eigen/LU>

#include <spatialfit/core/random.hpp>

#include "panel/specimen.hpp"

namespace long_table {

static MatrixXd inverted(const MatrixXd& m) { return m.partialPivLu().inverse(); }

/// Its parameters are (beta, theta, phi, sigma^2).
struct DenseRandomModel {
  bool lagged;
  MatrixXd w;
  sf::Design design;

  [[nodiscard]] MatrixXd filter(const VectorXd& p, bool wanted) const {
    const MatrixXd one = MatrixXd::Identity(units, units) - (wanted ? p[design.cols()] : 0.0) * w;
    return kronecker(MatrixXd::Identity(periods, periods), inverted(one));
  }
  [[nodiscard]] VectorXd mean(const VectorXd& p) const {
    return filter(p, lagged) * VectorXd{design.matrix() * p.head(design.cols()) + design.offset()};
  }
  [[nodiscard]] MatrixXd of_effects(const VectorXd& p) const {
    return p[p.size() - 2] * kronecker(MatrixXd::Ones(periods, periods), MatrixXd::Identity(units, units));
  }
  [[nodiscard]] MatrixXd of_errors(const VectorXd& p) const {
    const MatrixXd f = filter(p, !lagged);
    return of_effects(p) + f * MatrixXd{f.transpose()};
  }
  [[nodiscard]] MatrixXd covariance(const VectorXd& p) const {
    const MatrixXd a = filter(p, lagged);
    return p[p.size() - 1] * MatrixXd{MatrixXd{a * of_errors(p)} * MatrixXd{a.transpose()}};
  }
  [[nodiscard]] double log_density(const VectorXd& p) const {
    const Eigen::PartialPivLU<MatrixXd> lu{2 * std::numbers::pi * covariance(p)};
    const VectorXd r = design.response() - mean(p);
    return -std::log(lu.determinant()) / 2 - std::numbers::pi * r.dot(VectorXd{lu.solve(r)});
  }

  /// The score in column 0, and then the expected information, from differences of the mean and the covariance.
  [[nodiscard]] MatrixXd score_and_information(const VectorXd& p) const {
    constexpr double step = 1e-5;
    const MatrixXd precision = inverted(covariance(p));
    const VectorXd r = design.response() - mean(p);
    const VectorXd solved = precision * r;
    std::vector<VectorXd> slopes;
    std::vector<MatrixXd> changes;
    MatrixXd result(p.size(), p.size() + 1);
    for (Index i = 0; i < p.size(); ++i) {
      const VectorXd h = step * VectorXd::Unit(p.size(), i);
      slopes.emplace_back((mean(p + h) - mean(p - h)) / (2 * step));
      changes.emplace_back(precision * MatrixXd{(covariance(p + h) - covariance(p - h)) / (2 * step)});
      result(i, 0) = slopes[i].dot(solved) + (r.dot(VectorXd{changes[i] * solved}) - changes[i].trace()) / 2;
      for (Index j = 0; j <= i; ++j) {
        result(i, j + 1) = result(j, i + 1) =
            slopes[i].dot(VectorXd{precision * slopes[j]}) + changes[i].cwiseProduct(changes[j].transpose()).sum() / 2;
      }
    }
    return result;
  }
};

static VectorXd random_parameters(const sf::PanelFit& fit) {
  VectorXd p(fit.coefficients().size() + 3);
  p << fit.coefficients(), fit.spatial_parameters(), fit.phi(), fit.sigma2();
  return p;
}

TEST_CASE("Random effects maximise the density and invert its information", "[panel]") {
  const std::string model = GENERATE("lag", "error");
  const bool on_bound = GENERATE(false, true);
  CAPTURE(model, on_bound);
  // Noise that alternates in time has means of 0, which puts phi on its bound.
  sf::Table table = stacked_table();
  VectorXd y = table.numbers("x1") + table.numbers("o");
  const VectorXd noise = sf::RandomStream{3}.normal_vector(2 * units);
  y.head(2 * units) += noise;
  y.tail(2 * units) -= noise;
  if (on_bound) table.replace("y", sf::Column{y});

  const std::string formula = "y ~ x1 + height + offset(o)";
  const sf::PanelFit fit =
      fit_panel(model, formula, table.select(shuffle()), directed_links(), {.effects = sf::Effects::Random});
  const DenseRandomModel dense{model == "lag", MatrixXd{directed_links().matrix()}, {formula, table}};
  const VectorXd p = random_parameters(fit);
  MatrixXd both = dense.score_and_information(p);
  CHECK(fit.search().converged());
  CHECK(fit.search().at_boundary == on_bound);
  CHECK((fit.phi() == 0.0) == on_bound);
  if (on_bound) CHECK(std::exchange(both(4, 0), 0.0) < 0.0);
  CHECK(both.col(0).norm() < 1e-4);
  CHECK_THAT(fit.log_likelihood(), WithinAbs(dense.log_density(p), 1e-8));
  const MatrixXd expected = inverted(both.rightCols(6)).topLeftCorner(5, 5);
  CHECK(test::relative_error(fit.full_covariance(), expected) < 1e-6);
  CHECK(test::relative_error(fit.with_response(fit.design().response()).full_covariance(), expected) < 1e-6);

  const VectorXd u = inverted(dense.filter(p, dense.lagged)) * VectorXd{dense.design.response() - dense.mean(p)};
  const VectorXd predicted = dense.of_effects(p) * VectorXd{inverted(dense.of_errors(p)) * u};
  CHECK(test::max_error(fit.residuals(sf::ArealResidual::Raw), u(shuffle())) < 1e-10);
  CHECK(test::max_error(fit.unit_effects(), predicted.head(units)) < 1e-10);
}

TEST_CASE("Without dependence, both random-effects models have the same likelihood", "[panel]") {
  const auto null_value = [](const std::string& model) {
    const sf::PanelFit fit = fit_panel(model, "y ~ x1 + x2", shuffled_table(), grid_links(), {sf::Effects::Random});
    const sf::TestResult test = fit.likelihood_ratio_test();
    CHECK(test.statistic > 1.0);
    return fit.log_likelihood() - test.statistic / 2;
  };
  CHECK_THAT(null_value("lag"), WithinAbs(null_value("error"), 1e-8));
}

TEST_CASE("The search finds the higher of two peaks in phi", "[panel]") {
  // The slope is 1 within the units and -1 between them, so one peak follows each. The noise decides which is higher.
  const std::string model = GENERATE("lag", "error");
  const auto [noise, slope] = GENERATE(table<double, double>({{0.05, 1.0}, {1.0, -1.0}}));
  CAPTURE(model, noise);
  sf::Table data = stacked_table();
  const VectorXd x = data.numbers("x1") + 8 * data.numbers("height");
  data.add("x", x).replace("y", sf::Column{VectorXd{x - 16 * data.numbers("height") + noise * data.numbers("x2")}});
  const sf::PanelFit fit = fit_panel(model, "y ~ x", data, grid_links(), {.effects = sf::Effects::Random});
  CHECK(fit.search().converged());
  CHECK_THAT(fit.coefficients()[1], WithinAbs(slope, 0.3));
  CHECK(fit.log_likelihood() >
        fit_panel(model, "y ~ x", data, grid_links(), {sf::Effects::Pooled}).log_likelihood() - 1e-8);
}

TEST_CASE("Hausman's test compares the columns that vary in time", "[panel]") {
  const sf::Table table = shuffled_table();
  const sf::PanelFit random = fit_panel("lag", "y ~ x1 + x2 + height", table, grid_links(), {sf::Effects::Random});
  const sf::PanelFit fixed = fit_panel("lag", "y ~ x1 + x2", table, grid_links(), {});
  const VectorXd d = fixed.coefficients() - random.coefficients().segment(1, 2);
  const MatrixXd v = fixed.covariance() - random.covariance().block(1, 1, 2, 2);
  CHECK_THAT(random.hausman_test().statistic, WithinRel(d.dot(VectorXd{inverted(v) * d}), 1e-8));
  CHECK(random.hausman_test().df == 2);
  CHECK_THROWS_WITH(fixed.hausman_test(), test::says("needs random effects"));
  CHECK_THROWS_WITH(fit_panel("error", "y ~ height", table, grid_links(), {sf::Effects::Random}).hausman_test(),
                    test::says("varies in time"));
}

}  // namespace long_table
