// Which rows a fit uses, and with which units they are paired.
#include <string>
#include <vector>

#include <spatialfit/areal/models.hpp>
#include <spatialfit/core/random.hpp>
#include <spatialfit/weights/grid.hpp>
#include <spatialfit/weights/points.hpp>

#include "support/test.hpp"

namespace paired_rows {

struct Map {
  Map() {
    sf::RandomStream random{51};
    table.add("y", random.normal_vector(20))
        .add("x", random.normal_vector(20))
        .add("code", VectorXd::LinSpaced(20, 101, 120));
    neighbours = neighbours.with_ids(table.labels("code"));
  }

  [[nodiscard]] static sf::SarLagFit fit(const sf::Table& data, const sf::Weights& w,
                                         sf::Missing missing = sf::Missing::Fail) {
    return sf::SarLag{{"y ~ x", data}, w, {.missing = missing}}.fit();
  }
  [[nodiscard]] double rho_of(const std::vector<Index>& rows) const {
    return fit(table.select(rows), {neighbours.subset(rows), sf::Style::Row}).rho();
  }

  sf::Table table;
  sf::Neighbours neighbours = sf::grid_neighbours(4, 5);
};

}  // namespace paired_rows

TEST_CASE("A fit finds the ids in a column, and fits the part that has data on request", "[areal]") {
  const paired_rows::Map map;
  const sf::Weights w{map.neighbours, sf::Style::Row};
  const sf::SarLagFit whole = map.fit(map.table, w);
  CHECK(whole.warnings().empty());
  CHECK_THAT(map.fit(map.table.select(sf::RandomStream{52}.permutation(20)), w).rho(), WithinAbs(whole.rho(), 1e-7));

  const std::vector<Index> part{9, 8, 7, 6, 5, 4, 3, 2, 1, 0, 12};
  CHECK_THROWS_WITH(map.fit(map.table.select(part), w), test::says("Missing::Omit"));
  CHECK_THAT(map.fit(map.table.select(part), w, sf::Missing::Omit).rho(), WithinAbs(map.rho_of(part), 1e-7));
}

TEST_CASE("A fit drops omitted units and, on request, islands", "[areal]") {
  const paired_rows::Map map;
  const sf::Weights w{map.neighbours.omitting({1, 5}), sf::Style::Row, sf::Islands::Drop};
  const sf::SarLagFit fit = map.fit(map.table, w, sf::Missing::Exclude);
  CHECK(fit.omitted_rows() == std::vector<Index>{0, 1, 5});
  CHECK(fit.residuals().size() == 20);
  CHECK_THAT(fit.rho(), WithinAbs(map.rho_of({2, 3, 4, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19}), 1e-7));
  CHECK(fit.warnings().at(0).ends_with("without neighbours: id '101'"));
  CHECK_THAT(fit.predict_missing().warnings.at(0), test::says("lag to be zero"));
}

TEST_CASE("Weights that link everything are named as the cause of an exact fit", "[areal]") {
  const paired_rows::Map map;
  const sf::Weights w{sf::band_neighbours({map.table, "x"}, 400.0), sf::Style::Row};
  CHECK_THROWS_WITH(map.fit(map.table, w), test::says("every unit"));
}
