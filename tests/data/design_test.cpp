#include <cmath>

#include <spatialfit/core/error.hpp>
#include <spatialfit/data/design.hpp>

#include "data/plots.hpp"

using test::says;
using Labels = std::vector<std::string>;
using Rows = std::vector<Index>;

namespace {

std::string column_names(const std::string& formula, const sf::Table& table = test::plots()) {
  const sf::Design design{formula, table};
  std::string joined;
  for (const std::string& name : design.names()) joined += (joined.empty() ? "" : " ") + name;
  return joined;
}

VectorXd last_column(const std::string& term) { return sf::Design{"y ~ " + term, test::plots()}.matrix().rightCols(1); }

sf::Table with_cell(sf::Table table, const std::string& name, Index row, double value) {
  VectorXd numbers = table.numbers(name);
  numbers[row] = value;
  return table.replace(name, sf::Column{numbers});
}

}  // namespace

TEST_CASE("formulas give the columns of R's model.matrix", "[design]") {
  const auto [formula, expected] = GENERATE(table<std::string, std::string>({
      {"y ~ 1", "(Intercept)"},
      {"y ~ 0", ""},
      {"y ~ .", "(Intercept) x w soilloam soilsand wetY"},
      {"log(y/w) ~ . - soil", "(Intercept) x wetY"},
      {"y ~ -1 + x", "x"},
      {"y ~ x - 1 + 1", "(Intercept) x"},
      {"y ~ x:w + w + x + w:x", "(Intercept) w x x:w"},
      {"y ~ soil * wet", "(Intercept) soilloam soilsand wetY soilloam:wetY soilsand:wetY"},
      {"y ~ x + soil + wet - 1", "x soilclay soilloam soilsand wetY"},
      {"y ~ x:wet", "(Intercept) x:wetN x:wetY"},
      {"y ~ x + x:wet", "(Intercept) x x:wetY"},
      {"y ~ 0 + x + x:wet", "x x:wetN x:wetY"},
      {"y ~ wet / x", "(Intercept) wetY wetN:x wetY:x"},
      {"y ~ wet + soil %in% wet", "(Intercept) wetY wetN:soilloam wetY:soilloam wetN:soilsand wetY:soilsand"},
      {"y ~ (x + w + wet)^2 - x:w", "(Intercept) x w wetY x:wetY w:wetY"},
      {"y ~ factor(w)", "(Intercept) factor(w)2 factor(w)4 factor(w)8 factor(w)16 factor(w)32"},
      {"y~I( x+w*2 )+log( x / w )+I(x>3)", "(Intercept) I(x + w * 2) log(x/w) I(x > 3)TRUE"},
      {"y ~ x + offset(log(w))", "(Intercept) x"},
  }));
  CHECK(column_names(formula) == expected);
}

TEST_CASE("terms hold the products of their variables' columns", "[design]") {
  const sf::Design design{"log(y) ~ soil * x + offset(w) + offset(-x)", test::plots()};
  const MatrixXd expected{{1, 1, 0, 1, 1, 0}, {1, 0, 0, 2, 0, 0}, {1, 0, 1, 3, 0, 3},
                          {1, 1, 0, 4, 4, 0}, {1, 0, 0, 5, 0, 0}, {1, 0, 1, 6, 0, 6}};
  CHECK(design.matrix() == expected);
  CHECK(design.offset() == VectorXd{{3, 6, -1, 12, -4, 26}});
  CHECK(design.response()[2] == std::log(5.0));
  CHECK(design.terms().size() == 4);
  CHECK(design.term("soil : x").first == 4);
  CHECK(design.term("soil").count == 2);
  CHECK(design.frame().names() == Labels{"log(y)", "soil", "x", "offset(w)", "offset(-x)"});
  CHECK_THROWS_WITH(design.term("soyl"), says("did you mean 'soil'"));
}

TEST_CASE("arithmetic has R's precedence", "[design]") {
  CHECK(last_column("I(-x^2)")[2] == -9.0);
  CHECK(last_column("I(2^-x)")[2] == 0.125);
  CHECK(last_column("I(2^x^2)")[2] == 512.0);
  CHECK(last_column("I(w/x/2 - x - 1e-1*10)")[3] == -3.0);
  CHECK(last_column("I(-x %% 4)")[0] == 3.0);
  CHECK_THAT(last_column("log(w, base = 2)")[3], WithinRel(4.0, 1e-15));
  CHECK(last_column("sqrt(w)")[3] == 4.0);
  CHECK(last_column("I(!x > 4 & soil != 'clay')") == VectorXd{{1, 0, 1, 1, 0, 0}});
  CHECK(last_column("relevel(soil, ref = 'sand')") == VectorXd{{1, 0, 0, 1, 0, 0}});
}

TEST_CASE("names may be back-quoted, or spelt loosely", "[design]") {
  sf::Table table = test::plots();
  table.add("floor area (m²)", table.numbers("w"));
  CHECK(column_names("Y ~ `floor area (m²)` + X + x", table) == "(Intercept) `floor area (m²)` X");
  CHECK(column_names("Y ~ . - SOIL - Wet", table.set_id("w")) == "(Intercept) x `floor area (m²)`");
}

TEST_CASE("a faulty formula is refused with the cause", "[design]") {
  const auto [formula, cause] = GENERATE(table<std::string, std::string>({
      {"", "expected a name"},
      {"y + x", "needs one '~'"},
      {"~ x", "no response"},
      {"y ~ x +", "at the end"},
      {"y ~ log(x", "closing parenthesis"},
      {"y ~ `x", "closing quote"},
      {"y ~ floor area", "back quotes"},
      {"y ~ 2x", "starts with a digit"},
      {"y ~ 2 * x", "inside I()"},
      {"y ~ x^2", "I(x^2)"},
      {"y ~ sol", "did you mean 'soil'"},
      {"y ~ . - sol", "did you mean 'soil'"},
      {"y ~ sqr(x)", "did you mean 'sqrt'"},
      {"y ~ sqrt(x, 2)", "one argument"},
      {"y ~ log(soil)", "'soil' holds text"},
      {"soil ~ x", "'soil' holds text"},
      {"y ~ x + y", "both sides"},
      {"y ~ x + (1 | soil)", "random effect"},
      {"y ~ x:offset(w)", "interaction"},
      {"y ~ relevel(soil, 'peat')", "no row has that level"},
      {"y ~ log(x - 1)", "infinite in row 0, where x is 1"},
      {"sqrt(y - 3) ~ x", "undefined in row 0"},
      {"y ~ I(x > 0)", "only one level, 'TRUE'"},
  }));
  CHECK_THROWS_WITH(sf::Design(formula, test::plots()), says(cause));
}

TEST_CASE("formulas past a limit are refused, and long ones within it work", "[design]") {
  sf::Table wide;
  for (int j = 0; j <= 4000; ++j) wide.add("v" + std::to_string(j), std::vector<double>{1.0 * j, 2.0});
  std::string sum = "v0 ~ v1";
  std::string product = sum;
  for (int j = 2; j <= 4000; ++j) sum += " + v" + std::to_string(j);
  for (int j = 2; j <= 40; ++j) product += " * v" + std::to_string(j);
  CHECK(sf::Design{sum, wide}.matrix() == sf::Design{"v0 ~ .", wide}.matrix());
  for (const std::string& formula : {product, "v0 ~ " + std::string(200'000, 'x'), "v0 ~ " + std::string(5000, '('),
                                     "v0 ~ " + std::string(5000, '-') + "v1"}) {
    CHECK_THROWS_AS(sf::Design(formula, wide), sf::LimitExceeded);
  }
  sf::Table tall;
  tall.add("y", VectorXd::Zero(6000)).add("id", VectorXd::LinSpaced(6000, 1, 6000));
  CHECK_THROWS_WITH(sf::Design("y ~ factor(id)", tall), says("'factor(id)' adds 5999 columns") && says("5000"));
}

TEST_CASE("missing values keep their rows, and are named by column and row", "[design]") {
  const sf::Table table = with_cell(with_cell(test::plots(), "y", 4, sf::detail::nan), "w", 2, sf::detail::nan);
  const sf::Design design{"y ~ soil + I(x * w^0)", table};
  CHECK(design.incomplete_rows() == Rows{2, 4});
  CHECK(design.complete_rows() == Rows{0, 1, 3, 5});
  CHECK(design.rows_without_response() == Rows{4});
  CHECK(design.rows_with_response() == Rows{0, 1, 2, 3, 5});
  CHECK_THROWS_WITH(design.require_complete("fit", "drop it"),
                    "fit: w is missing in row 2, the first of 2 incomplete rows; drop it");
  CHECK_THROWS_WITH(sf::Design("y ~ offset(w)", table).require_predictors("fit", ""), says("w is missing in row 2;"));
  CHECK_THROWS_WITH(sf::Design("y ~ x", table).require_complete("fit", ""), says("y is missing in row 4"));
  CHECK(sf::Design{"x ~ . - y - w", table}.incomplete_rows().empty());
  CHECK_THROWS_WITH(sf::Design("y ~ w", with_cell(table, "w", 1, sf::detail::infinity)), says("infinite in row 1"));
}

TEST_CASE("selected rows are coded anew, and new rows in the fitted coding", "[design]") {
  const sf::Design all{"y ~ soil + x", test::plots()};
  const sf::Design fitted = all.with_response(VectorXd::LinSpaced(6, 0, 5)).select({0, 2, 3, 5});
  CHECK(fitted.names() == Labels{"(Intercept)", "soilsand", "x"});
  CHECK(fitted.response() == VectorXd{{0, 2, 3, 5}});

  sf::Table fresh;  // one level only, no response, and the columns in another order
  fresh.add("x", std::vector<double>{9}).add("soil", Labels{"sand"});
  CHECK(all.encode(fresh).matrix() == MatrixXd{{1, 0, 1, 9}});
  CHECK(fitted.encode(all, {5}).matrix() == MatrixXd{{1, 1, 6}});
  CHECK(fitted.encode(all, {5}).response()[0] == 13.0);
  CHECK_THROWS_WITH(fitted.encode(all), says("new level 'clay' in row 1"));
  CHECK_THROWS_WITH(all.select({0, 3}), says("'soil' has only one level"));
}

TEST_CASE("Eigen objects are used as given", "[design]") {
  const VectorXd y{{1, 2, 4}};
  MatrixXd x{{5, 1}, {6, 1}, {sf::detail::nan, 1}};
  const sf::Design design{y, x};
  CHECK(design.names() == Labels{"x0", "(Intercept)"});
  CHECK(design.intercept_column() == 1);
  CHECK(design.select({1, 0}).matrix() == MatrixXd{{6, 1}, {5, 1}});
  CHECK(design.encode(sf::Table{}.add("x0", std::vector<double>{7})).matrix() == MatrixXd{{7, 1}});
  CHECK_FALSE(sf::Design{y, x.leftCols(1)}.has_intercept());
  CHECK_THROWS_WITH(design.require_complete("fit", ""), says("x0 is missing in row 2"));
  CHECK_THROWS_WITH(sf::Design(y.head(2), x), says("y has 2 rows but X has 3"));
  CHECK_THROWS_WITH(sf::Design(y, x, {"a", "a"}), says("repeated"));
  x(1, 0) = sf::detail::infinity;
  CHECK_THROWS_WITH(sf::Design(y, x), says("x0 of X is infinite in row 1"));
}
