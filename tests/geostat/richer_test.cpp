// Sums, space and time, depth, and noise that varies by row.
#include <cmath>
#include <numbers>
#include <string>
#include <vector>

#include <spatialfit/geostat/comparison.hpp>
#include <spatialfit/geostat/summary.hpp>
#include <spatialfit/io/csv.hpp>

#include "brute_force.hpp"

namespace richer_test {

using exact::rows_from;
using exact::with;
using sf::Covariance;
using test::max_error;
using test::says;

constexpr Index all_rows = 48;
constexpr Index used_rows = 40;

/// Twelve stations, each visited on four of six days, at various depths and with various precisions.
sf::Table visits() {
  sf::RandomStream rng{3};
  const VectorXd stations = rng.uniform_vector(24);
  std::vector<double> x, y, day, samples;
  for (Index i = 0; i < all_rows; ++i) {
    x.push_back(80.0 * stations[i % 12]);
    y.push_back(60.0 * stations[12 + i % 12]);
    day.push_back(static_cast<double>(1000 + (i / 12 + i % 3) % 6));
    samples.push_back(static_cast<double>(1 + i % 5));
  }
  sf::Table data;
  data.add("x", x).add("y", y).add("day", day).add("samples", samples).add("depth", rng.uniform_vector(all_rows));
  return data.add("error", rng.uniform_vector(all_rows)).add("z", rng.normal_vector(all_rows));
}

/// The lags between two rows.
struct Lag {
  double x, y, depth, day, chord;

  [[nodiscard]] double plane(double rotation = 0.0, double ratio = 1.0) const {
    return std::hypot(x * std::cos(rotation) + y * std::sin(rotation),
                      (y * std::cos(rotation) - x * std::sin(rotation)) / ratio);
  }
};

enum class Space { Plane, Solid, Globe };

struct Model {
  Space space;
  sf::GeostatOptions options;
  double (*covariance)(const Lag&);
};

double matern_three_halves(double e) { return (1.0 + std::sqrt(3.0) * e) * std::exp(-std::sqrt(3.0) * e); }

std::vector<Model> models() {
  return {
      {Space::Plane,
       {.covariance = Covariance::Gaussian + Covariance::Matern + Covariance::Exponential,
        .known = {.nugget = 0.3, .shape = 1.5, .components = {{1.0, 9.0}, {2.0, 30.0, {}, 0.7, 0.5}, {0.5, 4.0}}}},
       [](const Lag& d) {
         return std::exp(-std::pow(d.plane() / 9.0, 2)) + 2.0 * matern_three_halves(d.plane(0.7, 0.5) / 30.0) +
                0.5 * std::exp(-d.plane() / 4.0);
       }},
      {Space::Plane,
       {.known = {.partial_sill = 2.0,
                  .nugget = 0.3,
                  .range = 20.0,
                  .rotation = 1.0,
                  .axis_ratio = 0.6,
                  .time_range = 2.0,
                  .time_shape = 1.5},
        .time = sf::Separable{"day", Covariance::Matern}},
       [](const Lag& d) {
         return 2.0 * std::exp(-d.plane(1.0, 0.6) / 20.0) * matern_three_halves(std::abs(d.day) / 2.0);
       }},
      {Space::Plane,
       {.covariance = Covariance::PoweredExponential,
        .known = {.partial_sill = 2.0, .nugget = 0.3, .range = 60.0, .shape = 1.3, .time_range = 5.0},
        .time = sf::MetricTime{"day"}},
       [](const Lag& d) { return 2.0 * std::exp(-std::pow(std::hypot(d.plane(), d.day * 12.0), 1.3) / 60.0); }},
      {Space::Solid,
       {.known = {.partial_sill = 2.0,
                  .nugget = 0.3,
                  .range = 20.0,
                  .rotation = 2.0,
                  .axis_ratio = 0.4,
                  .vertical_range = 0.5,
                  .time_range = 3.0},
        .time = sf::MetricTime{"day"}},
       [](const Lag& d) { return 2.0 * std::exp(-std::hypot(d.plane(2.0, 0.4) / 20.0, d.depth / 0.5, d.day / 3.0)); }},
      {Space::Globe,
       {.known = {.partial_sill = 2.0, .nugget = 0.3, .range = 0.4, .time_range = 3.0}, .time = sf::MetricTime{"day"}},
       [](const Lag& d) { return 2.0 * std::exp(-std::hypot(d.chord / 0.4, d.day / 3.0)); }},
      {Space::Globe,
       {.covariance = Covariance::Exponential + Covariance::Gaussian,
        .known = {.nugget = 0.3,
                  .time_range = 3.0,
                  .components = {{1.0, 0.1}, {.partial_sill = 2.0, .range = 0.6, .time_range = 9.0}}},
        .time = sf::Separable{.column = "day"},
        .precision = "samples",
        .error_variance = "error"},
       [](const Lag& d) {
         return std::exp(-d.chord / 0.1 - std::abs(d.day) / 3.0) +
                2.0 * std::exp(-std::pow(d.chord / 0.6, 2) - std::abs(d.day) / 9.0);
       }},
      {Space::Plane,
       {.known = {2.0, 0.3, 20.0}, .precision = "samples"},
       [](const Lag& d) { return 2.0 * std::exp(-d.plane() / 20.0); }},
      {Space::Plane, {.known = {2.0, 0.3, 20.0}, .error_variance = "error"}, [](const Lag& d) {
         return 2.0 * std::exp(-d.plane() / 20.0);
       }}};
}

sf::Sites sites_of(const sf::Table& data, Space space) {
  if (space == Space::Globe) return {data, "x", "y", sf::Sphere{1.0}};
  return space == Space::Solid ? sf::Sites{data, "x", "y", "depth"} : sf::Sites{data, "x", "y"};
}

MatrixXd matrix_of(const sf::Table& data, const Model& model) {
  const sf::Sites globe = sites_of(data, Space::Globe);
  MatrixXd sigma(data.rows(), data.rows());
  for (Index i = 0; i < data.rows(); ++i) {
    for (Index j = 0; j < data.rows(); ++j) {
      const auto lag = [&](const char* name) { return data.numbers(name)[i] - data.numbers(name)[j]; };
      sigma(i, j) =
          model.covariance({lag("x"), lag("y"), lag("depth"), lag("day"), 2.0 * std::sin(0.5 * globe.distance(i, j))});
    }
    sigma(i, i) += 0.3 / (model.options.precision.empty() ? 1.0 : data.numbers("samples")[i]);
    sigma(i, i) += model.options.error_variance.empty() ? 0.0 : data.numbers("error")[i];
  }
  return sigma;
}

TEST_CASE("each richer covariance fits, kriges and cross-validates as its formula says", "[geostat][richer]") {
  const int which = GENERATE(range(0, 8));
  CAPTURE(which);
  const Model model = models()[which];
  const sf::Table data = visits();
  const sf::Table used = data.select(rows_from(0, used_rows));
  const sf::Table targets = data.select(rows_from(used_rows, all_rows));
  const MatrixXd sigma = matrix_of(data, model);
  const MatrixXd observed = sigma.topLeftCorner(used_rows, used_rows);
  const sf::Design design{"z ~ depth", used};
  const sf::GeostatFit fit = sf::Geostat{design, sites_of(used, model.space), model.options}.fit();
  const exact::Gls gls{observed, design.matrix(), design.response()};
  CHECK(fit.warnings().empty());
  CHECK(max_error(fit.covariance_matrix(), observed) < 1e-11);
  CHECK_THAT(fit.log_likelihood(), WithinAbs(gls.reml, 1e-9));
  CHECK_THAT(fit.variance_components().numbers("proportion").sum(), WithinAbs(1.0, 1e-12));

  sf::GeostatOptions options = model.options;
  options.approximation = sf::Vecchia{used_rows};
  CHECK_THAT(fit.with_options(options).log_likelihood(), WithinAbs(gls.reml, 1e-9));
  options.approximation = sf::LocalBlocks{10};
  CHECK(max_error(fit.with_options(options).coefficients(), gls.coefficients) < 3.0 * fit.standard_errors().maxCoeff());

  const exact::Kriged expected =
      exact::krige(sigma, {"z ~ depth", data}, rows_from(0, used_rows), rows_from(used_rows, all_rows));
  for (const sf::NeighbourRule rule :
       {sf::NeighbourRule::All, sf::NeighbourRule::Distance, sf::NeighbourRule::Covariance}) {
    const sf::Prediction kriged = fit.predict(targets, {.neighbourhood = {rule, used_rows}});
    CHECK(max_error(kriged.mean, expected.mean) < 1e-9);
    CHECK(max_error(kriged.standard_error, expected.error_covariance.diagonal().cwiseSqrt()) < 1e-9);
  }
  CHECK_THAT(fit.predict(targets, {.block = true}).standard_error[0],
             WithinAbs(std::sqrt(expected.error_covariance.mean()), 1e-9));

  const exact::Kriged first = exact::krige(observed, design, rows_from(1, used_rows), {0});
  const sf::Prediction held_out = fit.cross_validate().prediction;
  CHECK_THAT(held_out.mean[0], WithinAbs(first.mean[0], 1e-9));
  CHECK_THAT(held_out.standard_error[0], WithinAbs(std::sqrt(first.error_covariance(0, 0)), 1e-9));
  const std::vector<Index> fold = fit.cross_validate({.folds = 3, .method = sf::FoldMethod::Spatial}).fold;
  for (Index i = 12; i < used_rows && model.space != Space::Solid; ++i) CHECK(fold[i] == fold[i - 12]);
}

/// The fit at the estimates of another, with one of them multiplied by a factor.
double likelihood_at(const sf::GeostatFit& fit, const std::string& moved, double factor) {
  sf::GeostatOptions options = fit.options();
  options.known = options.start = {};
  for (const sf::ParameterEstimate& estimate : fit.parameter_estimates())
    options.known.set(estimate.name, estimate.value * (estimate.name == moved ? factor : 1.0));
  return fit.with_options(options).log_likelihood();
}

void check_is_maximum(const sf::GeostatFit& fit) {
  CHECK(fit.search().converged());
  // A smooth component with a nugget at its floor gives a condition number of about sill / nugget, and such rounding.
  const sf::CovarianceParameters& p = fit.parameters();
  const double condition = p.nugget > 0.0 ? p.partial_sill / p.nugget : 1.0;
  const double rounding = std::sqrt(static_cast<double>(fit.sites().size())) * sf::detail::epsilon * condition;
  CHECK_THAT(likelihood_at(fit, "", 1.0), WithinAbs(fit.log_likelihood(), 1e-8 + rounding));
  for (const sf::ParameterEstimate& estimate : fit.parameter_estimates()) {
    if (estimate.known || estimate.on_bound) continue;
    CAPTURE(estimate.name);
    CHECK(likelihood_at(fit, estimate.name, 0.99) < fit.log_likelihood() + 1e-5);
    CHECK(likelihood_at(fit, estimate.name, 1.01) < fit.log_likelihood() + 1e-5);
  }
}

sf::GeostatFit fit_file(const std::string& name, const std::vector<std::string>& coordinates,
                        const sf::GeostatOptions& options) {
  const sf::Table data = sf::read_csv(test::data_path(name));
  return sf::Geostat{{"z ~ 1", data}, sf::Sites::from_columns(data, coordinates), options}.fit();
}

// The expected values of the next three tests are REML fits by a general optimiser on the dense matrix.

TEST_CASE("a sum finds a short and a long scale", "[geostat][richer]") {
  const sf::GeostatFit fit =
      fit_file("two_scales.csv", {"x", "y"}, {.covariance = Covariance::Gaussian + Covariance::Exponential});
  const sf::CovarianceParameters& at = fit.parameters();
  CHECK_THAT(fit.log_likelihood(), WithinAbs(-334.109, 1e-3));
  REQUIRE(at.components.size() == 2);
  CHECK_THAT(at.components[0].partial_sill, WithinRel(1.047, 2e-3));
  CHECK_THAT(at.components[0].range, WithinRel(3.233, 2e-3));
  CHECK_THAT(at.components[1].partial_sill, WithinRel(3.827, 5e-3));
  CHECK_THAT(at.components[1].range, WithinRel(47.16, 5e-3));
  CHECK_THAT(at.nugget, WithinAbs(0.0238, 2e-4));
  CHECK(fit.parameter_table().labels("parameter") ==
        std::vector<std::string>{"partial_sill_1", "range_1", "partial_sill_2", "range_2", "nugget"});
  const double expected = at.nugget + at.partial_sill -
                          at.components[0].partial_sill * std::exp(-std::pow(5.0 / at.components[0].range, 2)) -
                          at.components[1].partial_sill * std::exp(-5.0 / at.components[1].range);
  CHECK_THAT(fit.semivariance(VectorXd::Constant(1, 5.0))[0], WithinRel(expected, 1e-12));
}

TEST_CASE("boreholes get a vertical range", "[geostat][richer]") {
  const sf::GeostatFit fit = fit_file("boreholes.csv", {"x", "y", "depth"}, {.anisotropy = true});
  CHECK_THAT(fit.log_likelihood(), WithinAbs(-195.094, 1e-3));
  CHECK_THAT(fit.parameters().range, WithinRel(199.08, 2e-3));
  CHECK_THAT(fit.parameters().vertical_range, WithinRel(2.328, 2e-3));
  CHECK_THAT(fit.parameters().partial_sill, WithinRel(1.0048, 2e-3));
  CHECK_THAT(fit.parameters().nugget, WithinAbs(0.0263, 2e-4));
  CHECK(fit.estimated_parameters() == 4);
}

TEST_CASE("means of several samples get a smaller nugget", "[geostat][richer]") {
  const sf::GeostatFit fit = fit_file("averages.csv", {"x", "y"}, {.precision = "samples"});
  CHECK_THAT(fit.log_likelihood(), WithinAbs(-176.829, 1e-3));
  CHECK_THAT(fit.parameters().nugget, WithinRel(2.0816, 1e-3));
  CHECK_THAT(fit.parameters().partial_sill, WithinRel(1.422, 2e-3));
  CHECK_THAT(fit.parameters().range, WithinRel(32.48, 2e-3));
  CHECK(summarise(fit).settings.labels("noise").front() == "nugget / samples");

  // A target without the column is one measurement of precision 1.
  sf::Table target;
  target.add("x", std::vector{50.0}).add("y", std::vector{50.0});
  const double signal = fit.predict(target, {.predictand = sf::Predictand::Signal}).standard_error[0];
  CHECK_THAT(fit.predict(target).standard_error[0],
             WithinRel(std::sqrt(signal * signal + fit.parameters().nugget), 1e-12));
}

TEST_CASE("richer covariances are fitted to a maximum, whatever the units", "[geostat][richer]") {
  const std::vector<sf::GeostatOptions> choices{
      {.covariance = Covariance::PoweredExponential, .time = sf::MetricTime{"day"}},
      {.covariance = Covariance::Spherical, .known = {.time_range = 12.0}, .time = sf::MetricTime{"day"}},
      {.anisotropy = true, .time = sf::Separable{"day", Covariance::PoweredExponential}},
      {.known = {.range = 25.0}, .time = sf::Separable{"day", Covariance::Triangular}},
      {.method = sf::Estimation::Ml, .time = sf::Separable{"day"}, .precision = "x2", .error_variance = "error"}};
  const int which = GENERATE(range(0, 5));
  CAPTURE(which);
  sf::Table data = sf::read_csv(test::data_path("monitors.csv")).select(rows_from(0, 70));
  data.replace("x2", sf::Column{VectorXd{data.numbers("x2").cwiseAbs()}}).add("error", 0.02 * data.numbers("x2"));
  const auto fit_to = [&](const sf::Table& table) { return exact::fit(table, choices[which], "z_metric ~ x1 + soil"); };
  const sf::GeostatFit fit = fit_to(data);
  check_is_maximum(fit);
  if (choices[which].known.time_range) return;
  const sf::GeostatFit seconds =
      fit_to(with(data, "day", 86400.0 * data.numbers("day") + VectorXd::Constant(70, 1.7e9)));
  CHECK_THAT(seconds.log_likelihood(), WithinAbs(fit.log_likelihood(), 1e-4));
}

TEST_CASE("a sum is no worse than its components, in either order", "[geostat][richer]") {
  const sf::Table data = exact::survey(50, GENERATE(range<std::uint64_t>(1, 3)));
  const auto fit_of = [&](const sf::CorrelationFunction& function) {
    return exact::fit(data, {.covariance = function}, "z ~ depth");
  };
  const sf::GeostatFit sum = fit_of(Covariance::Gaussian + Covariance::Exponential);
  check_is_maximum(sum);
  CHECK(sum.log_likelihood() > fit_of(Covariance::Gaussian).log_likelihood() - 1e-5);
  CHECK(sum.log_likelihood() > fit_of(Covariance::Exponential).log_likelihood() - 1e-5);
  CHECK_THAT(fit_of(Covariance::Exponential + Covariance::Gaussian).log_likelihood(),
             WithinAbs(sum.log_likelihood(), 1e-3));
  const sf::GeostatFit twins = fit_of(Covariance::Gaussian + Covariance::Gaussian);
  check_is_maximum(twins);
  CHECK(twins.parameters().components[0].range <= twins.parameters().components[1].range);
  const sf::GeostatOptions by_bins{.method = sf::Estimation::SemivariogramWls};
  sf::GeostatOptions both = by_bins;
  both.covariance = Covariance::Gaussian + Covariance::Exponential;
  CHECK(sum.with_options(both).loss() < 1.0001 * sum.with_options(by_bins).loss());
}

TEST_CASE("a sum is made by + or by name", "[geostat][richer]") {
  const sf::CorrelationFunction sum = sf::correlation_named("Spherical + matern+none");
  CHECK(sum.name() == "spherical+matern");
  CHECK((sum.is_sum() && sum.has_shape() && !sum.named() && !sum.compact()));
  CHECK(sum.components()[1].named() == Covariance::Matern);
  CHECK(sf::correlation_named("none").named() == Covariance::None);
  CHECK((sum + [](double e) { return std::exp(-e); }).components().size() == 3);
  CHECK_THROWS_WITH(sf::correlation_named("gaussian+"), says("no covariance function"));
  CHECK_THROWS_WITH(sum.at(VectorXd::Ones(1), 1.0, 1.0), says("components"));
  CHECK_THROWS_AS(sum + sum + sum + sum + sum, sf::LimitExceeded);
  CHECK_THROWS_WITH(sf::CovarianceValues{}.set("nugget_2", 1.0), says("no parameter"));
}

TEST_CASE("richer covariances that make no model are refused by name", "[geostat][richer]") {
  const sf::Table data = visits();
  const auto fit = [&](const sf::GeostatOptions& options) { return exact::fit(data, options, "z ~ 1"); };
  const sf::CorrelationFunction sum = Covariance::Gaussian + Covariance::Matern;
  CHECK_THROWS_WITH(fit({.covariance = sum, .known = {.range = 3.0}}), says("range_1"));
  CHECK_THROWS_WITH(fit({.covariance = sum, .start = {.components = {{}, {.range = -1.0}}}}), says("start.range_2"));
  CHECK_THROWS_WITH(fit({.covariance = sum, .known = {.shape = 9.0}}), says("shape_2") && says("matern"));
  CHECK_THROWS_WITH(fit({.covariance = Covariance::Gaussian + Covariance::Cosine}),
                    says("cosine") && says("dimension"));
  CHECK_THROWS_WITH(fit({.covariance = Covariance::Circular, .time = sf::MetricTime{"day"}}),
                    says("circular") && says("dimension"));
  CHECK_THROWS_WITH(fit({.time = sf::Separable{}}), says("no column"));
  CHECK_THROWS_WITH(fit({.time = sf::Separable{"dya"}}), says("'day'"));
  CHECK_THROWS_WITH(fit({.time = sf::Separable{"day", sum}}), says("single function"));
  CHECK_THROWS_WITH(fit({.method = sf::Estimation::CompositeLikelihood, .time = sf::Separable{"day"}}), says("REML"));
  CHECK_THROWS_WITH(fit({.method = sf::Estimation::SemivariogramWls, .precision = "samples"}), says("REML"));
  CHECK_THROWS_WITH(fit({.precision = "z"}), says("precision 'z'") && says("positive"));
  CHECK_THROWS_WITH(fit({.error_variance = "z"}), says("error variance 'z'") && says("row"));
  CHECK_THROWS_WITH(exact::fit(with(data, "day", VectorXd::Ones(all_rows)), {.time = sf::Separable{"day"}}, "z ~ 1"),
                    says("same time"));
  const sf::Design design{"z ~ 1", data};
  const sf::Sites globe = sites_of(data, Space::Globe);
  CHECK_THROWS_WITH((sf::Geostat{design, globe, {.anisotropy = true}}), says("anisotropy") && says("sphere"));
  CHECK_THROWS_WITH((sf::Geostat{design, globe, {.covariance = Covariance::Spherical, .time = sf::MetricTime{"day"}}}),
                    says("dimension"));
  CHECK_THROWS_WITH(fit(models()[1].options).predict(MatrixXd::Ones(1, 1), sf::Sites{MatrixXd::Ones(1, 2)}),
                    says("Table"));
}

}  // namespace richer_test
