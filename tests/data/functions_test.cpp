#include <cmath>
#include <sstream>

#include <spatialfit/data/design.hpp>
#include <spatialfit/linalg/detail/dense/least_squares.hpp>

#include "data/areas.hpp"
#include "data/formulas_from_r.hpp"

using test::says;

namespace {

sf::Design complete_design(const std::string& formula, const sf::Table& table) {
  const sf::Design all{formula, table};
  return all.select(all.complete_rows());
}

VectorXd least_squares_of(const std::string& formula, const sf::Table& table) {
  const sf::Design design = complete_design(formula, table);
  return sf::detail::least_squares(design.matrix(), VectorXd{design.response() - design.offset()}).coefficients;
}

std::string doubts_of(const std::string& formula, const sf::Table& table) {
  std::string all;
  for (const std::string& warning : sf::Design{formula, table}.warnings()) all += warning + '\n';
  return all;
}

sf::Table with_first_zones(const std::string& first, const std::string& second) {
  std::vector<std::string> zones = test::areas().labels("zone");
  zones[0] = first;
  zones[1] = second;
  return test::areas().replace("zone", sf::Column{zones});
}

}  // namespace

TEST_CASE("functions give R's coefficients and names, and code a single row as they coded it among all", "[design]") {
  const sf::Table table = test::areas();
  std::istringstream cases{test::formulas_from_r};
  int count = 0;
  for (std::string formula, name, numbers; std::getline(cases >> std::ws, formula); ++count) {
    CAPTURE(formula);
    std::getline(cases >> std::ws, name);
    std::getline(cases, numbers, ';');
    const sf::Design design = complete_design(formula, table);
    CHECK(design.names().back() == name);
    const VectorXd found = least_squares_of(formula, table);
    std::istringstream expected{numbers};
    Index j = 0;
    for (double value = 0.0; expected >> value; ++j) {
      REQUIRE(j < found.size());
      CHECK_THAT(found[j], WithinRel(value, 1e-8) || WithinAbs(value, 1e-12));  // R printed nine digits.
    }
    CHECK(j == found.size());
    for (const Index row : {0, 1, 4}) {
      CHECK(test::max_error(design.encode(design.data().select({row})).matrix(), design.matrix().row(row)) == 0.0);
    }
  }
  CHECK(count > 100);
}

TEST_CASE("bases continue beyond the data as polynomials, and natural splines as straight lines", "[design]") {
  sf::Table beyond;
  beyond.add("x", std::vector<double>{20, 21, 22, 23, 24});
  const auto differences = [&](const std::string& term, int order) {
    MatrixXd d = sf::Design{"y ~ 0 + " + term, test::areas()}.encode(beyond).matrix();
    for (int k = 0; k < order; ++k) d = MatrixXd{d.bottomRows(d.rows() - 1) - d.topRows(d.rows() - 1)};
    return d.norm();
  };
  for (const auto& [term, degree] : {std::pair{"ns(x, 4)", 1}, {"poly(x, 2)", 2}, {"bs(x, 5)", 3}}) {
    CHECK(differences(term, degree) > 1e-3);
    CHECK(differences(term, degree + 1) < 1e-10);
  }
  const sf::Design classes = sf::Design{"y ~ cut(x, 3)", test::areas()}.encode(beyond);
  CHECK_THROWS_WITH(classes.require_predictors("predict", ""), says("cut(x, 3) is missing in row 0"));
  CHECK(sf::Design{"y ~ I(x - mean(pop))", test::areas()}.encode(beyond).matrix()(0, 1) ==
        20.0 - test::areas().numbers("pop").mean());
  CHECK_THROWS_WITH(sf::Design("y ~ as.numeric(factor(x))", test::areas()).encode(beyond), says("new level '20'"));
}

TEST_CASE("polynomials are orthonormal, and the same wherever the coordinates lie", "[design]") {
  sf::Table table = test::areas();
  table.add("east", VectorXd{table.numbers("x").array() + 5e5})
      .add("north", VectorXd{table.numbers("pop").array() + 6e6});
  const MatrixXd p = sf::Design{"y ~ 0 + poly(east, 8)", table}.matrix();
  CHECK(test::max_error(p.transpose() * p, MatrixXd::Identity(8, 8)) < 1e-12);
  CHECK(test::max_error(sf::Design{"y ~ poly(east, north, degree = 2)", table}.matrix(),
                        sf::Design{"y ~ poly(x, pop, degree = 2)", table}.matrix()) < 1e-9);
}

TEST_CASE("T is TRUE where a logical value is expected, even beside a column t", "[design]") {
  sf::Table table = test::areas();
  table.add("t", table.numbers("x")).add("PI", table.numbers("z"));
  table.add("treated", sf::Design{"urban ~ 1", table}.response());
  CHECK_THAT(least_squares_of("y ~ I(treated == T)", table)[1], WithinAbs(0.83, 1e-12));
  CHECK_THAT(least_squares_of("y ~ ifelse(urban, F, T)", table)[1], WithinAbs(-0.83, 1e-12));
  CHECK(sf::Design{"y ~ T + I(T^2) + pi + I(pi * x)", table}.matrix() ==
        sf::Design{"y ~ x + I(x^2) + z + I(3.141592653589793 * x)", table}.matrix());
}

TEST_CASE("a faulty call is refused with its cause, and with no misleading hint", "[design]") {
  const auto [term, cause] = GENERATE(table<std::string, std::string>({
      {"rank(x)", "'rank' is unknown; the manual"},
      {"reorder(zone, x, mean)", "'reorder' is unknown"},
      {"lag(x)", "durbin"},
      {"Poly(x, 2)", "did you mean 'poly'"},
      {"d$x", "without its table"},
      {"poly(x, 2)[, 1]", "[ ]"},
      {"I(x > 1 && z > 1)", "singly"},
      {"I(zone = 'coast')", "no argument 'zone'"},
      {"I(x * (zone = 'coast'))", "compare with =="},
      {"I(zone == c('coast', 'hills'))", "%in%"},
      {"zone %in% c('coast', 'hills')", "inside I()"},
      {"poly(urban, 2)", "distinct values, 2"},
      {"poly(x, 2.5)", "whole number"},
      {"poly(x, order = 2)", "no argument 'order'"},
      {"log(poly(x, 2))", "2 columns where one is needed"},
      {"offset(poly(x, 2))", "must have one"},
      {"ns(x, knots = 50)", "within the boundary"},
      {"bs(x, df = z)", "takes constants"},
      {"scale(0 * x)", "must vary"},
      {"cut(x)", "'breaks' is needed"},
      {"cut(x, c(0, 5, 5, 10))", "repeated"},
      {"cut(x, 3, labels = c('a', 'b'))", "2 labels for 3 intervals"},
      {"relevel(factor(pop), ref = 40)", "put a level in quotes"},
      {"C(zone, deviation)", "treatment, sum, helmert"},
      {"as.numeric(zone)", "'coast' is not a number"},
      {"I(x %in% 1:1e9)", "limit of 5000"},
      {"ns(log(z), 2)", "undefined in row 0"},
  }));
  CHECK_THROWS_WITH(sf::Design("y ~ " + term, test::areas()), says(cause));
}

TEST_CASE("a value of no use is refused only in a row that could be used", "[design]") {
  const sf::Table unpeopled = test::areas_with("pop", 6, 0.0);
  const sf::Table dropped = test::areas_with("y", 6, sf::detail::nan, unpeopled);
  for (const std::string formula :
       {"y ~ log(pop)", "y ~ scale(log(pop))", "y ~ x + offset(log(pop))", "I(x/pop) ~ y"}) {
    CHECK_THROWS_WITH(sf::Design(formula, unpeopled), says("infinite in row 6"));
    CHECK(sf::Design{formula, dropped}.incomplete_rows() == std::vector<Index>{6});
    CHECK(complete_design(formula, dropped).matrix().allFinite());
  }
  CHECK_THROWS_WITH(sf::Design("y ~ x + log(pop)", dropped).require_predictors("predict", ""), says("log(pop)"));
  const MatrixXd x{{1, 2}, {1, sf::detail::infinity}, {1, 3}};
  CHECK(sf::Design{VectorXd{{1, sf::detail::nan, 2}}, x}.incomplete_rows() == std::vector<Index>{1});
}

TEST_CASE("codes for no data are refused or warned of", "[design]") {
  for (const double code : {-1.79769313486e308, -3.4028234663852886e38, 3.40282e38}) {
    for (const std::string formula : {"y ~ x", "x ~ y", "y ~ scale(x) + z", "y ~ offset(x)"}) {
      CHECK_THROWS_WITH(sf::Design(formula, test::areas_with("x", 4, code)),
                        says("'x' is") && says("row 4") && says("no data"));
    }
    CHECK_THROWS_WITH(sf::Design(VectorXd{{1, 2}}, MatrixXd{{1}, {code}}), says("no data"));
  }
  for (const double code : {-9999.0, -999.9, -99.0, 999.0, -8888.0, -32768.0, -666666666.0, 1e20, 9.96921e36}) {
    CAPTURE(code);
    const sf::Table table = test::areas_with("z", 4, code);
    CHECK_THAT(doubts_of("y ~ x + z", table), says("'z' is") && says("row 4") && says("no data"));
    CHECK_THAT(doubts_of("z ~ x", table), says("no data"));
    CHECK(sf::Design{table.numbers("y"), table.numbers("z")}.warnings().size() == 1);
    CHECK(doubts_of("y ~ x", table).empty());
    CHECK(doubts_of("y ~ z", test::areas_with("y", 4, sf::detail::nan, table)).empty());
  }
  CHECK(doubts_of("y ~ ifelse(z == -9999, 0, z)", test::areas_with("z", 4, -9999)).empty());
  CHECK(doubts_of("y ~ code", test::areas_with("code", 4, 999)).empty());
  CHECK(doubts_of("y ~ z", test::areas_with("z", 4, 123456)).empty());
  CHECK(doubts_of("y ~ .", test::areas()).empty());
}

TEST_CASE("labels that differ only in case or Unicode form are warned of", "[design]") {
  const sf::Table typo = with_first_zones("Coast", "hills");
  CHECK_THAT(doubts_of("y ~ x + zone", typo), says("'Coast' in row 0") && says("'coast'") && says("letter case"));
  CHECK_THAT(doubts_of("y ~ I(zone == 'coast')", typo), says("letter case"));
  CHECK(doubts_of("y ~ x + tolower(zone)", typo).empty());
  CHECK_THAT(least_squares_of("y ~ x + tolower(zone)", typo)[2], WithinAbs(-0.115249, 1e-6));
  for (const auto& [a, b] : {std::pair{"Pe\u00F1a", "Pen\u0303a"},
                             {"\u00C9vry", "\u00E9vry"},
                             {"Vi\u1EC7t", "Vie\u0323\u0302t"},
                             {"\u0419", "\u0438\u0306"},
                             {"\uC11C\uC6B8", "\u1109\u1165\u110B\u116E\u11AF"},
                             {"bay", "bay "}}) {
    CHECK_THAT(doubts_of("y ~ zone", with_first_zones(a, b)), says("differ only in"));
  }
  for (const auto& [a, b] : {std::pair{"Pe\u00F1a", "Pena"}, {"p\u00EAche", "p\u00E8che"}, {"a-1", "a1"}}) {
    CHECK(doubts_of("y ~ zone", with_first_zones(a, b)).empty());
  }
}

TEST_CASE("codes of digits are warned of where they get a slope", "[design]") {
  const sf::Table table = sf::parse_csv("y,use,flag,n\n1,01,\"0\",5\n2,02,\"1\",6\n4,11,\"1\",7\n3,02,\"0\",9\n");
  CHECK_THAT(doubts_of("y ~ use", table), says("'use' holds codes") && says("factor(use)"));
  for (const char* formula : {"y ~ factor(use)", "y ~ as.numeric(use)", "y ~ I(use == '02')", "y ~ flag + n"}) {
    CHECK(doubts_of(formula, table).empty());
  }
  CHECK(sf::Design{"y ~ relevel(factor(use), '11')", table}.names().back() == "relevel(factor(use), \"11\")02");
  CHECK(sf::Design{"y ~ I(use %in% c('01', '11'))", table}.matrix() ==
        sf::Design{"y ~ I(use %in% c(1, 11))", table}.matrix());
}
