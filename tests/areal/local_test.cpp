// Local statistics against a count over all permutations.
#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include <spatialfit/areal/local_statistics.hpp>
#include <spatialfit/weights/grid.hpp>

#include "support/test.hpp"

namespace local_test {

using Statistic = sf::LocalStatistics (*)(sf::VectorRef, const sf::Weights&, const sf::LocalOptions&);

/// Six units with links of unequal value. The last is an island.
static sf::Weights lumpy() {
  const std::vector<sf::Link> links{{0, 1, 1}, {0, 2, 3}, {1, 0, 1}, {2, 0, 1}, {2, 3, 1},
                                    {2, 5, 1}, {3, 4, 2}, {3, 1, 2}, {4, 5, 1}};
  return {sf::Neighbours{6, links}, sf::Style::Row, sf::Islands::ZeroLag};
}

TEST_CASE("Local moments and permutation tails match a count over all permutations", "[local]") {
  const sf::Weights w = lumpy();
  const std::vector<double> values{7, 1, 1, 4, 2, 9};  // Two are tied, and one is the mean.
  const VectorXd y = VectorXd::Map(values.data(), 6);
  const std::vector<Statistic> statistics{sf::local_moran, sf::getis_ord, sf::getis_ord_star};
  for (std::size_t kind = 0; kind < statistics.size(); ++kind) {
    const sf::LocalStatistics observed =
        statistics[kind](y, w, {.permutations = 20'000, .alternative = sf::Alternative::Less});
    const sf::LocalStatistics total = statistics[kind](y, w, {.permutations = 0, .conditional = false});
    // The columns sum the statistic, its square, and whether it is at most the observed one.
    MatrixXd kept = MatrixXd::Zero(6, 3), all = kept;
    std::vector<Index> order{0, 1, 2, 3, 4, 5};
    do {
      VectorXd shuffled(6);
      for (Index i = 0; i < 6; ++i) shuffled[i] = y[order[i]];
      const VectorXd s = statistics[kind](shuffled, w, {.permutations = 0}).statistic;
      for (Index i = 0; i < 6; ++i) {
        const std::vector<double> terms{s[i], s[i] * s[i], s[i] <= observed.statistic[i] + 1e-12 ? 1.0 : 0.0};
        for (Index j = 0; j < 3; ++j) {
          all(i, j) += terms[j] / 720;
          if (order[i] == i) kept(i, j) += terms[j] / 120;
        }
      }
    } while (std::next_permutation(order.begin(), order.end()));

    const auto has_moments = [](const sf::LocalStatistics& local, const MatrixXd& sums, Index i) {
      return std::abs(local.expected[i] - sums(i, 0)) +
                 std::abs(local.variance[i] + std::pow(sums(i, 0), 2) - sums(i, 1)) <
             1e-12;
    };
    for (Index i = 0; i < 5; ++i) {
      CAPTURE(kind, i);
      CHECK(has_moments(observed, kind == 2 ? all : kept, i));
      CHECK(has_moments(total, kind == 1 ? kept : all, i));
      CHECK_THAT(observed.p_value[i], WithinAbs(kept(i, 2), 0.015));  // That is over four standard errors.
    }
    CHECK(std::isnan(observed.p_value[5]));
    CHECK(observed.clusters()[5] == sf::Cluster::Island);
  }
  const sf::LocalStatistics moran = sf::local_moran(0.1 * y, w);
  CHECK(moran.quadrants[0] == sf::Cluster::HighLow);
  CHECK(moran.quadrants[3] == sf::Cluster::LowLow);
  CHECK(std::isnan(moran.z[3]));
}

TEST_CASE("Local p-values are uniform without dependence, whatever the threads", "[local]") {
  const sf::Weights w{sf::grid_neighbours(40, 40), sf::Style::Row};
  const VectorXd y = sf::RandomStream{5}.normal_vector(w.size());
  const auto on_threads = [&](int count) {
    const test::Threads threads{count};
    return sf::local_moran(y, w, {.permutations = 199});
  };
  const sf::LocalStatistics local = on_threads(1);
  CHECK(local.p_value == on_threads(3).p_value);
  CHECK(local.p_value != sf::local_moran(y, w, {.permutations = 199, .seed = 2}).p_value);
  const auto significant = [&](sf::Adjustment adjustment) {
    const std::vector<sf::Cluster> classes = local.clusters({.adjustment = adjustment});
    return w.size() - std::count(classes.begin(), classes.end(), sf::Cluster::NotSignificant);
  };
  CHECK(std::abs(significant(sf::Adjustment::None) - 80) < 35);  // That is over three standard errors.
  CHECK(significant(sf::Adjustment::FalseDiscovery) == 0);
  CHECK_THAT(local.statistic.mean(), WithinAbs(sf::moran_test(y, w).statistic, 1e-14));
}

TEST_CASE("Local statistics keep the rows of the data, and refuse what has no answer", "[local]") {
  const sf::Weights w{lumpy().neighbours().with_ids({"a", "b", "c", "d", "e", "f"}), sf::Style::Row,
                      sf::Islands::ZeroLag};
  sf::Table table;
  table.add("key", std::vector<std::string>{"f", "e", "d", "c", "b", "a"}).set_id("key");
  table.add("v", std::vector<double>{9, std::nan(""), 4, 1, 1, 7});
  const sf::LocalStatistics padded = sf::local_moran(table, "v", w, {.missing = sf::Missing::Exclude});
  const sf::LocalStatistics omitted = sf::local_moran(table, "v", w, {.missing = sf::Missing::Omit});
  const std::vector<double> present{7, 1, 1, 4, 9};
  const VectorXd direct = sf::local_moran(VectorXd::Map(present.data(), 5), w.subset({0, 1, 2, 3, 5})).statistic;
  CHECK_THAT(padded.statistic[5], WithinRel(direct[0], 1e-13));
  CHECK(padded.to_table().labels("cluster")[1] == "Missing");
  CHECK(omitted.rows == std::vector<Index>{0, 2, 3, 4, 5});
  CHECK(omitted.to_table().labels("id")[1] == "d");
  CHECK_THROWS_WITH(sf::local_moran(table, "v", w), test::says("v is missing"));
  CHECK_THROWS_WITH(sf::getis_ord(VectorXd::Ones(6), w), test::says("constant"));
  CHECK(sf::getis_ord(VectorXd::LinSpaced(6, -1, 4), w).warnings.size() == 1);
}

TEST_CASE("Adjusted p-values follow their definitions, and pass over NaN", "[local]") {
  const std::vector<double> given{0.04, 0.01, std::nan(""), 0.03, 0.6};
  const VectorXd p = VectorXd::Map(given.data(), 5);
  const VectorXd adjusted = sf::adjust_p_values(p);
  CHECK_THAT(adjusted[1], WithinRel(0.04, 1e-14));
  CHECK_THAT(adjusted[3], WithinRel(0.16 / 3, 1e-14));
  CHECK(adjusted[0] == adjusted[3]);
  CHECK(std::isnan(adjusted[2]));
  CHECK(adjusted[4] == 0.6);
  CHECK(sf::adjust_p_values(p, sf::Adjustment::Bonferroni)[3] == 0.12);
  CHECK(sf::adjust_p_values(p, sf::Adjustment::Bonferroni)[4] == 1.0);
  CHECK_THROWS_WITH(sf::adjust_p_values(2 * p), test::says("p-value"));
}

}  // namespace local_test
