#include <cmath>
#include <cstdint>
#include <numbers>
#include <optional>
#include <vector>

#include <spatialfit/covariance/detail/public_parameters.hpp>
#include <spatialfit/geostat/detail/objectives/composite.hpp>
#include <spatialfit/geostat/semivariogram.hpp>

#include "brute_force.hpp"

namespace semivariogram_test {

using sf::detail::square;
using test::says;

struct Pair {
  Index first;
  Index second;
  double dx;
  double dy;
  double d;

  [[nodiscard]] double h(double rotation = 0.0, double ratio = 1.0) const {
    return std::hypot(dx * std::cos(rotation) + dy * std::sin(rotation),
                      (dy * std::cos(rotation) - dx * std::sin(rotation)) / ratio);
  }
};

/// For the formula z ~ 1, in the order of the cloud.
std::vector<Pair> all_pairs(const sf::Table& data, bool partitioned = false) {
  const VectorXd& x = data.numbers("x");
  const VectorXd& y = data.numbers("y");
  const VectorXd& z = data.numbers("z");
  std::vector<Pair> pairs;
  for (Index j = 0; j < z.size(); ++j) {
    for (Index i = 0; i < j; ++i) {
      const Pair pair{i, j, x[i] - x[j], y[i] - y[j], std::abs(z[i] - z[j])};
      if (pair.h() > 0.0 && !std::isnan(pair.d) && (!partitioned || i % 2 == j % 2)) pairs.push_back(pair);
    }
  }
  return pairs;
}

/// Columns N, mean h and semivariance.
MatrixXd binned(const std::vector<Pair>& pairs, const sf::SemivariogramOptions& options, double cutoff) {
  Eigen::ArrayXXd sums = Eigen::ArrayXXd::Zero(options.bins, 3);
  for (const Pair& pair : pairs) {
    const double h = pair.h(options.rotation, options.axis_ratio);
    const double turn =
        std::remainder(std::atan2(pair.dy, pair.dx) - options.direction.value_or(0.0), std::numbers::pi);
    if (h > cutoff || (options.direction && std::abs(turn) > options.tolerance)) continue;
    const auto bin = static_cast<Index>(std::ceil(h / cutoff * static_cast<double>(options.bins))) - 1;
    sums.row(bin) += Eigen::Array3d{1.0, h, options.robust ? std::sqrt(pair.d) : square(pair.d) / 2};
  }
  sums.rightCols(2).colwise() /= sums.col(0);
  if (options.robust) sums.col(2) = sums.col(2).pow(4) / (2.0 * (0.457 + 0.494 / sums.col(0)));
  return sums;
}

/// With a repeated site and a missing response.
const sf::Table& untidy_survey() {
  static const sf::Table table = [] {
    const sf::Table data = exact::survey(300);
    MatrixXd columns(300, 3);
    columns << data.numbers("x"), data.numbers("y"), data.numbers("z");
    columns.row(8).head(2) = columns.row(4).head(2);
    columns(5, 2) = sf::detail::nan;
    return exact::with(exact::with(exact::with(data, "x", columns.col(0)), "y", columns.col(1)), "z", columns.col(2));
  }();
  return table;
}

sf::Semivariogram of(const sf::Table& data, const sf::SemivariogramOptions& options = {}) {
  return sf::semivariogram({"z ~ 1", data}, {data, "x", "y"}, options);
}

double model(const sf::CovarianceParameters& at, double h) {
  return at.nugget + at.partial_sill * (1.0 - std::exp(-h / at.range));
}

/// Checks that `loss` is the fit's, and that it rises on moving any of the three basic parameters.
template <std::invocable<const sf::CovarianceParameters&> Loss>
void check_minimum(const sf::GeostatFit& fit, Loss loss) {
  CHECK_THAT(fit.loss(), WithinRel(loss(fit.parameters()), 1e-10));
  for (const auto field :
       {&sf::CovarianceParameters::partial_sill, &sf::CovarianceParameters::nugget, &sf::CovarianceParameters::range}) {
    for (const double factor : {0.99, 1.01}) {
      sf::CovarianceParameters moved = fit.parameters();
      moved.*field *= factor;
      CHECK(loss(moved) >= loss(fit.parameters()));
    }
  }
}

TEST_CASE("the semivariogram matches a loop over all pairs", "[semivariogram]") {
  const auto options =
      GENERATE(sf::SemivariogramOptions{}, sf::SemivariogramOptions{.bins = 4, .cutoff = 9.0, .robust = true},
               sf::SemivariogramOptions{.partition = "region"}, sf::SemivariogramOptions{.direction = 2.9},
               sf::SemivariogramOptions{.direction = 1.0, .tolerance = 0.8, .rotation = 0.5, .axis_ratio = 0.4});
  const std::vector<Pair> pairs = all_pairs(untidy_survey(), !options.partition.empty());
  double largest = 0.0;
  for (const Pair& pair : pairs) largest = std::max(largest, pair.h(options.rotation, options.axis_ratio));
  const double cutoff = options.cutoff.value_or(largest / 2);
  const MatrixXd expected = binned(pairs, options, cutoff);
  const sf::Semivariogram found = of(untidy_survey(), options);
  CHECK_THAT(found.cutoff, WithinRel(cutoff, 1e-14));
  CHECK(found.to_table().numbers("pairs") == expected.col(0));
  CHECK(test::relative_error(found.distance, expected.col(1)) < 1e-12);
  CHECK(test::relative_error(found.semivariance, expected.col(2)) < 1e-12);
}

TEST_CASE("the cloud lists the pairs in order, by their rows in the data", "[semivariogram]") {
  const sf::Table& data = untidy_survey();
  std::vector<Pair> pairs = all_pairs(data);
  std::erase_if(pairs, [](const Pair& pair) { return pair.h() > 6.0; });
  const sf::SemivariogramCloud cloud = sf::semivariogram_cloud({"z ~ 1", data}, {data, "x", "y"}, {.cutoff = 6.0});
  REQUIRE(cloud.to_table().rows() == std::ssize(pairs));
  for (Index k = 0; k < std::ssize(pairs); ++k) {
    REQUIRE(std::pair{cloud.first[k], cloud.second[k]} == std::pair{pairs[k].first, pairs[k].second});
    REQUIRE_THAT(cloud.semivariance[k], WithinAbs(square(pairs[k].d) / 2, 1e-12));
  }
}

TEST_CASE("a pair on an edge belongs to the bin below, in any unit", "[semivariogram]") {
  const double unit = GENERATE(1.0, 0.1, 0.7, 1e-8, 1e8 / 3);
  const VectorXd line = VectorXd::LinSpaced(10, 1000.0, 1009.0);
  const sf::Design design{line, MatrixXd::Ones(10, 1)};
  const sf::Semivariogram found = sf::semivariogram(design, sf::Sites{unit * line}, {.bins = 6, .cutoff = 3.0 * unit});
  CHECK(found.pairs == std::vector<Index>{0, 9, 0, 8, 0, 7});
  CHECK(std::isnan(found.semivariance[0]));
  CHECK_THAT(found.semivariance[5], WithinRel(4.5, 1e-12));
}

TEST_CASE("weighted least squares minimises each of its eight losses", "[semivariogram]") {
  const int kind = GENERATE(range(0, 8));
  CAPTURE(kind);
  const Eigen::ArrayXXd bins = binned(all_pairs(untidy_survey()), {.bins = 12}, 50.0);
  const sf::SemivariogramLoss options{static_cast<sf::WlsWeights>(kind), 12, 50.0};
  const auto fit =
      exact::fit(untidy_survey(), {.method = sf::Estimation::SemivariogramWls, .semivariogram = options}, "z ~ 1");
  check_minimum(fit, [&](const sf::CovarianceParameters& at) {
    double sum = 0.0;
    for (const auto bin : bins.rowwise()) {
      const double n = bin[0];
      const double h = bin[1];
      const double g = model(at, h);
      sum += std::array{n / (g * g), n / g, 1 / (g * g), 1 / g, n, n / h, n / (h * h), 1.0}[kind] * square(bin[2] - g);
    }
    return sum;
  });
}

TEST_CASE("semivariogram fits find a range that only the closest pairs see", "[semivariogram]") {
  const auto method = GENERATE(sf::Estimation::SemivariogramWls, sf::Estimation::CompositeLikelihood);
  const auto covariance = GENERATE(sf::Covariance::Gaussian, sf::Covariance::Spherical);
  const std::uint64_t seed = GENERATE(range(7U, 13U));
  CAPTURE(method, covariance, seed);
  const sf::Table noise = exact::with(exact::survey(100), "z", sf::RandomStream{seed}.normal_vector(100));
  const auto loss = [&](std::optional<double> length) {
    const sf::GeostatOptions options{.covariance = covariance, .method = method, .known = {.range = length}};
    return exact::fit(noise, options, "z ~ 1").loss();
  };
  const double least = loss({});
  for (const double length : {2.0, 3.0, 5.0, 8.0}) CHECK(least <= loss(length) + 1e-3);
}

TEST_CASE("the composite likelihood is minimised over all pairs", "[semivariogram]") {
  const bool anisotropy = GENERATE(false, true);
  const sf::Table data = untidy_survey().select(exact::rows_from(0, 160));
  const std::vector<Pair> pairs = all_pairs(data, true);
  const auto fit = exact::fit(
      data, {.method = sf::Estimation::CompositeLikelihood, .anisotropy = anisotropy, .partition = "region"}, "z ~ 1");
  check_minimum(fit, [&](const sf::CovarianceParameters& at) {
    double sum = 0.0;
    for (const Pair& pair : pairs) {
      const double g = model(at, pair.h(at.rotation, at.axis_ratio));
      sum += square(pair.d) / (2 * g) + std::log(g);
    }
    return sum;
  });
}

TEST_CASE("pooling the pairs hardly changes the composite likelihood", "[semivariogram]") {
  const bool anisotropy = GENERATE(false, true);
  const sf::Table data = exact::survey(450);
  const sf::detail::GeostatInputs inputs{
      sf::Design{"z ~ 1", data}, sf::Sites{data, "x", "y"}, {.anisotropy = anisotropy}};
  const auto objectives = sf::detail::composite_objectives(inputs, data.numbers("z"), true);
  REQUIRE(objectives.size() == 2);
  const VectorXd at =
      sf::detail::make_covariance_model(sf::Covariance::Exponential, 2, {2.0, 0.5, 20.0, 0.5, 1.0, 0.4}, anisotropy)
          .theta();
  // Each pair moves by up to half the width of its cell, at random: the error is about width / sqrt(pairs).
  CHECK_THAT(objectives[1]->evaluate(at, {}, false).loss,
             WithinRel(objectives[0]->evaluate(at, {}, false).loss, anisotropy ? 1e-4 : 1e-6));
}

TEST_CASE("semivariogram fits gain from an anisotropy, and only rescale with the units", "[semivariogram]") {
  const sf::Estimation method = GENERATE(sf::Estimation::SemivariogramWls, sf::Estimation::CompositeLikelihood);
  const sf::Table data = exact::survey(150, 4);
  const sf::GeostatFit plain = exact::fit(data, {.method = method});
  const sf::Table scaled =
      exact::with(exact::with(exact::with(data, "x", 1e-6 * data.numbers("x")), "y", 1e-6 * data.numbers("y")), "z",
                  1e7 * data.numbers("z"));
  const sf::GeostatFit rescaled = exact::fit(scaled, {.method = method});
  CHECK_THAT(rescaled.parameters().range, WithinRel(1e-6 * plain.parameters().range, 1e-6));
  CHECK_THAT(rescaled.parameters().partial_sill, WithinRel(1e14 * plain.parameters().partial_sill, 1e-6));
  const sf::GeostatFit tilted = exact::fit(data, {.method = method, .anisotropy = true});
  CHECK(tilted.loss() < plain.loss());
  if (method == sf::Estimation::SemivariogramWls)
    CHECK_THAT(tilted.warnings().at(tilted.warnings().size() - 1), says("unreliable"));
}

TEST_CASE("semivariograms refuse what they cannot do", "[semivariogram]") {
  const sf::Table& data = untidy_survey();
  const sf::Table heap = exact::with(exact::with(data, "x", VectorXd::Ones(300)), "y", VectorXd::Ones(300));
  CHECK_THROWS_WITH(of(heap), says("no pairs"));
  CHECK_THROWS_WITH(of(data, {.bins = 0}), says("bins"));
  CHECK_THROWS_WITH(of(data, {.cutoff = sf::detail::nan}), says("cutoff"));
  CHECK_THROWS_WITH(of(data, {.direction = 0.0, .tolerance = 22.5}), says("tolerance"));
  CHECK_THROWS_WITH(of(data.select({0})), says("rows"));
  CHECK_THROWS_WITH(sf::semivariogram({"z ~ 1", data}, {data, "x"}, {.direction = 0.0}), says("plane"));
  CHECK_THROWS_AS(of(data, {.progress = [](const sf::Progress&) { return false; }}), sf::Cancelled);
  CHECK_THROWS_WITH(exact::fit(data, {.method = sf::Estimation::SemivariogramWls, .semivariogram = {.bins = 2}}),
                    says("only 2 bins"));
}

}  // namespace semivariogram_test
