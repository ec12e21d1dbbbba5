// The layout of a panel, its ids, its gaps and its refusals, and how its fits join studies and reports.
#include <cmath>
#include <sstream>

#include <spatialfit/report/areal_text.hpp>
#include <spatialfit/report/diagnostic_plots.hpp>
#include <spatialfit/report/side_by_side.hpp>
#include <spatialfit/simulate/bootstrap.hpp>

#include "panel/specimen.hpp"

namespace long_table {

using test::says;
using Labels = std::vector<std::string>;

static sf::Table with_cell(sf::Table table, const std::string& name, Index row, double value) {
  VectorXd values = table.numbers(name);
  values[row] = value;
  return table.replace(name, sf::Column{values});
}

TEST_CASE("A panel sorts numbers by value and text by bytes", "[panel]") {
  sf::Table table;
  table.add("town", Labels{"b", "a", "B", "a", "B", "b"}).add("day", std::vector{10.0, 9.5, 10.0, 10.0, 9.5, 9.5});
  const sf::Panel panel{table, "town", "day"};
  CHECK(panel.unit_labels() == Labels{"B", "a", "b"});
  CHECK(panel.period_labels() == Labels{"9.5", "10"});
  CHECK(panel.stacked_rows() == std::vector<Index>{4, 1, 5, 2, 3, 0});
  CHECK(panel.cross_section(table, 1).ids() == panel.unit_labels());

  CHECK_THROWS_WITH((sf::Panel{table.select({0, 1, 2, 4, 5}), "town", "day"}),
                    says("not balanced") && says("town 'a' has no row for day '10'"));
  CHECK_THROWS_WITH((sf::Panel{table.select({0, 1, 2, 1, 4, 5}), "town", "day"}),
                    says("not balanced") && says("town 'a' has day '9.5' twice"));
  CHECK_THROWS_WITH((sf::Panel{with_cell(table, "day", 3, std::nan("")), "town", "day"}),
                    says("day is missing in row 3"));
  CHECK_THROWS_WITH((sf::Panel{table, "town", "town"}), says("both"));
}

TEST_CASE("A panel's units are matched to the weights by id", "[panel]") {
  const sf::Table table = shuffled_table();
  const auto fit = [&](const sf::Neighbours& links) {
    return fit_panel("lag", "y ~ x1", table, {links, sf::Style::Row}, {});
  };
  const sf::Neighbours plain = directed_links().neighbours();
  Labels ids = sf::Panel{table, "unit", "year"}.unit_labels();
  const sf::PanelFit by_id = fit(plain.with_ids(ids).subset(sf::RandomStream{}.permutation(units)));
  CHECK_THAT(by_id.log_likelihood(), WithinAbs(fit(plain).log_likelihood(), 1e-9));
  CHECK(by_id.warnings().empty());
  ids[3] = "other";
  CHECK_THROWS_WITH(fit(plain.with_ids(ids)), says("'26'"));
  for (std::string& id : ids) id += 'x';
  CHECK_THAT(fit(plain.with_ids(ids)).warnings().at(0), says("by position"));
  CHECK_THROWS_WITH((sf::PanelLag{{"y ~ x1", stacked_table()}, {table, "unit", "year"}, grid_links()}),
                    says("same table"));
}

TEST_CASE("A missing value is refused by unit and period, or drops its unit", "[panel]") {
  const sf::Table whole = stacked_table();
  const sf::Table gappy = with_cell(whole, "x1", units + 2, std::nan(""));
  CHECK_THROWS_WITH(fit_panel("lag", "y ~ x1", gappy, grid_links(), {}),
                    says("x1 is missing") && says("unit '19' in year '1999'"));
  std::vector<Index> others;
  for (Index i = 0; i < units; ++i) {
    if (i != 2) others.push_back(i);
  }
  const sf::PanelFit reduced = fit_panel("lag", "y ~ x1", whole.filter([](Index row) { return row % units != 2; }),
                                         grid_links().subset(others), {});
  const sf::PanelFit fit = fit_panel("lag", "y ~ x1", gappy, grid_links(), {.missing = sf::Missing::Exclude});
  CHECK_THAT(fit.log_likelihood(), WithinAbs(reduced.log_likelihood(), 1e-10));
  CHECK(fit.omitted_rows() == std::vector<Index>{2, 22, 42, 62});
  CHECK(std::isnan(fit.residuals()[42]));
  CHECK_THAT(fit.residuals()[3], WithinAbs(reduced.residuals()[2], 1e-10));
  CHECK_THAT(fit.with_response(whole.numbers("y")).log_likelihood(), WithinAbs(fit.log_likelihood(), 1e-9));
  CHECK(sf::summarise(fit).lagged_residuals.size() == 76);

  // The unit leaves in the same way if it is an island that may be dropped, or if only the weights have it.
  MatrixXd links{grid_links().neighbours().matrix()};
  links.row(2).setZero();
  CHECK_THAT(fit_panel("lag", "y ~ x1", whole, {links, sf::Style::Row, sf::Islands::Drop}, {}).log_likelihood(),
             WithinAbs(reduced.log_likelihood(), 1e-10));
  const sf::Weights named{grid_links().neighbours().with_ids(sf::Panel{whole, "unit", "year"}.unit_labels()),
                          sf::Style::Row};
  CHECK_THAT(
      fit_panel("lag", "y ~ x1", reduced.design().data(), named, {.missing = sf::Missing::Omit}).log_likelihood(),
      WithinAbs(reduced.log_likelihood(), 1e-10));
}

TEST_CASE("Panel models refuse what they cannot estimate", "[panel]") {
  using sf::Effects;
  sf::Table table = stacked_table();
  table.add("large", VectorXd{1e9 * table.numbers("height")})
      .add("age", VectorXd{table.numbers("year") + table.numbers("height")});
  const sf::Weights w = grid_links();
  CHECK_THROWS_WITH(fit_panel("lag", "y ~ x1 + large", table, w, {Effects::Unit}),
                    says("collinear") && says("'large'"));
  CHECK_THROWS_WITH(fit_panel("error", "y ~ age", table, w, {Effects::TwoWay}), says("unit and time effects"));
  CHECK_THROWS_WITH(fit_panel("error", "y ~ height + large", table, w, {Effects::Random}), says("collinear"));
  CHECK_THROWS_WITH(fit_panel("lag", "y ~ x1", table, {w.neighbours(), sf::Style::Binary}, {Effects::Time}),
                    says("standardised"));
  CHECK_THROWS_WITH(fit_panel("sac", "y ~ x1", table, w, {Effects::Random}), says("lag model or the error model"));
  CHECK_THROWS_WITH(
      fit_panel("lag", "y ~ x1", table.filter([](Index row) { return row < units; }), w, {Effects::Random}),
      says("two or more periods"));
  for (const sf::Effects effects : {Effects::Unit, Effects::Random})
    CHECK_THROWS_WITH(fit_panel("error", "large ~ x1", table, w, {effects}), says("exactly"));
  const sf::PanelFit bare = fit_panel("lag", "y ~ x1", table, w, {.covariance = false});
  CHECK_THROWS_WITH(bare.impacts(), says("covariance = false"));
  CHECK_THROWS_WITH(bare.time_effects(), says("needs time"));
  CHECK_THROWS_WITH(sf::PanelErrorFit{bare}, says("PanelLag"));
  CHECK_THROWS_WITH(sf::likelihood_ratio_test(bare, fit_panel("lag", "y ~ x1 + x2", table, w, {Effects::Pooled})),
                    says("not comparable"));
}

TEST_CASE("A panel fit takes islands, and a change of units only rescales it", "[panel]") {
  const sf::Effects effects = GENERATE(sf::Effects::Unit, sf::Effects::Random);
  MatrixXd links{grid_links().matrix()};
  links.row(0).setZero();
  const sf::Weights w{links, sf::Style::Row, sf::Islands::ZeroLag};
  const sf::PanelFit plain = fit_panel("error", "y ~ x1", stacked_table(), w, {effects});
  const sf::PanelFit scaled = fit_panel("error", "I(y * 1e8) ~ I(x1 / 1e8)", stacked_table(), w, {effects});
  CHECK(test::max_error(scaled.spatial_table().statistics(), plain.spatial_table().statistics()) < 1e-5);
  CHECK(test::max_error(scaled.coefficient_table().statistics(), plain.coefficient_table().statistics()) < 1e-5);
}

TEST_CASE("The panel generator solves the model's equation in the order of the table", "[panel]") {
  const sf::Panel panel{shuffled_table(), "unit", "year"};
  sf::RandomStream random{2};
  const MatrixXd drawn = random.normal_matrix(units * periods, 2);
  const VectorXd effects = random.normal_vector(units);
  const sf::PanelGenerator generator{
      panel, grid_links(), {.rho = 0.4, .lambda = -0.3, .sigma2 = 4, .phi = 2.25, .error_weights = directed_links()}};
  const VectorXd y = generator.apply(drawn.col(0), drawn.col(1), effects);
  for (Index t = 0; t < periods; ++t) {
    const auto first = panel.stacked_rows().begin() + t * units;
    const std::vector<Index> rows{first, first + units};
    const VectorXd own = y(rows);
    const VectorXd u = own - 0.4 * grid_links().lag(own) - drawn(rows, 0) - 3 * effects;
    CHECK(test::max_error(u + 0.3 * directed_links().lag(u), 2 * drawn(rows, 1)) < 1e-12);
  }
}

TEST_CASE("A panel fit is bootstrapped alike on any number of threads", "[panel]") {
  const sf::Effects effects = GENERATE(sf::Effects::TwoWay, sf::Effects::Random);
  const auto run = [&](int count) {
    const test::Threads threads{count};
    const sf::PanelLagFit fit{fit_panel("lag", "y ~ x1 + x2", shuffled_table(), grid_links(), {effects})};
    const sf::Bootstrap draws = sf::bootstrap(fit, {.replicates = 40});
    CHECK(draws.study().failures().empty());
    CHECK_THAT(draws.study().performance("x1").mean.value, WithinAbs(fit.coefficients().tail(2)[0], 0.1));
    return MatrixXd{draws.study().estimates()};
  };
  CHECK(test::max_error(run(1), run(3)) == 0.0);
}

TEST_CASE("A panel fit prints, plots and stands beside others", "[panel]") {
  const sf::Table table = shuffled_table();
  const sf::PanelFit random = fit_panel("error", "y ~ x1", table, grid_links(), {sf::Effects::Random});
  const sf::PanelFit fixed = fit_panel("lag", "y ~ x1", table, grid_links(), {});
  std::ostringstream out;
  out << random << fixed << sf::side_by_side({{"random", random}, {"fixed", fixed}});
  CHECK_THAT(out.str(), says("Spatial error model with random effects") && says("20 units in 4 periods") &&
                            says("phi") && says("Hausman") && says("Lee-Yu"));
  CHECK_THAT(sf::diagnostic_plots(fixed).svg, says("Moran"));
  const VectorXd lagged = sf::summarise(fixed).lagged_residuals(fixed.panel().stacked_rows());
  const VectorXd residuals = fixed.residuals()(fixed.panel().stacked_rows());
  CHECK(test::max_error(lagged.tail(units), grid_links().lag(residuals.tail(units))) < 1e-12);
}

}  // namespace long_table
