#include <cmath>
#include <string>
#include <vector>

#include <spatialfit/weights/graph.hpp>
#include <spatialfit/weights/grid.hpp>
#include <spatialfit/weights/join.hpp>
#include <spatialfit/weights/matching.hpp>

#include "support/links.hpp"

namespace pairing {

using Labels = std::vector<std::string>;
using Rows = std::vector<Index>;

sf::Neighbours chain(const Labels& ids, const std::string& key = "") {
  return sf::grid_neighbours(1, std::ssize(ids)).with_ids(ids, key);
}

sf::Table table(const std::string& name, const std::vector<double>& cells) { return sf::Table{}.add(name, cells); }

}  // namespace pairing

TEST_CASE("codes are found in a column that nobody declared", "[weights]") {
  const sf::Neighbours units = pairing::chain({"0261", "0359", "0116"});
  const sf::RowMatch sorted =
      sf::match_rows(pairing::table("y", {1, 2, 3}).add("code", std::vector{116., 261., 359.}), units);
  CHECK(sorted.column == "code");
  CHECK(sorted.units == pairing::Rows{2, 0, 1});
  CHECK_THAT(sorted.warnings.at(0), test::says("'code'"));

  const sf::RowMatch in_step =
      sf::match_rows(pairing::table("twin", {359, 116, 261}).add("code", std::vector{261., 359., 116.}), units);
  CHECK((in_step.column == "code" && in_step.units.empty() && in_step.warnings.empty()));
  CHECK(sf::match_rows(pairing::table("y", {261, 261, 116}), units).column.empty());

  const sf::Table both = pairing::table("twin", {359, 116, 261}).add("code", std::vector{116., 261., 359.});
  CHECK_THROWS_WITH(sf::match_rows(both, units), test::says("'twin' and 'code'"));
  CHECK(sf::match_rows(both, pairing::chain(units.ids(), "CODE")).column == "code");
}

TEST_CASE("a mistyped id is reported, and does not hide its column", "[weights]") {
  const sf::Neighbours units = pairing::chain({"a", "b", "c", "d", "e", "f", "g", "h", "i", "j"});
  const sf::Table table = sf::Table{}.add("name", pairing::Labels{"b", "a", "c", "d", "e", "f", "q", "h", "i", "j"});
  CHECK_THROWS_WITH(sf::match_rows(table, units), test::says("'name'") && test::says("'q' in row 6"));
}

TEST_CASE("ids that merely count overrule position only by name", "[weights]") {
  const sf::Neighbours units = pairing::chain({"1", "2", "3"});
  const std::vector<double> counting{1, 2, 3};
  for (const sf::Table& table :
       {pairing::table("rank", {3, 1, 2}), pairing::table("rank", {3, 1, 2}).add("FID", counting)}) {
    CHECK(sf::match_rows(table, units).units.empty());
    CHECK_THAT(sf::match_rows(table, units).warnings.at(0), test::says("by position") && test::says("'rank'"));
  }
  CHECK(sf::match_rows(pairing::table("rank", {3, 1, 2}).add("tract", counting), units).warnings.empty());
  CHECK(sf::match_rows(pairing::table("rank", {3, 1, 2}), pairing::chain(units.ids(), "rank")).units ==
        pairing::Rows{2, 0, 1});
  CHECK(sf::match_rows(pairing::table("tract", counting), pairing::chain({"2", "3", "1"})).units ==
        pairing::Rows{2, 0, 1});
}

TEST_CASE("a table is paired with a part of the units on request", "[weights]") {
  const sf::Neighbours units = pairing::chain({"7", "9", "4"});
  const sf::Table part = pairing::table("code", {7, 4});
  CHECK_THROWS_WITH(sf::match_rows(part, units), test::says("id '9'") && test::says("Missing::Omit"));
  CHECK(sf::match_rows(part, units, sf::Missing::Omit).units == pairing::Rows{0, 2});
  CHECK_THROWS_WITH(sf::match_rows(pairing::table("code", {7, 5}).set_id("code"), units, sf::Missing::Omit),
                    test::says("'5'"));
}

TEST_CASE("dropping an island drops the units that only led to it", "[weights]") {
  const sf::Neighbours river = sf::Neighbours::from_lists({{1}, {0, 2}, {3}, {4}, {}});
  CHECK(sf::linked_rows(river, {4, 3, 2, 1, 0}) == pairing::Rows{1, 0});
  const sf::Weights line{sf::grid_neighbours(1, 5), sf::Style::Row, sf::Islands::Drop};
  CHECK(sf::usable_rows({line}, {0, 2, 3, 4}) == pairing::Rows{2, 3, 4});
  const sf::Weights gap{sf::grid_neighbours(1, 5).omitting({3}), sf::Style::Row, sf::Islands::ZeroLag};
  CHECK(sf::usable_rows({line, gap}, {0, 1, 2, 3, 4}) == pairing::Rows{0, 1, 2});
  CHECK_THROWS_WITH((sf::Weights{gap.neighbours(), sf::Style::Row}), test::says("1 unit has no neighbours: row 4"));
}

TEST_CASE("a table is joined to shapes by id, and nothing is lost unnamed", "[weights]") {
  sf::Table own;
  own.add("GEOID", pairing::Labels{"01", "02", "03"}).add("area", std::vector{1., 1., 1.}).set_id("GEOID");
  const sf::Features shapes{own, test::square_tiles(1, 3)};
  sf::Table data = pairing::table("fips", {3, 9, 1});
  data.add("area", std::vector{30., 90., 10.}).add("zone", pairing::Labels{"c", "i", "a"});
  CHECK_THROWS_WITH(sf::join(shapes, data), test::says("no ids"));

  const sf::Features joined = sf::join(shapes, data.set_id("fips"));
  CHECK(joined.table().ids() == own.ids());
  CHECK(joined.points() == shapes.points());
  CHECK(joined.table().labels("zone") == pairing::Labels{"a", "", "c"});
  CHECK(joined.table().labels("area") == pairing::Labels{"10", "", "30"});
  CHECK(joined.table().numbers("area_shapes") == own.numbers("area"));
  REQUIRE(joined.warnings().size() == 3);
  CHECK_THAT(joined.warnings()[0], test::says("no shape for 1 row (id '9')"));
  CHECK_THAT(joined.warnings()[1], test::says("no data for 1 shape (id '02')"));

  CHECK(sf::join(shapes, own.select({2, 0, 1})).warnings().empty());
  CHECK_THROWS_WITH(sf::join(shapes, data.set_id("zone")), test::says("no id in common"));
  CHECK_THROWS_WITH(sf::join(shapes, sf::Table{}.add("k", pairing::Labels{"1", "01"}).set_id("k")),
                    test::says("both name"));
}
