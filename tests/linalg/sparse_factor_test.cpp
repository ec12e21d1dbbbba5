#include <cmath>
#include <future>
#include <optional>
#include <string>
#include <tuple>

#include <Eigen/LU>
#include <Eigen/SparseCholesky>

#include <spatialfit/core/error.hpp>
#include <spatialfit/linalg/detail/sparse/factor.hpp>
#include <spatialfit/linalg/detail/sparse/multifrontal/front_tree.hpp>

#include "linalg/kernel_sets.hpp"
#include "linalg/sparse_graphs.hpp"
#include "support/test.hpp"

namespace test::graphs {

using sf::detail::log_determinant;
using sf::detail::SparseFactor;
using sf::detail::SparsePattern;
using sf::detail::Symmetry;

/// Everything that a factor gives, against Eigen's dense LU.
static void check_factor(const SparsePattern& pattern, const VectorXd& values, double tolerance) {
  const MatrixXd a = pattern.to_matrix(values);
  const Eigen::PartialPivLU<MatrixXd> lu{a};
  const MatrixXd inverse = lu.inverse();
  const std::optional<SparseFactor> factor = SparseFactor::compute(pattern, values);
  REQUIRE(factor);
  CHECK_THAT(factor->log_determinant(), WithinAbs(lu.matrixLU().diagonal().array().abs().log().sum(), 100 * tolerance));
  CHECK(log_determinant(pattern, values) == factor->log_determinant());
  for (const Index columns : {1, 11}) {
    const MatrixXd b = sf::RandomStream{}.normal_matrix(a.rows(), columns);
    CHECK(relative_error(factor->solve(b), inverse * b) < tolerance);
    CHECK(relative_error(factor->solve_transposed(b), inverse.transpose() * b) < tolerance);
  }
  const VectorXd selected = factor->selected_inverse();
  const MatrixXd mask = pattern.to_matrix(VectorXd::Ones(pattern.slot_count()));
  CHECK(relative_error(MatrixXd{pattern.to_matrix(selected)}, inverse.cwiseProduct(mask)) < tolerance);
  CHECK(relative_error(selected.head(a.rows()), inverse.diagonal()) < 100 * tolerance);
  CHECK_THAT(pattern.trace_of_product(selected, values), WithinRel(static_cast<double>(a.rows()), tolerance));
}

static VectorXd dominant(const SparsePattern& pattern, const Sparse& w) {
  return pattern.diagonal((w * VectorXd::Ones(w.rows())).array() + 0.1) - pattern.place(w);
}

TEST_CASE("sparse Cholesky and LU agree with dense LU on graphs of every shape", "[linalg][sparse][kernels]") {
  const test::UsingKernels set{GENERATE(from_range(test::kernel_sets()))};
  CAPTURE(sf::detail::kernels().lanes);
  const std::string shape = GENERATE("plane", "random", "islands", "hubs", "cliques", "band", "complete", "empty");
  const Index n = GENERATE(1, 2, 7, 45, 230);
  const Symmetry symmetry = GENERATE(Symmetry::Symmetric, Symmetry::General);
  CAPTURE(shape, n, symmetry);
  sf::RandomStream random{static_cast<std::uint64_t>(n)};
  Sparse w = named(shape, n, random);
  if (symmetry == Symmetry::Symmetric) w = symmetrised(w);
  const SparsePattern pattern{w, symmetry};
  CHECK(max_error(MatrixXd{pattern.to_matrix(pattern.place(w))}, MatrixXd{w}) == 0.0);
  check_factor(pattern, dominant(pattern, w), 1e-11);
}

TEST_CASE("sparse LU finds pivots when the diagonal gives none", "[linalg][sparse][kernels]") {
  const test::UsingKernels set{GENERATE(from_range(test::kernel_sets()))};
  CAPTURE(sf::detail::kernels().lanes);
  const std::string shape = GENERATE("plane", "random", "band", "complete");
  const double diagonal = GENERATE(1e-9, 0.05, 0.0);
  CAPTURE(shape, diagonal);
  sf::RandomStream random{3};
  const Index n = 200;
  const Sparse ring = tabulate(n, [](Index i, Index j) { return j == (i + 1) % n ? 1.0 : 0.0; });
  const Sparse w = named(shape, n, random) + ring;
  const SparsePattern pattern{w, Symmetry::General};
  check_factor(pattern, diagonal * pattern.identity() - pattern.place(w), 1e-8);
}

TEST_CASE("the half solves invert a square root and its transpose", "[linalg][sparse]") {
  sf::RandomStream random{4};
  const Sparse w = symmetrised(named("plane", 150, random));
  const SparsePattern pattern{w, Symmetry::Symmetric};
  const VectorXd values = dominant(pattern, w);
  const SparseFactor factor = SparseFactor::compute(pattern, values).value();
  const MatrixXd identity = MatrixXd::Identity(150, 150);
  const MatrixXd whitener = factor.half_solve(identity);
  CHECK(max_error(whitener * MatrixXd{pattern.to_matrix(values)} * whitener.transpose(), identity) < 1e-13);
  CHECK(max_error(factor.half_solve_transposed(identity), whitener.transpose()) < 1e-14);
}

TEST_CASE("a failed sparse factorisation is reported, whatever the cause", "[linalg][sparse][kernels]") {
  const test::UsingKernels set{GENERATE(from_range(test::kernel_sets()))};
  CAPTURE(sf::detail::kernels().lanes);
  const Sparse w = rook(12, 12);
  const SparsePattern symmetric{w, Symmetry::Symmetric};
  CHECK(log_determinant(symmetric, symmetric.identity() - 0.257 * symmetric.place(w)));  // the end is at 0.25748
  CHECK_FALSE(log_determinant(symmetric, symmetric.identity() - 0.258 * symmetric.place(w)));
  for (const SparsePattern& pattern : {symmetric, SparsePattern{w, Symmetry::General}}) {
    const VectorXd good = pattern.identity() - 0.1 * pattern.place(w);
    for (Index slot = 0; slot < pattern.slot_count(); slot += 13) {
      for (const double bad : {sf::detail::nan, sf::detail::infinity}) {
        VectorXd values = good;
        values[slot] = bad;
        CHECK_FALSE(SparseFactor::compute(pattern, values));
      }
    }
    VectorXd singular = pattern.identity();
    singular[30] = 0.0;
    CHECK_FALSE(log_determinant(pattern, singular));
  }
  CHECK_THROWS_WITH(symmetric.place(rook(9, 16)), says("outside the pattern"));
}

TEST_CASE("log-determinants of a large grid match its known spectrum, far below the least double", "[linalg][sparse]") {
  const Index side = 110;
  const Sparse w = rook(side, side);
  const SparsePattern pattern{w, GENERATE(Symmetry::Symmetric, Symmetry::General)};
  MatrixXd coefficients(2, 5);
  coefficients << 1, 1, 1e80, 1e-80, 1, -0.249, 0.2, 1e79, 1e-81, 1e-4;
  const VectorXd found = sf::detail::log_determinants(pattern, pattern.place(w), coefficients.row(1),
                                                      coefficients.row(0).replicate(w.rows(), 1));
  const Eigen::ArrayXd path = 2.0 * (Eigen::ArrayXd::LinSpaced(side, 1, side) * std::acos(-1.0) / (side + 1)).cos();
  for (Index j = 0; j < found.size(); ++j) {
    double expected = 0.0;
    for (const double value : path) expected += (coefficients(0, j) + coefficients(1, j) * (path + value)).log().sum();
    CHECK_THAT(found[j], WithinRel(expected, 1e-13) || WithinAbs(expected, 1e-11));
  }
  CHECK(pattern.factor_entries() < 50 * pattern.size() * (pattern.symmetry() == Symmetry::General ? 2 : 1));
}

TEST_CASE("matrices that share a pass get the log-determinants that they get alone", "[linalg][sparse][kernels]") {
  const test::UsingKernels set{GENERATE(from_range(test::kernel_sets()))};
  CAPTURE(sf::detail::kernels().lanes);
  const std::string shape = GENERATE("plane", "islands", "hubs", "band", "empty");
  const Index n = GENERATE(1, 120);
  CAPTURE(shape, n);
  sf::RandomStream random{7};
  const Sparse w = symmetrised(named(shape, n, random));
  const SparsePattern pattern{w, Symmetry::Symmetric};
  REQUIRE(pattern.flops() < 400.0 * static_cast<double>(n));
  MatrixXd terms(pattern.slot_count(), 2);
  terms << dominant(pattern, w), pattern.place(w);
  MatrixXd coefficients = random.uniform_vector(22).reshaped(2, 11);  // more than any vector holds
  coefficients.row(1).array() *= coefficients.row(0).array();
  MatrixXd diagonals = random.uniform_vector(11 * n).reshaped(n, 11);
  for (const auto& [column, scale] : {std::pair{2, 1e-100}, std::pair{3, 1e100}}) {
    coefficients.col(column) *= scale;
    diagonals.col(column) *= scale;
  }
  diagonals(n / 2, 4) = -1e3;
  diagonals(n / 2, 5) = sf::detail::nan;
  diagonals(n / 2, 9) = sf::detail::infinity;
  const VectorXd given = sf::detail::log_determinants(pattern, terms, coefficients, diagonals);
  const VectorXd unit = sf::detail::log_determinants(pattern, terms, coefficients);
  for (Index j = 0; j < 11; ++j) {
    const VectorXd values = terms * coefficients.col(j);
    const std::optional<double> alone = log_determinant(pattern, values + pattern.diagonal(diagonals.col(j)));
    CHECK(std::isnan(given[j]) == (j == 4 || j == 5 || j == 9));
    if (alone) CHECK_THAT(given[j], WithinRel(*alone, 1e-14) || WithinAbs(*alone, 1e-13));
    const double expected = log_determinant(pattern, values + pattern.identity()).value();
    CHECK_THAT(unit[j], WithinRel(expected, 1e-14) || WithinAbs(expected, 1e-13));
  }
}

TEST_CASE("sparse factors match Eigen's, with the same bits on any number of threads", "[linalg][sparse][kernels]") {
  const test::UsingKernels set{GENERATE(from_range(test::kernel_sets()))};
  CAPTURE(sf::detail::kernels().lanes);
  sf::RandomStream random{5};
  const Sparse w = GENERATE(true, false) ? rook(70, 90) : symmetrised(named("random", 900, random));
  const SparsePattern pattern{w, GENERATE(Symmetry::Symmetric, Symmetry::General)};
  const VectorXd values = dominant(pattern, w);
  const MatrixXd b = random.normal_matrix(w.rows(), 9);
  const auto results = [&](int count) {
    const Threads threads{count};
    const SparseFactor factor = SparseFactor::compute(SparsePattern{w, pattern.symmetry()}, values).value();
    return std::tuple{factor.log_determinant(), factor.solve(b), factor.selected_inverse()};
  };
  const auto serial = results(1);
  const Eigen::SimplicialLDLT<Sparse> eigen{pattern.to_matrix(values)};
  CHECK_THAT(std::get<0>(serial), WithinRel(eigen.vectorD().array().log().sum(), 1e-12));
  CHECK(relative_error(std::get<1>(serial), eigen.solve(b)) < 1e-12);
  CHECK_THAT(pattern.trace_of_product(std::get<2>(serial), values), WithinRel(static_cast<double>(w.rows()), 1e-12));
  for (const int count : {2, 5}) CHECK((results(count) == serial));
}

TEST_CASE("every route to an ordering keeps the factor sparse and right", "[linalg][sparse]") {
  const Index side = 190;
  const Index n = side * side;
  const Sparse grid = rook(side, side);
  const SparsePattern dissected{grid, Symmetry::Symmetric};
  const auto log_det = [](const SparsePattern& pattern, const Sparse& w) {
    return log_determinant(pattern, pattern.identity() - 0.2 * pattern.place(w)).value();
  };
  CHECK(dissected.flops() < 10 * std::pow(n, 1.5));

  // Stored zeros on some diagonals make it no lattice, and shuffling scatters it.
  const std::vector<Index> label = sf::RandomStream{6}.permutation(n);
  std::vector<Eigen::Triplet<double, Index>> links;
  for (Index j = 0; j < n; ++j) {
    for (Sparse::InnerIterator link{grid, j}; link; ++link) links.emplace_back(label[link.row()], label[j], 1.0);
    if (j % 7 == 0 && j % side > 0 && j > side) links.emplace_back(label[j], label[j - side - 1], 0.0);
  }
  Sparse scattered(n, n);
  scattered.setFromTriplets(links.begin(), links.end());
  const SparsePattern greedy{scattered, Symmetry::Symmetric};
  CHECK(greedy.flops() < 25 * std::pow(n, 1.5));
  CHECK_THAT(log_det(greedy, scattered), WithinRel(log_det(dissected, grid), 1e-13));

  // Two grids look like a lattice, but only one would be dissected.
  const Sparse half = rook(95, side);
  Sparse pair = grid;
  pair.prune([&](Index i, Index j, double /*value*/) { return (i < n / 2) == (j < n / 2); });
  const SparsePattern fallen_back{pair, Symmetry::Symmetric};
  CHECK(fallen_back.flops() < 15 * std::pow(n, 1.5));
  CHECK_THAT(log_det(fallen_back, pair), WithinRel(2 * log_det({half, Symmetry::Symmetric}, half), 1e-13));
}

TEST_CASE("hubs and islands add no fill", "[linalg][sparse]") {
  const Index n = 60'000;  // n * n is past 32 bits
  std::vector<Eigen::Triplet<double, Index>> links;
  for (Index i = 10; i < n / 2; ++i) links.emplace_back(i, i % 10, 0.01);
  Sparse w(n, n);
  w.setFromTriplets(links.begin(), links.end());
  const SparsePattern pattern{w, Symmetry::Symmetric};
  CHECK(pattern.factor_entries() < 2 * n);
  const double expected = 10 * std::log(1.0 - 2999 * 1e-4);
  CHECK_THAT(log_determinant(pattern, pattern.identity() + pattern.place(w)).value(), WithinAbs(expected, 1e-11));
}

TEST_CASE("one sparse factor serves many threads at once", "[linalg][sparse]") {
  const Sparse w = rook(30, 30);
  const SparsePattern pattern{w, Symmetry::General};
  const VectorXd values = dominant(pattern, w);
  const SparseFactor factor = SparseFactor::compute(pattern, values).value();
  const auto results = [&] {
    return std::tuple{log_determinant(pattern, values), factor.solve(values.head(900)), factor.selected_inverse()};
  };
  std::vector<std::future<decltype(results())>> futures(4);
  for (auto& future : futures) future = std::async(std::launch::async, results);
  for (auto& future : futures) CHECK((future.get() == results()));
}

TEST_CASE("a hopeless sparse factorisation is refused while it is planned", "[linalg][sparse]") {
  const sf::detail::FrontTree tree = *SparsePattern{rook(200, 200), Symmetry::Symmetric}.tree();
  std::vector<char> all_but_root(tree.fronts.size(), 1);
  all_but_root.back() = 0;
  CHECK_THROWS_WITH(sf::detail::merge_into_parents(tree, all_but_root), says("40000 x 40000") && says("fewer links"));
  CHECK_THROWS_AS(sf::detail::check_factor_fits(1e15), sf::LimitExceeded);
}

TEST_CASE("an empty sparse matrix has determinant 1", "[linalg][sparse]") {
  const SparsePattern pattern{Sparse{0, 0}, GENERATE(Symmetry::Symmetric, Symmetry::General)};
  const SparseFactor factor = SparseFactor::compute(pattern, pattern.identity()).value();
  CHECK(factor.log_determinant() == 0.0);
  CHECK(factor.selected_inverse().size() == 0);
}

}  // namespace test::graphs
