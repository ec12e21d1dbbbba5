#include <spatialfit/core/error.hpp>
#include <spatialfit/data/detail/grouping.hpp>
#include <spatialfit/data/detail/strings.hpp>
#include <spatialfit/data/table.hpp>

#include "data/plots.hpp"

using test::says;
using Labels = std::vector<std::string>;

TEST_CASE("a table gives any column as labels, and numeric ones as numbers", "[table]") {
  sf::Table table;
  table.add("x", std::vector{0.1, 1e6, sf::detail::nan}).add("g", Labels{"a", "", "b"});
  table.add("county", sf::Column::codes(Eigen::Vector3d{1001, 1003, 37009}, {"01001", "01003", "37009"}));
  CHECK(table.labels("x") == Labels{"0.1", "1000000", ""});
  CHECK(table.column("g").is_missing(1));
  CHECK(table.select({2, 0}).labels("county") == Labels{"37009", "01001"});
  CHECK(table.numbers("county")[1] == 1003.0);
  CHECK(table.filter([&](Index row) { return table.numbers("x")[row] > 1; }).labels("x") == Labels{"1000000"});
  CHECK_THROWS_WITH(table.numbers("g"), says("'g' holds text") && says("'a' in row 0"));
  CHECK_THROWS_WITH(table.select({3}), says("no row 3"));
  CHECK_THROWS_WITH(table.add("x", VectorXd::Zero(3)), says("already a column 'x'"));
  CHECK_THROWS_WITH(table.add("z", VectorXd::Zero(2)), says("2 rows") && says("has 3"));
}

TEST_CASE("copies of a table share their cells but not their changes", "[table]") {
  const sf::Table table = test::plots();
  sf::Table copy = table;
  CHECK(copy.numbers("x").data() == table.numbers("x").data());
  copy.replace("x", sf::Column{VectorXd::Zero(table.rows())});
  CHECK(copy.numbers("x")[0] == 0.0);
  CHECK(table.numbers("x")[0] == 1.0);
}

TEST_CASE("names are found in another case, spacing or accent, unless that is ambiguous", "[table]") {
  sf::Table table;
  for (const char* name : {"House Price", "Größe", "Año", "ДОХОД", "inc", "INC"}) table.add(name, VectorXd::Zero(1));
  CHECK(table.position("house_price") == 0);
  CHECK(table.position("House.Price") == 0);
  CHECK(table.position("GRÖßE") == 1);
  CHECK(table.position("ano") == 2);
  CHECK(table.position("An\xCC\x83o") == 2);  // a combining tilde
  CHECK(table.position("доход") == 3);
  CHECK(table.position("INC") == 5);
  CHECK_FALSE(table.has("Inc"));
  CHECK_THROWS_WITH(table.position("Inc"), says("'inc' or 'INC'"));
  CHECK_THROWS_WITH(table.position("huose price"), says("did you mean 'House Price'"));
  CHECK_THROWS_WITH(table.position("elevation"), says("the choices are 'House Price', 'Größe'"));
}

TEST_CASE("ids are distinct and present, and follow their rows", "[table]") {
  sf::Table table = test::plots();
  CHECK(table.ids().empty());
  CHECK_THROWS_WITH(table.set_id("soil"), says("'loam'") && says("repeated") && says("row 0") && says("row 3"));
  table.add("gappy", Labels{"a", "b", "", "d", "e", "f"});
  CHECK_THROWS_WITH(table.set_id("gappy"), says("missing in row 2"));
  table.set_id("w");
  CHECK(table.select({4, 1}).ids() == Labels{"1", "8"});
  CHECK(table.select({4, 1}).describe_row(0) == "row 0 (id 1, row 4 before selection)");
  CHECK_THROWS_WITH(table.replace("w", table.column("soil")), says("repeated"));
  CHECK(table.ids()[1] == "8");
}

TEST_CASE("a grouping codes labels in byte order", "[table]") {
  const sf::detail::Grouping grouping{{"r3", "clay", "", "Loam", "r24", "clay"}};
  CHECK(grouping.levels() == Labels{"Loam", "clay", "r24", "r3"});
  CHECK(grouping.codes() == std::vector<Index>{3, 1, -1, 0, 2, 1});
  CHECK(grouping.members()[1] == std::vector<Index>{1, 5});
  CHECK(grouping.find("r24") == 2);
  CHECK(grouping.find("peat") == sf::detail::Grouping::none);
}

TEST_CASE("a number is parsed whole or not at all", "[table]") {
  using sf::detail::parse_integer, sf::detail::parse_number;
  CHECK(parse_number("+1.5e3") == 1500.0);
  CHECK(parse_number("−.25") == -0.25);
  CHECK(parse_integer("-42") == -42);
  for (const char* text : {"", "-", "--1", "+-1", "1,5", "1.5x", " 1", "0x10", "1e999"})
    CHECK_FALSE(parse_number(text));
  for (const char* text : {"1.0", "99999999999999999999"}) CHECK_FALSE(parse_integer(text));
}
