#include <cmath>
#include <numbers>

#include <spatialfit/core/random.hpp>
#include <spatialfit/covariance/detail/assembly.hpp>
#include <spatialfit/covariance/detail/public_parameters.hpp>
#include <spatialfit/linalg/detail/spectrum/full.hpp>

#include "linalg/kernel_sets.hpp"
#include "support/test.hpp"

namespace correlation_test {

using sf::Covariance;
using sf::detail::CovarianceAssembly;
using sf::detail::CovarianceRows;
using sf::detail::make_covariance_model;
using test::says;

struct Stable {
  double operator()(double e, double shape) const { return std::exp(-std::pow(e, shape)); }
  [[nodiscard]] static sf::Interval shape_limits() { return {0.5, 2.0}; }
};

struct Whittle {
  double operator()(double e) const { return (1.0 + e) * std::exp(-e); }
  [[nodiscard]] static double derivative(double e) { return -e * std::exp(-e); }
  [[nodiscard]] static const char* name() { return "second order"; }
};
static_assert(sf::Correlation<Stable> && sf::Correlation<Whittle> && !sf::Correlation<int>);

std::vector<sf::CorrelationFunction> every_function() {
  const std::vector<Covariance> named = sf::covariances_valid_in(1);
  std::vector<sf::CorrelationFunction> functions(named.begin(), named.end());
  functions.insert(functions.end(), {Stable{}, Whittle{}});
  return functions;
}

double at(const sf::CorrelationFunction& function, double h, double range, double shape = 1.3) {
  return function.at(VectorXd::Constant(1, h), range, shape)[0];
}

/// With a repeated site, a random intercept, a random slope and two partitions.
CovarianceRows random_rows(Index n, Index dimension) {
  sf::RandomStream rng;
  CovarianceRows rows{rng.normal_matrix(n, dimension), Eigen::MatrixXi(n, 2), MatrixXd::Ones(n, 2), Eigen::VectorXi(n)};
  rows.coordinates.row(2) = rows.coordinates.row(0);
  rows.slopes.col(1) = rng.normal_vector(n);
  for (int i = 0; i < n; ++i) {
    rows.groups.row(i) << i % 3, i % 5;
    rows.partition[i] = i % 2;
  }
  return rows;
}

MatrixXd packed_triangle(const CovarianceAssembly& assembly, const CovarianceRows& rows) {
  sf::detail::PairBatch batch{rows, rows.size() * (rows.size() + 1) / 2};
  for (Index j = 0; j < rows.size(); ++j) batch.add_block(rows, j, rows.size() - j, 1);
  assembly.evaluate(batch);
  return batch.results.top_rows(batch.size).copy();
}

TEST_CASE("the named functions follow their formulas", "[covariance][kernels]") {
  const test::UsingKernels set{GENERATE(from_range(test::kernel_sets()))};
  CAPTURE(sf::detail::kernels().lanes);
  const double h = GENERATE(0.01, 0.9, 2.4, 6.0);
  const double e = h / 2.5;
  const double u = std::min(e, 1.0);
  const auto power = [u](int k) { return std::pow(u, k); };
  const std::vector<std::pair<const char*, double>> expected{
      {"exponential", std::exp(-e)},
      {"gaussian", std::exp(-e * e)},
      {"spherical", 1 - 1.5 * u + 0.5 * power(3)},
      {"triangular", 1 - u},
      {"circular", 2 / std::numbers::pi * (std::acos(u) - u * std::sqrt(1 - u * u))},
      {"cubic", 1 - 7 * power(2) + 8.75 * power(3) - 3.5 * power(5) + 0.75 * power(7)},
      {"pentaspherical", 1 - 1.875 * u + 1.25 * power(3) - 0.375 * power(5)},
      {"cosine", std::cos(e)},
      {"wave", std::sin(e) / e},
      {"gravity", std::pow(1 + e * e, -0.5)},
      {"rquad", 1 / (1 + e * e)},
      {"magnetic", std::pow(1 + e * e, -1.5)},
      {"cauchy", std::pow(1 + e * e, -1.3)},
      {"pexponential", std::exp(-std::pow(h, 1.3) / 2.5)},
      {"None", 0.0}};
  for (const auto& entry : expected) {
    CAPTURE(entry.first, h);
    CHECK_THAT(at(sf::covariance_named(entry.first), h, 2.5), WithinAbs(entry.second, 1e-14));
  }
}

TEST_CASE("the Bessel correlations agree with R's besselJ and besselK", "[covariance]") {
  const Eigen::Vector3d j0{0.93846980724081286, 0.30007927051955569, 0.07182341582915613};
  CHECK(test::max_error(sf::CorrelationFunction{Covariance::JBessel}.at(Eigen::Vector3d{0.25, 3.5, 60.0}, 2.0), j0) <
        1e-14);
  const auto matern = [](double shape) {
    return sf::CorrelationFunction{Covariance::Matern}.at(Eigen::Vector4d{1e-9, 1e-3, 0.7, 9.0}, 1.0, shape);
  };
  CHECK(test::max_error(matern(0.2), Eigen::Vector4d{0.9997990369675495, 0.9495204893484877, 0.3397725273521957,
                                                     9.35303726676994e-4}) < 1e-13);
  CHECK(test::max_error(matern(1.0),
                        Eigen::Vector4d{1.0, 0.9999928228848138, 0.606147843743863, 1.364887069401963e-5}) < 1e-13);
  CHECK(test::max_error(matern(3.7),
                        Eigen::Vector4d{1.0, 0.9999993148151878, 0.732321970793232, 3.921125884658378e-8}) < 1e-13);
}

TEST_CASE("the Matern table matches the closed forms in every piece", "[covariance][kernels]") {
  const test::UsingKernels set{GENERATE(from_range(test::kernel_sets()))};
  CAPTURE(sf::detail::kernels().lanes);
  const Eigen::ArrayXd h = Eigen::ArrayXd::LinSpaced(5000, -25.0, 6.0).exp();
  const sf::CorrelationFunction matern{Covariance::Matern};
  const Eigen::ArrayXd a = std::sqrt(5.0) * h;
  const Eigen::ArrayXd b = 3.0 * h;
  const Eigen::ArrayXd smoothest = (1 + b * (1 + b * (3.0 / 7 + b * (2.0 / 21 + b / 105)))) * (-b).exp();
  CHECK(test::max_error(matern.at(h.matrix(), 1.0, 0.5), (-h).exp().matrix()) < 1e-13);
  CHECK(test::max_error(matern.at(h.matrix(), 1.0, 2.5), ((1 + a + a * a / 3) * (-a).exp()).matrix()) < 1e-13);
  CHECK(test::max_error(matern.at(h.matrix(), 1.0, 4.5), smoothest.matrix()) < 1e-13);
}

TEST_CASE("the Matern function tends to 1 where its Bessel function overflows", "[covariance]") {
  const VectorXd close = Eigen::Vector3d{1e-70, 1e-200, 5e-324};
  for (const double shape : {0.2, 1.0, 5.0}) {
    CHECK(test::max_error(sf::CorrelationFunction{Covariance::Matern}.at(close, 1.0, shape), VectorXd::Ones(3)) <
          1e-13);
  }
}

TEST_CASE("every function is 1 at distance 0 and bounded at any distance", "[covariance][kernels]") {
  const test::UsingKernels set{GENERATE(from_range(test::kernel_sets()))};
  CAPTURE(sf::detail::kernels().lanes);
  const sf::CorrelationFunction function = GENERATE(from_range(every_function()));
  CAPTURE(function.name());
  for (const double shape : {0.5, 2.0}) {
    CHECK(at(function, 0.0, 2.0, shape) == (function.is_spatial() ? 1.0 : 0.0));
    CHECK_THAT(at(function, 1e-70, 2.0, shape), WithinAbs(at(function, 0.0, 2.0, shape), 1e-14));
    for (const double h : {1e-320, 1e-160, 1e10, 1e160, 1e308}) {
      for (const double range : {1e-200, 1.0, 1e200}) CHECK(std::abs(at(function, h, range, shape)) <= 1.0);
    }
  }
  if (function.compact()) CHECK(function.at(Eigen::Vector2d{2.0, 7.0}, 2.0).isZero(0.0));
}

TEST_CASE("every function is positive definite where it is valid", "[covariance]") {
  const sf::CorrelationFunction function = GENERATE(from_range(every_function()));
  const Index n = 60;
  const CovarianceRows rows{sf::RandomStream{}.normal_matrix(n, function.max_dimension())};
  for (const double range : {0.3, 1.0, 4.0}) {
    CAPTURE(function.name(), range);
    MatrixXd matrix(n, n);
    const sf::CovarianceParameters values{.partial_sill = 1.0, .range = range, .shape = 1.9};
    CovarianceAssembly{make_covariance_model(function, rows.dimension(), values, false)}.fill(rows, rows, 0, matrix);
    CHECK(sf::detail::symmetric_eigenvalues(matrix).minCoeff() > -1e-11);
  }
}

TEST_CASE("the derivatives of every covariance agree with finite differences", "[covariance][kernels]") {
  const test::UsingKernels set{GENERATE(from_range(test::kernel_sets()))};
  CAPTURE(sf::detail::kernels().lanes);
  const sf::CorrelationFunction function = GENERATE(from_range(every_function()));
  const CovarianceRows rows = random_rows(36, 2);
  const sf::CovarianceParameters point{1.7, 0.4, 1.6, 1.3, 0.7, 0.6, {0.5, 0.8}};
  const auto model = make_covariance_model(function, 2, point, true, {"1 | a", "x | b"});
  const MatrixXd results = packed_triangle(CovarianceAssembly{model, model.free()}, rows);
  REQUIRE(model.theta().size() == (!function.is_spatial() ? 3 : function.has_shape() ? 8 : 7));
  for (Index k = 0; k < model.theta().size(); ++k) {
    CAPTURE(function.name(), model.parameter(k).name);
    const auto moved = [&](double step) {
      VectorXd theta = model.theta();
      theta[k] += step;
      return packed_triangle(CovarianceAssembly{model.at(theta)}, rows);
    };
    CHECK(test::max_error(results.col(1 + k), (moved(1e-6) - moved(-1e-6)) / 2e-6) < 1e-7);
  }
}

TEST_CASE("the assembly gives the covariance of the model, entry by entry", "[covariance]") {
  const Index dimension = GENERATE(1, 2, 3);
  const Index n = 150;
  const CovarianceRows rows = random_rows(n, dimension);
  const double ratio = dimension == 2 ? 0.4 : 1.0;
  const sf::CovarianceParameters values{1.7, 0.4, 1.6, 0.5, 0.7, ratio, {0.5, 0.8}};
  const CovarianceAssembly assembly{
      make_covariance_model(Covariance::Exponential, dimension, values, true, {"1 | a", "x | b"})};
  CHECK(sf::detail::public_parameters(assembly.model()) == values);
  MatrixXd expected(n, n);
  for (Index i = 0; i < n; ++i) {
    for (Index j = 0; j < n; ++j) {
      VectorXd d = rows.coordinates.row(i) - rows.coordinates.row(j);
      if (dimension == 2)
        d = Eigen::Vector2d{d[0] * std::cos(0.7) + d[1] * std::sin(0.7),
                            (d[1] * std::cos(0.7) - d[0] * std::sin(0.7)) / ratio};
      const double random =
          (i % 3 == j % 3 ? 0.5 : 0.0) + (i % 5 == j % 5 ? 0.8 * rows.slopes(i, 1) * rows.slopes(j, 1) : 0.0);
      expected(i, j) = i % 2 == j % 2 ? 1.7 * std::exp(-d.norm() / 1.6) + random : 0.0;
    }
  }
  MatrixXd block(n, 90);
  assembly.fill(rows, rows, 3, block);
  CHECK(test::max_error(block, expected.middleCols(3, 90)) < 1e-13);
  expected.diagonal().array() += 0.4;
  MatrixXd lower = MatrixXd::Zero(n - 5, n - 5);
  assembly.fill_lower(rows, 5, lower);
  CHECK(test::max_error(lower, MatrixXd{expected.bottomRightCorner(n - 5, n - 5).triangularView<Eigen::Lower>()}) <
        1e-13);
  CHECK_THAT(assembly.model().variance(rows, 9), WithinAbs(expected(9, 9), 1e-14));
}

TEST_CASE("bad arguments of a correlation function are refused", "[covariance]") {
  CHECK_THROWS_WITH(sf::covariance_named("matren"), says("'matern'"));
  CHECK_THROWS_WITH(at(Covariance::Matern, 1.0, 1.0, 5.1), says("matern") && says("at most 5"));
  CHECK_THROWS_WITH(at(Covariance::Cauchy, 1.0, 1.0, 0.0), says("cauchy") && says("positive"));
  CHECK_THROWS_WITH(at(Covariance::PoweredExponential, 1.0, 1.0, 2.5), says("pexponential"));
  CHECK_THROWS_WITH(sf::CorrelationFunction{Covariance::Matern}.at(VectorXd::Ones(1), 1.0), says("needs a shape"));
  CHECK_THROWS_WITH(at(Covariance::Gaussian, -1.0, 1.0), says("distance"));
  CHECK_THROWS_WITH(at(Covariance::Gaussian, 1.0, 0.0), says("range"));
  CHECK_THROWS_WITH(at([](double e) { return 1.0 + e; }, 1.0, 1.0), says("[-1, 1]"));
}

}  // namespace correlation_test
