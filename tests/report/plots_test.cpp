#include <cmath>
#include <cstdlib>
#include <limits>
#include <numbers>
#include <string>
#include <vector>

#include <spatialfit/areal/models.hpp>
#include <spatialfit/geostat/geostat.hpp>
#include <spatialfit/io/csv.hpp>
#include <spatialfit/io/gal.hpp>
#include <spatialfit/report/areal_plots.hpp>
#include <spatialfit/report/diagnostic_plots.hpp>
#include <spatialfit/report/geostat_plots.hpp>
#include <spatialfit/weights/grid.hpp>

#include "support/links.hpp"

using test::says;

namespace drawn {

/// Tags nest, and no number is nan or inf.
bool is_sound(const sf::Plot& plot) {
  const std::string& svg = plot.svg;
  std::vector<std::string> open;
  for (std::size_t at = svg.find('<'); at != std::string::npos; at = svg.find('<', at + 1)) {
    const std::string tag = svg.substr(at + 1, svg.find('>', at) - at - 1);
    if (tag.find("nan") != std::string::npos || tag.find("inf") != std::string::npos) return false;
    if (tag.starts_with('/')) {
      if (open.empty() || open.back() != tag.substr(1)) return false;
      open.pop_back();
    } else if (!tag.ends_with('/')) {
      open.push_back(tag.substr(0, tag.find(' ')));
    }
  }
  return svg.starts_with("<svg") && open.empty();
}

/// The pixels that the last path with this attribute passes through, with y upwards.
Eigen::MatrixX2d points_of(const sf::Plot& plot, const std::string& attribute) {
  const char* at = plot.svg.c_str() + plot.svg.find(" d='", plot.svg.rfind(attribute)) + 4;
  std::vector<double> xy{0.0, 0.0};
  while (*at != '\'') {
    const char command = *at;
    char* end = nullptr;
    const double dx = std::strtod(at + 1, &end);
    const double dy = command == 'h' ? 0.0 : std::strtod(end, &end);
    if (command != 'h' || dx != 0.0) xy.insert(xy.end(), {xy[xy.size() - 2] + dx, xy.back() - dy});
    at = end;
  }
  return Eigen::Map<const Eigen::Matrix2Xd>{xy.data() + 2, 2, std::ssize(xy) / 2 - 1}.transpose();
}

VectorXd unit_range(sf::VectorRef x) { return (x.array() - x.minCoeff()) / (x.maxCoeff() - x.minCoeff()); }

std::vector<sf::Plot> every_plain_plot(sf::VectorRef x, sf::VectorRef y) {
  MatrixXd both(x.size(), 2);
  both << x, y;
  return {sf::residual_plot(x, y), sf::normal_qq_plot(y),  sf::cooks_distance_plot(y),
          sf::leverage_plot(x, y), sf::density_plot(both), sf::map_plot(sf::Sites{both}, y)};
}

}  // namespace drawn

TEST_CASE("a Moran scatterplot puts each unit in its place, and has Moran's I as its slope", "[report]") {
  const sf::Weights w{sf::read_gal(test::data_path("columbus.gal")), sf::Style::Row};
  const VectorXd crime = sf::read_csv(test::data_path("columbus.csv")).numbers("CRIME");
  const sf::Plot plot = sf::moran_plot(crime, w);
  const Eigen::MatrixX2d dots = drawn::points_of(plot, "stroke='#0072b2'");
  CHECK(test::max_error(drawn::unit_range(dots.col(0)), drawn::unit_range(crime)) < 1e-3);
  CHECK(test::max_error(drawn::unit_range(dots.col(1)), drawn::unit_range(w.lag(crime))) < 1e-3);
  CHECK_THAT(plot.svg, says("slope 0.486"));  // spdep::moran gives 0.4857709
  CHECK_THAT(sf::moran_plot(VectorXd::Ones(49), w).svg, says("no slope"));
  CHECK_THROWS_WITH(sf::moran_plot(crime.head(48), w), says("48") && says("49"));
}

TEST_CASE("the density of a large normal sample is a bell", "[report]") {
  const Eigen::MatrixX2d curve =
      drawn::points_of(sf::density_plot(sf::RandomStream{31}.normal_vector(100'000)), "stroke='#0072b2'");
  const Eigen::ArrayXd height = drawn::unit_range(curve.col(1));
  const Eigen::ArrayXd x = curve.col(0).array() - (height * curve.col(0).array()).sum() / height.sum();
  const double variance = (height * x.square()).sum() / height.sum();
  CHECK(test::max_error(height, (-0.5 * x.square() / variance).exp()) < 0.03);
}

TEST_CASE("a user's text stays text in a plot", "[report]") {
  const std::string hostile = "<script>&\"'\x01\xFF";
  const sf::Plot plot = sf::density_plot(Eigen::Vector3d{1, 2, 4}, {hostile}, {hostile, hostile, hostile});
  CHECK(drawn::is_sound(plot));
  CHECK_THAT(plot.svg, says("&#60;script&#62;&#38;&#34;&#39; \xEF\xBF\xBD") && !says("<script") && !says("\x01") &&
                           !says("\xFF"));
  CHECK_THROWS_WITH(sf::normal_qq_plot(VectorXd::Ones(2), {.width = 0}), says("width"));
}

TEST_CASE("plots cope with any scale and with degenerate data", "[report]") {
  const VectorXd noise = sf::RandomStream{32}.normal_vector(30);
  const double nan = std::numeric_limits<double>::quiet_NaN();
  const std::vector<VectorXd> samples{1e-300 * noise,
                                      1e-9 * noise,
                                      1e140 * noise,
                                      1e300 * noise,
                                      1e7 + 1e-5 * noise.array(),
                                      1e7 + 1e-8 * noise.array(),
                                      VectorXd::Zero(30),
                                      VectorXd::Constant(30, nan)};
  for (const VectorXd& x : samples) {
    for (const VectorXd& y : samples) {
      CAPTURE(x[0], y[0]);
      CHECK(drawn::is_sound(sf::panels(drawn::every_plain_plot(x, y))));
    }
    CHECK(drawn::is_sound(sf::map_plot(test::square_tiles(5, 6), x, {.links = sf::grid_neighbours(5, 6)})));
  }
  for (const Index n : {0, 1, 2})
    CHECK(drawn::is_sound(sf::panels(drawn::every_plain_plot(noise.head(n), noise.head(n)))));
  CHECK_THAT(sf::normal_qq_plot(Eigen::Vector4d{1, nan, INFINITY, 2}).svg, says("2 missing or infinite"));
  CHECK_THAT(sf::map_plot(test::square_tiles(1, 2), Eigen::Vector2d{1, nan}).svg, says(">missing<"));
}

TEST_CASE("plots stay small at large n", "[report]") {
  constexpr int side = 300;
  sf::RandomStream random{33};
  const VectorXd values = random.uniform_vector(side * side);  // noise is the worst case
  std::vector<sf::Plot> plots = drawn::every_plain_plot(random.uniform_vector(side * side), values);
  const sf::Polygons tiles = test::square_tiles(side, side);
  plots.push_back(sf::map_plot(tiles, values, {.links = sf::grid_neighbours(side, side)}));
  CHECK_THAT(plots.back().svg, says("too many to draw"));
  plots.push_back(sf::map_plot(sf::Sites{tiles.label_points()}, values));
  for (const sf::Plot& plot : plots) CHECK(plot.svg.size() < 300'000);
}

TEST_CASE("a legend names only what is drawn, and a link with its reverse is one line", "[report]") {
  const auto map = [](int side) {
    return sf::map_plot(test::square_tiles(side, side), VectorXd::Ones(side * side),
                        {.links = sf::grid_neighbours(side, side)});
  };
  const sf::Plot drawn_in_full = map(60);  // It has 14,160 links.
  CHECK(drawn::points_of(drawn_in_full, "stroke='#222'").rows() == 2 * 7080);
  CHECK_THAT(drawn_in_full.svg, says("neighbour link") && !says("too many"));
  CHECK_THAT(map(72).svg, says("10224 lines") && !says("neighbour link"));
  CHECK_THAT(map(1).svg, !says("neighbour link"));

  const sf::Polygons tiles = test::square_tiles(2, 2);
  const auto marked = [&](const MatrixXd& marks) {
    return sf::map_plot(tiles, VectorXd::Ones(4), {.marks = sf::Sites{marks}}).svg;
  };
  CHECK_THAT(marked(MatrixXd::Ones(1, 2)), says(">site<"));
  CHECK_THAT(marked(MatrixXd::Constant(1, 2, 50.0)), !says(">site<"));
  CHECK_THAT(marked(MatrixXd::Ones(5001, 2)), !says(">site<"));
  CHECK_THAT(sf::map_plot(sf::Polygons{tiles}.add({}), Eigen::Vector<double, 5>{1, 2, 3, 4, NAN}).svg,
             !says(">missing<"));
  CHECK_THAT(sf::density_plot(MatrixXd{{1, NAN}, {2, NAN}}, {"full", "void"}).svg, says(">full<") && !says(">void<"));
}

TEST_CASE("the map of residuals leaves the rows that a fit omitted in their places", "[report]") {
  const sf::Table table = sf::parse_csv("y,x\n1,1\n3,2\nNA,3\n2,4\n6,5\n4,6\n");
  const sf::Features tiles{table, test::square_tiles(2, 3)};
  const sf::Design design{"y ~ x", table};
  const sf::Plot omitted = sf::diagnostic_plots(sf::Ols{design, {.missing = sf::Missing::Omit}}.fit(), tiles);
  const VectorXd in_place = sf::Ols{design, {.missing = sf::Missing::Exclude}}.fit().residuals();
  CHECK_THAT(omitted.svg,
             says(sf::map_plot(tiles, in_place, {.plot = {"Map of the residuals"}, .diverging = true}).svg));
  CHECK_THAT(omitted.svg, says(">missing<"));
  CHECK(sf::diagnostic_plots(summarise(sf::Ols{design, {.missing = sf::Missing::Omit}}.fit()), tiles, {2}).svg ==
        omitted.svg);
  CHECK_THROWS_WITH(sf::residual_map(tiles, VectorXd::Ones(4), {2}), says("4") && says("5"));
}

TEST_CASE("the plots of an areal fit show its estimate", "[report]") {
  const sf::Design design{"CRIME ~ INC + HOVAL", sf::read_csv(test::data_path("columbus.csv"))};
  const sf::Weights w{sf::read_gal(test::data_path("columbus.gal")), sf::Style::Row};
  const sf::SarLagFit fit = sf::SarLag{design, w}.fit();
  const sf::Plot profile = sf::profile_plot(fit);
  Index top = 0;
  const Eigen::MatrixX2d curve = drawn::points_of(profile, "stroke='#0072b2'");
  curve.col(1).maxCoeff(&top);
  CHECK((curve.row(top) - drawn::points_of(profile, "stroke='#d55e00'")).norm() < 6.0);
  CHECK_THAT(profile.svg, says("estimate 0.404"));
  CHECK(drawn::is_sound(sf::diagnostic_plots(fit)));
  CHECK(drawn::is_sound(sf::diagnostic_plots(fit.ols())));
}

TEST_CASE("the plots of a geostatistical fit show its covariance", "[report]") {
  const sf::Table sales = sf::read_csv(test::data_path("baltimore.csv"));
  const sf::Sites houses{sales, "X", "Y"};
  const sf::CovarianceValues known{
      .partial_sill = 0.2, .nugget = 0.1, .range = 20.0, .rotation = 0.5, .axis_ratio = 0.4};
  const sf::GeostatFit fit = sf::Geostat{sf::Design{"log(PRICE) ~ 1", sales}, houses, {.known = known}}.fit();

  Eigen::MatrixX2d ellipse = drawn::points_of(sf::anisotropy_plot(fit), "stroke='#009e73'");
  ellipse.rowwise() -= (ellipse.colwise().maxCoeff() + ellipse.colwise().minCoeff()).eval() / 2.0;
  const VectorXd along = ellipse * Eigen::Vector2d{std::cos(0.5), std::sin(0.5)};
  const VectorXd across = ellipse * Eigen::Vector2d{-std::sin(0.5), std::cos(0.5)};
  const Eigen::ArrayXd radius = (along.array().square() + (across / 0.4).array().square()).sqrt();
  CHECK(radius.minCoeff() > 0.99 * radius.maxCoeff());

  const sf::Semivariogram empirical = sf::semivariogram(fit.design(), houses);
  const Eigen::MatrixX2d curve = drawn::points_of(sf::semivariogram_plot(empirical, fit), "stroke='#d55e00'");
  const VectorXd expected = 1.0 - (-empirical.cutoff / 20.0 * drawn::unit_range(curve.col(0))).array().exp();
  CHECK(test::max_error(drawn::unit_range(curve.col(1)), drawn::unit_range(expected)) < 5e-3);

  CHECK(drawn::is_sound(sf::diagnostic_plots(fit)));
  CHECK(drawn::is_sound(sf::semivariogram_plot(sf::semivariogram_cloud(fit.design(), houses))));
  CHECK_THAT(sf::kriging_plot(houses, fit.predict(sales)).svg, says(">Prediction<") && says(">Standard error<"));
  CHECK_THAT(sf::kriging_plot({sales, "X"}, fit.predict(sales)).svg, says("95% interval"));
}
