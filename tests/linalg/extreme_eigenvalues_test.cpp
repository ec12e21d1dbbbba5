#include <cmath>
#include <numbers>
#include <string>

#include <spatialfit/linalg/detail/spectrum/extremes.hpp>
#include <spatialfit/linalg/detail/spectrum/full.hpp>

#include "linalg/sparse_graphs.hpp"
#include "support/test.hpp"

namespace test::graphs {

using sf::detail::Symmetry;

static void check_ends(const Sparse& a, Symmetry symmetry, double least, double greatest, double radius) {
  const auto check = [&](sf::detail::SpectrumEnd end, double expected) {
    CHECK(end.exact);
    CHECK_THAT(end.value, WithinAbs(expected, 1e-9 * radius));
  };
  check(sf::detail::least_real_part(a, symmetry), least);
  check(sf::detail::greatest_real_part(a, symmetry), greatest);
  check(sf::detail::spectral_radius(a, symmetry), radius);
}

static double cosine(double turns) { return std::cos(2.0 * std::numbers::pi * turns); }

TEST_CASE("extreme eigenvalues agree with the whole spectrum, at any scale", "[linalg][extremes]") {
  const std::string shape = GENERATE("plane", "random", "islands", "hubs", "cliques", "band", "complete", "empty");
  const Index n = GENERATE(1, 2, 3, 160);
  const Symmetry symmetry = GENERATE(Symmetry::Symmetric, Symmetry::General);
  CAPTURE(shape, n, symmetry);
  sf::RandomStream random{7};
  Sparse a = named(shape, n, random);
  if (shape == "random") a.coeffs() -= 0.6;
  if (symmetry == Symmetry::Symmetric) a = symmetrised(a);
  if (shape == "islands") a += tabulate(n, [](Index i, Index j) { return i + j == 1 ? 1.0 : 0.0; });
  const Eigen::ArrayXcd all = 1e-15 * sf::detail::general_eigenvalues(MatrixXd{a});
  check_ends(1e-15 * a, symmetry, all.real().minCoeff(), all.real().maxCoeff(), all.abs().maxCoeff());
}

TEST_CASE("extreme eigenvalues are found where plain iteration stalls or errs", "[linalg][extremes]") {
  const Index n = 2000;
  SECTION("a chain") {
    const double end = 2.0 * cosine(0.5 / (n + 1));
    check_ends(rook(1, n), GENERATE(Symmetry::Symmetric, Symmetry::General), -end, end, end);
  }
  SECTION("a grid") {
    const double end = 4.0 * cosine(0.5 / 71);
    check_ends(rook(70, 70), Symmetry::Symmetric, -end, end, end);
  }
  SECTION("a directed ring") {
    const Sparse ring = tabulate(n + 1, [](Index i, Index j) { return j == (i + 1) % (n + 1) ? 1.0 : 0.0; });
    check_ends(ring, Symmetry::General, -cosine(0.5 / (n + 1)), 1.0, 1.0);
  }
  SECTION("a directed chain, which is nilpotent") {
    check_ends(tabulate(n, [](Index i, Index j) { return j == i + 1 ? 1.0 : 0.0; }), Symmetry::General, 0.0, 0.0, 0.0);
  }
  SECTION("a complete graph, which has two distinct eigenvalues") {
    const Sparse complete = tabulate(200, [](Index i, Index j) { return i != j ? 1.0 : 0.0; });
    check_ends(complete, GENERATE(Symmetry::Symmetric, Symmetry::General), -1.0, 199.0, 199.0);
  }
}

TEST_CASE("where iteration fails, the answer is a bound and says so", "[linalg][extremes]") {
  // The eigenvalues are the 400 roots of -1/2, which all have the same modulus.
  const Sparse ring = tabulate(400, [](Index i, Index j) { return j != (i + 1) % 400 ? 0.0 : i == 0 ? -0.5 : 1.0; });
  const sf::detail::SpectrumEnd radius = sf::detail::spectral_radius(ring, Symmetry::General);
  CHECK_FALSE(radius.exact);
  CHECK(radius.value >= std::pow(0.5, 1.0 / 400));
}

}  // namespace test::graphs
