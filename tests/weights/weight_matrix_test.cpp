#include <cmath>
#include <numbers>
#include <string>
#include <vector>

#include <spatialfit/io/gal.hpp>
#include <spatialfit/weights/grid.hpp>
#include <spatialfit/weights/spectrum.hpp>
#include <spatialfit/weights/summary.hpp>

#include "support/links.hpp"

using test::base_of;
using test::max_error;
using test::says;

namespace styles {

const std::vector<sf::Style> all{sf::Style::Row,    sf::Style::Binary,  sf::Style::Raw,
                                 sf::Style::Global, sf::Style::UnitSum, sf::Style::VarianceStabilising,
                                 sf::Style::MinMax};

MatrixXd by_definition(const MatrixXd& b, sf::Style style) {
  const VectorXd sums = b.rowwise().sum();
  const auto linked = static_cast<double>((sums.array() != 0.0).count());
  const auto rows_over = [&](const VectorXd& by) -> MatrixXd { return b.array().colwise() / by.array().max(1e-300); };
  const MatrixXd v = rows_over(b.rowwise().norm());
  if (style == sf::Style::Row) return rows_over(sums);
  if (style == sf::Style::Binary) return (b.array() != 0.0).cast<double>();
  if (style == sf::Style::Global) return b * linked / b.sum();
  if (style == sf::Style::UnitSum) return b / b.sum();
  if (style == sf::Style::VarianceStabilising) return v * linked / v.sum();
  return style == sf::Style::Raw ? b : MatrixXd{b / std::min(sums.maxCoeff(), b.colwise().sum().maxCoeff())};
}

MatrixXd rebuilt(const sf::SymmetricForm& form) {
  const VectorXd root = form.diagonal.cwiseSqrt();
  return root.cwiseInverse().asDiagonal() * form.matrix.toDense() * root.asDiagonal();
}

}  // namespace styles

TEMPLATE_TEST_CASE("every style follows its definition in every storage", "[weights]", sf::Weights, sf::DenseWeights) {
  const sf::Style style = GENERATE(from_range(styles::all));
  const double unit = GENERATE(1e-8, 1.0, 1e8);
  CAPTURE(sf::to_string(style), unit);
  sf::RandomStream random{3};
  MatrixXd base = unit * test::random_links(12, false, random);
  base.row(4).setZero();
  const TestType w{base, style, sf::Islands::ZeroLag};
  const MatrixXd expected = styles::by_definition(base, style);
  CHECK(test::relative_error(MatrixXd{w.matrix()}, expected) < 1e-14);
  CHECK(test::relative_error(w.row_sums(), expected.rowwise().sum()) < 1e-14);
  CHECK(w.islands() == std::vector<Index>{4});
  CHECK(sf::parse_style(sf::to_string(style)) == w.style());

  const MatrixXd x = random.normal_matrix(12, 3);
  CHECK(test::relative_error(w.lag(x), expected.lazyProduct(x)) < 1e-14);
  CHECK(max_error(w.lag(x.col(1)), w.lag(x).col(1)) == 0.0);
  CHECK_THROWS_WITH(w.lag(x.topRows(11)), says("11") && says("12"));

  const std::vector<Index> rows{7, 0, 1, 2, 8, 11};
  CHECK(test::relative_error(MatrixXd{w.subset(rows).matrix()}, styles::by_definition(base(rows, rows), style)) <
        1e-14);
  const sf::Weights& sparse = w;  // converts, if w is dense
  CHECK(max_error(sf::DenseWeights{sparse}.matrix(), MatrixXd{w.matrix()}) == 0.0);
}

TEST_CASE("every style of a symmetric base has a symmetric form", "[weights]") {
  const sf::Style style = GENERATE(from_range(styles::all));
  sf::RandomStream random{4};
  MatrixXd base = test::random_links(15, true, random);
  base.row(3).setZero();
  base.col(3).setZero();
  const sf::Weights w{base, style, sf::Islands::ZeroLag};
  const MatrixXd matrix = w.matrix();
  CHECK(w.is_symmetric() == (style != sf::Style::Row && style != sf::Style::VarianceStabilising));
  CHECK(max_error(w.symmetric_form().matrix.toDense(), w.symmetric_form().matrix.toDense().transpose()) == 0.0);
  CHECK(test::relative_error(styles::rebuilt(w.symmetric_form()), matrix) < 1e-14);

  const sf::Weights standardised_elsewhere{matrix, sf::Style::Raw, sf::Islands::ZeroLag};
  CHECK(test::relative_error(styles::rebuilt(standardised_elsewhere.symmetric_form()), matrix) < 1e-14);
}

TEST_CASE("a one-way link of the size of rounding leaves the symmetric form", "[weights]") {
  sf::RandomStream random{5};
  MatrixXd base = test::random_links(15, true, random);
  base(0, 1) = 0.0;
  base(1, 0) = 1e-15;
  const sf::Weights w{base, GENERATE(sf::Style::Row, sf::Style::Raw)};
  CHECK(test::relative_error(styles::rebuilt(w.symmetric_form()), MatrixXd{w.matrix()}) < 1e-14);
}

TEST_CASE("an asymmetric W is never taken for a symmetric one", "[weights]") {
  sf::RandomStream random{5};
  MatrixXd base = test::random_links(15, true, random);
  SECTION("one value differs") { base(0, 1) *= 1.0 + 1e-8; }
  SECTION("one link is one-way") { base(0, 1) = 0.0; }
  SECTION("the row sums differ in sign") { base.row(0) *= -1.0, base.col(0) *= -1.0; }
  const sf::Weights w{base, sf::Style::Row};
  CHECK_FALSE(w.is_similar_to_symmetric());
  CHECK_THROWS_WITH(w.symmetric_form(), says("symmetric"));
}

TEST_CASE("islands are refused by name unless allowed, in subsets too", "[weights]") {
  const sf::Neighbours chain = sf::grid_neighbours(1, 4).with_ids({"a", "b", "c", "d"});
  CHECK_THROWS_WITH((sf::Weights{chain.subset({0, 1, 3}), sf::Style::Row}),
                    says("no neighbours") && says("'d'") && says("Islands::ZeroLag"));
  CHECK_THROWS_WITH(sf::Weights(sf::grid_neighbours(1, 4), sf::Style::Row).subset({0, 1, 3}), says("row 3"));
  const sf::Weights kept = sf::Weights{chain, sf::Style::Row, sf::Islands::ZeroLag}.subset({0, 1, 3});
  CHECK(max_error(kept.lag(Eigen::Vector3d{1, 2, 3}), Eigen::Vector3d{2, 1, 0}) == 0.0);
  const sf::WeightsSummary facts = sf::summary(kept);
  CHECK(facts.components == 2);
  CHECK(facts.island_ids == std::vector<std::string>{"d"});
  CHECK(facts.units_by_count == std::vector<Index>{1, 2});
  CHECK_THROWS_WITH(chain.subset({1, 1}), says("'b'") && says("repeated"));
  CHECK_THROWS_WITH(chain.subset({4}), says("no row 4"));
}

TEST_CASE("aligning to shuffled ids permutes rows and columns alike", "[weights]") {
  const sf::Weights w{sf::read_gal(test::data_path("columbus.gal")), sf::Style::Row};
  const std::vector<Index> order = sf::RandomStream{6}.permutation(w.size());
  std::vector<std::string> ids;
  ids.reserve(order.size());
  for (const Index row : order) ids.push_back(w.ids()[row]);
  CHECK(w.aligned_to(ids).ids() == ids);
  CHECK(max_error(w.aligned_to(ids).matrix().toDense(), w.matrix().toDense()(order, order)) == 0.0);

  const std::string last = ids.back();
  ids.back() = "77";
  CHECK_THROWS_WITH(w.aligned_to(ids), says("'77'") && says("unknown"));
  ids.back() = ids.front();
  CHECK_THROWS_WITH(w.aligned_to(ids), says("'" + ids.front() + "'") && says("repeated"));
  ids.pop_back();
  CHECK_THROWS_WITH(w.aligned_to(ids), says("48") && says("49") && says("'" + last + "'"));
  CHECK_THROWS_WITH(sf::grid_neighbours(1, 2).aligned_to({"1", "2"}), says("no ids"));
}

TEST_CASE("ids match across spellings, but distinct ids never merge", "[weights]") {
  const sf::Neighbours units = sf::grid_neighbours(1, 8).with_ids(
      {"01001", "37009.000", "1e+05", "101.10", "7", "007", "90071992547409931", "1E5"});
  CHECK(units.rows_of({"1001", "37009", "100000", "101.1", "007", "7", "1E5"}) ==
        std::vector<Index>{0, 1, 2, 3, 5, 4, 7});
  CHECK_THROWS_WITH(units.rows_of({"07"}), says("unknown"));
  CHECK_THROWS_WITH(units.rows_of({"90071992547409932"}), says("unknown"));
  CHECK_THROWS_WITH(units.rows_of({"1001", "01001"}), says("repeated"));
  CHECK_THROWS_WITH(sf::grid_neighbours(1, 2).with_ids({"a", "a"}), says("'a'") && says("repeated"));
  CHECK_THROWS_WITH(sf::grid_neighbours(1, 2).with_ids({"a", ""}), says("missing"));
}

TEST_CASE("a caller's own links are checked", "[weights]") {
  const MatrixXd expected{{0, 2, -1}, {0, 0, 0.5}, {3, 0, 0}};
  CHECK(base_of(sf::Neighbours{3, {{2, 0, 3}, {0, 2, -1}, {1, 2, 0.5}, {1, 0, 0}, {0, 1, 2}}}) == expected);
  CHECK(base_of(sf::Neighbours::from_lists({{2, 1}, {2}, {0}}, {{-1, 2}, {0.5}, {3}})) == expected);
  CHECK(base_of(sf::Neighbours{Eigen::SparseMatrix<double>{expected.sparseView()}}) == expected);

  CHECK_THROWS_WITH((sf::Neighbours{2, {{0, 1}, {0, 1}}}), says("repeated"));
  CHECK_THROWS_WITH((sf::Neighbours{2, {{0, 2}}}), says("to row 2"));
  CHECK_THROWS_WITH((sf::Neighbours{2, {{-1, 0}}}), says("no row -1"));
  CHECK_THROWS_WITH((sf::Neighbours{2, {{0, 1, std::nan("")}}}), says("finite"));
  CHECK_THROWS_WITH(sf::Neighbours{MatrixXd::Ones(2, 3)}, says("square"));
  CHECK_THROWS_WITH(sf::Neighbours::from_lists({{1}, {0}}, {{1, 2}, {1}}), says("2 values"));

  CHECK_THROWS_WITH(sf::Neighbours{MatrixXd::Ones(2, 2)}, says("itself") && says("SelfLinks::Drop"));
  CHECK_FALSE(sf::Neighbours(MatrixXd::Ones(2, 2), sf::SelfLinks::Drop).has_self_links());
  CHECK(sf::Neighbours(MatrixXd::Ones(2, 2), sf::SelfLinks::Keep).has_self_links());
}

TEST_CASE("degenerate weights give an answer or a reason", "[weights]") {
  CHECK_THROWS_WITH(sf::Weights(sf::Neighbours::from_lists({}), sf::Style::Row), says("at least 1"));
  for (const sf::Style style : styles::all) {
    const sf::Weights empty{MatrixXd::Zero(3, 3), style, sf::Islands::ZeroLag};
    CHECK(empty.lag(VectorXd::Ones(3)).isZero(0.0));
    CHECK(sf::feasible_interval(empty) == sf::Interval{-INFINITY, INFINITY});
    CHECK(sf::summary(empty).components == 3);
  }
  const MatrixXd cancelling{{0, 0.1, 0.2, -0.3}, {1, 0, 0, 0}, {1, 0, 0, 0}, {1, 0, 0, 0}};
  CHECK_THROWS_WITH(sf::Weights(cancelling, sf::Style::Row), says("row 0") && says("Style::Raw"));
  CHECK_THROWS_WITH(sf::parse_style("rows"), says("'rows'") && says("minmax"));

  const sf::Weights large{sf::grid_neighbours(1, 50'000), sf::Style::Row};
  CHECK_THROWS_AS(sf::DenseWeights{large}, sf::LimitExceeded);
  CHECK_THROWS_AS(sf::eigenvalues(large), sf::LimitExceeded);
  CHECK_THROWS_AS(sf::grid_neighbours(4'000'000'000, 4'000'000'000), sf::LimitExceeded);
}

TEST_CASE("eigenvalues match known spectra", "[weights]") {
  constexpr Index n = 30;
  const Eigen::ArrayXd angles = Eigen::ArrayXd::LinSpaced(n, 0.0, n - 1.0) * 2.0 * std::numbers::pi / n;
  VectorXd cosines = angles.cos();
  std::sort(cosines.begin(), cosines.end());
  const Eigen::VectorXcd ring = sf::eigenvalues({sf::grid_neighbours(1, n, {.torus = true}), sf::Style::Row});
  CHECK(max_error(ring.real(), cosines) < 1e-14);
  CHECK(ring.imag().isZero(0.0));

  std::vector<sf::Link> links;
  for (Index i = 0; i < n; ++i) links.push_back({i, (i + 1) % n});
  const Eigen::VectorXcd directed = sf::eigenvalues({sf::Neighbours{n, links}, sf::Style::Raw});
  CHECK(max_error(directed.real(), cosines) < 1e-13);
  CHECK(max_error(directed.cwiseAbs(), VectorXd::Ones(n)) < 1e-13);

  const sf::Weights complete{sf::Neighbours{MatrixXd::Ones(n, n), sf::SelfLinks::Drop}, sf::Style::Row};
  CHECK_THAT(sf::feasible_interval(complete).lower, WithinRel(1.0 - n, 1e-12));

  sf::RandomStream random{7};
  const MatrixXd upper = test::random_links(n, false, random).triangularView<Eigen::Upper>();
  const std::vector<Index> order = random.permutation(n);
  const sf::Weights nilpotent{upper(order, order), sf::Style::Raw, sf::Islands::ZeroLag};
  CHECK(sf::eigenvalues(nilpotent).isZero(0.0));
  CHECK(sf::feasible_interval(nilpotent) == sf::Interval{-INFINITY, INFINITY});
}

TEST_CASE("the Columbus weights have the summary that spdep gives", "[weights]") {
  const sf::Weights w{sf::read_gal(test::data_path("columbus.gal")), sf::Style::Row};
  const sf::WeightsSummary facts = sf::summary(w);  // spweights.constants and eigenw, spdep 1.2-7
  CHECK(facts.links == 230);
  CHECK(facts.min_neighbours == 2);
  CHECK(facts.max_neighbours == 10);
  CHECK((facts.base_symmetric && facts.similar_to_symmetric && !facts.symmetric));
  CHECK_THAT(facts.sums.s0, WithinRel(49.0, 1e-14));
  CHECK_THAT(facts.sums.s1, WithinRel(23.48488851096, 1e-11));
  CHECK_THAT(facts.to_table().numbers("s2")[0], WithinRel(204.668707483, 1e-11));
  CHECK_THAT(sf::feasible_interval(w).lower, WithinRel(-1.533849140256, 1e-11));
  CHECK_THAT(sf::feasible_interval(w).upper, WithinRel(1.0, 1e-12));
}
