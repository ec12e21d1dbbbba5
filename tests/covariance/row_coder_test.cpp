#include <spatialfit/core/error.hpp>
#include <spatialfit/covariance/detail/row_coder.hpp>

#include "support/test.hpp"

namespace row_coder_test {

using Labels = std::vector<std::string>;
using test::says;

std::string terms_of(const char* formula) {
  std::string names;
  for (const sf::detail::RandomFormulaTerm& term : sf::detail::parse_random_terms(formula))
    names += "[" + term.name() + "]";
  return names;
}

TEST_CASE("a random-effects formula expands to its terms in order", "[covariance]") {
  CHECK(terms_of(" ").empty());
  CHECK(terms_of("~ g") == "[1 | g]");
  CHECK(terms_of("(1|h) + g + h") == "[1 | h][1 | g]");
  CHECK(terms_of("~ a/b/c") == "[1 | a][1 | a:b][1 | a:b:c]");
  CHECK(terms_of("~ (1 | a/b) + a:`c d`") == "[1 | a][1 | a:b][1 | a:c d]");
  CHECK(terms_of("~ (x + w | factor(g))") == "[1 | g][x | g][w | g]");
  CHECK(terms_of("~ (x - 1 | g) + (0 + w | g) + (-1 + v | g)") == "[x | g][w | g][v | g]");
  for (const char* formula :
       {"y ~ g", "~ g - h", "~ (0 | g)", "~ (log(x) | g)", "~ a * b", "~ (x | g | h)", "~ (1 | g"}) {
    CAPTURE(formula);
    CHECK_THROWS_AS(terms_of(formula), sf::InvalidArgument);
  }
}

TEST_CASE("new rows get the observed codes, and unseen labels get codes of their own", "[covariance]") {
  const sf::Table observed = sf::Table{}.add("g", Labels{"b", "a", "b"}).add("x", Eigen::Vector3d{1.0, 2.0, 3.0});
  const sf::detail::RowCoder coder{"test", observed, "(x - 1 | g)", "g"};
  sf::Table fresh = sf::Table{}.add("x", Eigen::Vector4d{4.0, 5.0, 6.0, 7.0}).add("g", Labels{"z", "b", "y", "z"});
  const sf::detail::CovarianceRows rows = coder.code("test", fresh, MatrixXd::Zero(4, 1));
  CHECK(rows.groups == Eigen::Vector4i{2, 1, 3, 2});
  CHECK(rows.partition == Eigen::Vector4i{2, 1, 3, 2});
  CHECK(rows.slopes == fresh.numbers("x"));
  fresh.replace("g", sf::Column{Labels{"a", "", "a", "a"}});
  CHECK_THROWS_WITH(coder.code("test", fresh, MatrixXd::Zero(4, 1)), says("g is missing") && says("row 1"));
}

TEST_CASE("a colon in a label does not merge nested groups", "[covariance]") {
  const sf::Table table = sf::Table{}.add("a", Labels{"p:q", "p"}).add("b", Labels{"r", "q:r"});
  CHECK(sf::detail::RowCoder{"test", table, "a:b", ""}.groups(0).size() == 2);
}

}  // namespace row_coder_test
