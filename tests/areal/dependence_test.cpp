#include <algorithm>
#include <cmath>
#include <vector>

#include <Eigen/Cholesky>

#include <spatialfit/areal/dependence.hpp>
#include <spatialfit/areal/residual_dependence.hpp>
#include <spatialfit/io/csv.hpp>
#include <spatialfit/io/gal.hpp>
#include <spatialfit/weights/grid.hpp>

#include "support/test.hpp"

namespace test::dependence {

/// Asymmetric, with unequal weights; unit 0 is an island.
static sf::Weights uneven_weights(Index n) {
  sf::RandomStream random{11};
  MatrixXd base = random.normal_matrix(n, n).cwiseMax(0.0);
  base.diagonal().setZero();
  base.row(0).setZero();
  return {base, sf::Style::Raw, sf::Islands::ZeroLag};
}

struct Columbus {
  sf::Table data = sf::read_csv(data_path("columbus.csv"));
  sf::Weights w{sf::read_gal(data_path("columbus.gal")), sf::Style::Row};
};

TEST_CASE_METHOD(Columbus, "the dependence tests give spdep's values for Columbus", "[areal][dependence]") {
  const sf::Design design{"CRIME ~ INC + HOVAL", data};
  CHECK_THAT(sf::moran_test(data, "CRIME", w).z, WithinRel(5.34271363941, 1e-10));
  CHECK_THAT(sf::moran_test(data, "CRIME", w, {.assumption = sf::Assumption::Normality}).z,
             WithinRel(5.38181026396, 1e-10));
  CHECK_THAT(sf::geary_test(data, "CRIME", w).z, WithinRel(4.56691863354, 1e-10));
  CHECK_THAT(sf::geary_test(data, "CRIME", w, {.assumption = sf::Assumption::Normality}).z,
             WithinRel(4.45416953914, 1e-10));
  CHECK_THAT(sf::residual_moran_test(design, w).p_value, WithinRel(0.00367012303462, 1e-9));
  CHECK_THAT(
      sf::residual_moran_test(design, w, {.alternative = sf::Alternative::Less}).to_table().numbers("p_value")[0],
      WithinRel(1 - 0.00367012303462, 1e-9));
  const VectorXd scores{{4.61112584434, 7.85567540711, 0.0335141070582, 3.27806366983, 7.88918951417}};
  CHECK(max_error(sf::score_tests(design, w).to_table().numbers("statistic"), scores) < 1e-10);
}

TEST_CASE("randomisation moments and permutation p-values match a count over all permutations", "[areal][dependence]") {
  const bool moran = GENERATE(true, false);
  const sf::Weights w = uneven_weights(6);
  const MatrixXd dense = w.matrix();
  const VectorXd y{{0.0, 0.0, 1.0, 1.0, 1.0, 4.5}};  // with many ties
  const auto statistic = [&](const VectorXd& x) {
    const VectorXd z = x.array() - x.mean();
    const MatrixXd gaps = z.replicate(1, 6) - z.transpose().replicate(6, 1);
    return (moran ? 6 * z.dot(dense * z) : 2.5 * dense.cwiseProduct(gaps.cwiseAbs2()).sum()) / dense.sum() /
           z.squaredNorm();
  };
  Eigen::ArrayXd all(720);
  std::vector<Index> order{0, 1, 2, 3, 4, 5};
  for (double& value : all) {
    value = statistic(y(order));
    std::next_permutation(order.begin(), order.end());
  }
  const sf::DependenceTest analytic = moran ? sf::moran_test(y, w) : sf::geary_test(y, w);
  CHECK_THAT(analytic.statistic, WithinAbs(all[0], 1e-14));
  CHECK_THAT(analytic.expected, WithinAbs(all.mean(), 1e-14));
  CHECK_THAT(analytic.variance, WithinAbs((all - all.mean()).square().mean(), 1e-14));

  const auto permuted = [&](sf::Alternative alternative, int count) {
    const Threads threads{count};
    const sf::PermutationOptions options{.permutations = 40'000, .alternative = alternative};
    return moran ? sf::moran_permutation_test(y, w, options) : sf::geary_permutation_test(y, w, options);
  };
  const Eigen::ArrayXd excess = (moran ? 1.0 : -1.0) * (all - all[0]);
  const sf::PermutationTest greater = permuted(sf::Alternative::Greater, 1);
  const sf::PermutationTest less = permuted(sf::Alternative::Less, 3);
  CHECK(greater.simulated == less.simulated);
  CHECK_THAT(greater.p_value, WithinAbs((excess > -1e-9).cast<double>().mean(), 0.01));  // four standard errors
  CHECK_THAT(less.p_value, WithinAbs((excess < 1e-9).cast<double>().mean(), 0.01));
  CHECK(greater.p_value + less.p_value > 1.012);  // at least 12 of the 720 are ties, and count in both tails
  CHECK(permuted(sf::Alternative::TwoSided, 1).p_value == std::min(1.0, 2 * std::min(greater.p_value, less.p_value)));
}

TEST_CASE("the residual tests match their dense formulas, in any units", "[areal][dependence]") {
  const Index k = GENERATE(1, 3);
  const double unit = GENERATE(1.0, 1e-8, 1e8);
  sf::RandomStream random{12};
  const sf::Weights weights = uneven_weights(30);
  const MatrixXd w = weights.matrix();
  const MatrixXd x = random.normal_matrix(30, k);
  const VectorXd y = random.normal_vector(30);
  const MatrixXd m = MatrixXd::Identity(30, 30) - x * (x.transpose() * x).llt().solve(x.transpose());
  const MatrixXd mw = m * w;
  const VectorXd e = m * y;
  MatrixXd rescaled = x;
  rescaled.col(0) /= unit;
  const sf::Design design{unit * y, rescaled};

  const sf::DependenceTest moran = sf::residual_moran_test(design, weights);
  const double scale = 30 / w.sum();
  const auto df = static_cast<double>(30 - k);
  const double traces = (mw * m * w.transpose()).trace() + (mw * mw).trace() + mw.trace() * mw.trace();
  CHECK_THAT(moran.statistic, WithinAbs(scale * e.dot(w * e) / e.dot(e), 1e-13));
  CHECK_THAT(moran.expected, WithinAbs(scale * mw.trace() / df, 1e-13));
  CHECK_THAT(moran.variance + moran.expected * moran.expected,
             WithinRel(scale * scale * traces / df / (df + 2), 1e-12));

  const double v = e.dot(e) / 30;
  const double t = (w * w).trace() + w.squaredNorm();
  const double j = (mw * (y - e)).squaredNorm() / v + t;
  const double de = e.dot(w * e) / v;
  const double dl = e.dot(w * y) / v;
  VectorXd scores{
      {de * de / t, dl * dl / j, std::pow(de - t * dl / j, 2) / (t * (1 - t / j)), std::pow(dl - de, 2) / (j - t), 0}};
  scores[4] = scores[1] + scores[2];
  CHECK(relative_error(sf::score_tests(design, weights).to_table().numbers("statistic"), scores) < 1e-11);
  CHECK_THAT(sf::geary_test(unit * (y.array() + 1e4), weights).z, WithinAbs(sf::geary_test(y, weights).z, 1e-10));
}

TEST_CASE_METHOD(Columbus, "the dependence tests match rows by id, and drop them on request", "[areal][dependence]") {
  const sf::Table shuffled = data.set_id("POLYID").select(sf::RandomStream{}.permutation(49));
  CHECK_THAT(sf::moran_test(shuffled, "CRIME", w).z, WithinRel(sf::moran_test(data, "CRIME", w).z, 1e-12));
  CHECK(sf::geary_permutation_test(shuffled, "CRIME", w).p_value == 0.001);
  CHECK_THAT(sf::score_tests({"CRIME ~ INC", shuffled}, w).lag.statistic,
             WithinRel(sf::score_tests({"CRIME ~ INC", data}, w).lag.statistic, 1e-12));

  const sf::Design whole{"CRIME ~ INC", data};
  VectorXd y = whole.response();
  y[20] = sf::detail::nan;
  const sf::Design gappy = whole.with_response(y);
  const std::vector<Index> rows = gappy.complete_rows();
  CHECK_THROWS_WITH(sf::residual_moran_test(gappy, w), says("missing"));
  CHECK_THROWS_WITH(sf::moran_test(y, w), says("missing") && says("20"));
  CHECK(sf::geary_test(y, w, {.missing = sf::Missing::Omit}).z == sf::geary_test(y(rows), w.subset(rows)).z);
  CHECK(sf::residual_moran_test(gappy, w, {.missing = sf::Missing::Omit}).z ==
        sf::residual_moran_test(whole.select(rows), w.subset(rows)).z);
}

TEST_CASE("degenerate dependence tests say why they have no answer", "[areal][dependence]") {
  const sf::Weights w{sf::grid_neighbours(3, 4), sf::Style::Row};
  const VectorXd y = sf::RandomStream{}.normal_vector(12);
  const VectorXd ones = VectorXd::Ones(12);
  const sf::Weights complete{MatrixXd{MatrixXd::Ones(12, 12) - MatrixXd::Identity(12, 12)}, sf::Style::Row};
  const sf::Weights empty{MatrixXd::Zero(12, 12), sf::Style::Raw, sf::Islands::ZeroLag};
  const MatrixXd lower = MatrixXd{w.matrix()}.triangularView<Eigen::Lower>();
  const sf::Weights skew{MatrixXd{lower - lower.transpose()}, sf::Style::Raw};
  CHECK_THROWS_WITH(sf::moran_test(0.1 * ones, w), says("constant"));
  CHECK_THROWS_WITH(sf::moran_test(y.head(11), w), says("11") && says("12"));
  CHECK_THROWS_WITH(sf::moran_test(y, empty), says("neighbour"));
  CHECK_THROWS_WITH(sf::moran_test(y, skew), says("sum to"));
  CHECK_THROWS_WITH(sf::moran_test(y, complete), says("no variance"));
  CHECK_THROWS_WITH(sf::geary_test(y, complete), says("no variance"));
  CHECK_THROWS_WITH(sf::residual_moran_test({y, ones}, complete), says("no variance"));
  CHECK_THROWS_WITH(sf::geary_test(y.head(3), w.subset({0, 1, 2})), says("at least 4"));
  CHECK_THROWS_WITH(sf::moran_permutation_test(y, w, {.permutations = 0}), says("permutations"));
  CHECK_THROWS_AS(sf::moran_permutation_test(y, w, {.progress = [](const sf::Progress&) { return false; }}),
                  sf::Cancelled);
  CHECK_THROWS_WITH(sf::score_tests({y, 3.0 * y}, w), says("perfectly"));
  CHECK_THROWS_WITH(sf::score_tests({y, MatrixXd::Ones(12, 2)}, w), says("collinear"));
  CHECK_THROWS_WITH(sf::score_tests({y, ones}, skew), says("no variance"));

  for (const MatrixXd& x : {MatrixXd{ones}, MatrixXd(12, 0)}) {
    const sf::ScoreTests tests = sf::score_tests({y, x}, w);
    CHECK_THAT(tests.lag.statistic, WithinRel(tests.error.statistic, 1e-12));
    CHECK(std::isnan(tests.joint.statistic));
    CHECK(tests.warnings.size() == 1);
  }
  CHECK_THAT(sf::residual_moran_test({y, ones}, w).z,
             WithinRel(sf::moran_test(y, w, {.assumption = sf::Assumption::Normality}).z, 1e-12));
}

}  // namespace test::dependence
