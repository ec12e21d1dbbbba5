#include <Eigen/Cholesky>
#include <Eigen/LU>

#include <spatialfit/core/error.hpp>
#include <spatialfit/core/random.hpp>
#include <spatialfit/linalg/detail/dense/cholesky.hpp>
#include <spatialfit/linalg/detail/dense/least_squares.hpp>
#include <spatialfit/linalg/detail/spectrum/full.hpp>

#include "linalg/kernel_sets.hpp"
#include "support/test.hpp"

namespace dense_test {

using namespace sf::detail;
using test::max_error;

MatrixXd oriented(const MatrixXd& a, Op op) { return op == Op::Plain ? a : MatrixXd{a.transpose()}; }

MatrixXd random_covariance(Index n) {
  return gram(sf::RandomStream{5}.normal_matrix(n, n)) / static_cast<double>(n) + MatrixXd::Identity(n, n);
}

TEST_CASE("products agree with Eigen's in every orientation, and touch nothing else", "[linalg][kernels]") {
  const test::UsingKernels set{GENERATE(from_range(test::kernel_sets()))};
  CAPTURE(sf::detail::kernels().lanes);
  const auto [m, n, k] = GENERATE(table<Index, Index, Index>(
      {{0, 3, 2}, {3, 2, 0}, {1, 1, 1}, {7, 1, 5}, {1, 9, 4}, {25, 9, 3}, {9, 50, 30}, {230, 201, 300}, {2, 2100, 3}}));
  const Op op_a = GENERATE(Op::Plain, Op::Transposed);
  const Op op_b = GENERATE(Op::Plain, Op::Transposed);
  sf::RandomStream random;
  const MatrixXd a = random.normal_matrix(m, k);
  const MatrixXd b = random.normal_matrix(k, n);
  const MatrixXd product = -0.5 * a * b;
  MatrixXd c = random.normal_matrix(m + 2, n + 2);
  MatrixXd expected = c;
  const MatrixXd stored_a = oriented(a, op_a);
  const MatrixXd stored_b = oriented(b, op_b);
  const MatrixView left = op_a == Op::Plain ? view(stored_a) : view(stored_a).transposed();
  const MatrixView right = op_b == Op::Plain ? view(stored_b) : view(stored_b).transposed();

  add_product(c.block(1, 1, m, n), -0.5, left, right);
  expected.block(1, 1, m, n) += product;
  CHECK(max_error(c, expected) < 1e-12);

  add_product_lower(c.block(1, 1, m, n), -0.5, left, right);
  expected.block(1, 1, m, n) += MatrixXd{product.triangularView<Eigen::Lower>()};
  CHECK(max_error(c, expected) < 1e-12);
}

TEST_CASE("triangular solves satisfy their equation", "[linalg][kernels]") {
  const test::UsingKernels set{GENERATE(from_range(test::kernel_sets()))};
  CAPTURE(sf::detail::kernels().lanes);
  const Index n = GENERATE(1, 5, 33, 130);
  const Index count = GENERATE(1, 3, 70);
  const Triangle triangle = GENERATE(Triangle::Lower, Triangle::UnitLower, Triangle::Upper);
  const Op op = GENERATE(Op::Plain, Op::Transposed);
  const MatrixXd stored = random_covariance(n);
  MatrixXd t = stored.triangularView<Eigen::Lower>();
  if (triangle == Triangle::UnitLower) t.diagonal().setOnes();
  if (triangle == Triangle::Upper) t.transposeInPlace();
  const MatrixXd b = sf::RandomStream{}.normal_matrix(n, count);

  MatrixXd x = b;
  solve_left(stored, triangle, op, x);
  CHECK(max_error(oriented(t, op) * x, b) < 1e-13);
  x = b.transpose();
  solve_right(stored, triangle, op, x);
  CHECK(max_error(x * oriented(t, op), b.transpose()) < 1e-13);
}

TEST_CASE("dense Cholesky reproduces the matrix, its inverse and its determinant", "[linalg][kernels]") {
  const test::UsingKernels set{GENERATE(from_range(test::kernel_sets()))};
  CAPTURE(sf::detail::kernels().lanes);
  const Index n = GENERATE(1, 24, 25, 150);
  const MatrixXd identity = MatrixXd::Identity(n, n);
  const MatrixXd a = random_covariance(n);
  MatrixXd factor = a;
  REQUIRE(cholesky_in_place(factor) == n);
  const MatrixXd lower = factor.triangularView<Eigen::Lower>();
  CHECK(max_error(multiply_transposed(lower, lower), a) < 1e-13);
  CHECK_THAT(cholesky_log_det(factor), WithinAbs(std::log(a.determinant()), 1e-11));
  cholesky_invert(factor);
  CHECK(max_error(factor * a, identity) < 1e-13);
}

TEST_CASE("dense factorisations report indefinite, singular and NaN input", "[linalg][kernels]") {
  const test::UsingKernels set{GENERATE(from_range(test::kernel_sets()))};
  CAPTURE(sf::detail::kernels().lanes);
  MatrixXd a = random_covariance(60);
  a(40, 3) = GENERATE(50.0, sf::detail::nan);
  CHECK(cholesky_in_place(a) == 40);
  const VectorXd v = VectorXd::LinSpaced(2, 0.1, 0.3);
  CHECK_FALSE(positive_definite_inverse(multiply_transposed(v, v)));
  CHECK(positive_definite_inverse(MatrixXd{Eigen::Vector2d{1e-30, 1e30}.asDiagonal()}));
}

TEST_CASE("dense results do not depend on the number of threads", "[linalg][kernels]") {
  const test::UsingKernels set{GENERATE(from_range(test::kernel_sets()))};
  CAPTURE(sf::detail::kernels().lanes);
  const auto inverse_on = [](int count) {
    const test::Threads threads{count};
    return positive_definite_inverse(random_covariance(450)).value();
  };
  CHECK(inverse_on(1) == inverse_on(3));
}

TEST_CASE("least squares leaves residuals orthogonal to the columns, in any units", "[linalg]") {
  const Index n = GENERATE(5, 300, 40'000);
  sf::RandomStream random;
  const Eigen::Vector3d units{1e-8, 1, 1e8};
  const MatrixXd x = random.normal_matrix(n, 3);
  const VectorXd y = random.normal_vector(n);
  const LeastSquares fit = least_squares(x * units.asDiagonal(), y);
  const VectorXd residuals = y - x * fit.coefficients.cwiseProduct(units);
  CHECK_FALSE(first_dependent_column(fit.r));
  CHECK((x.transpose() * residuals).norm() < 1e-10);
  CHECK_THAT(fit.sse, WithinRel(residuals.squaredNorm(), 1e-12));
  const MatrixXd covariance = units.asDiagonal() * fit.unscaled_covariance() * units.asDiagonal();
  CHECK(max_error(covariance * gram(x), MatrixXd::Identity(3, 3)) < 1e-12);
}

TEST_CASE("the first collinear column is named with those it depends on", "[linalg]") {
  MatrixXd x = sf::RandomStream{}.normal_matrix(30, 5);
  x.col(3) = 1e-9 * (x.col(0) - 2 * x.col(2));
  const std::vector<std::string> names{"a", "b", "c", "d", "e"};
  CHECK_THROWS_WITH(check_full_rank("f", qr_triangle(x), names),
                    test::says("'d' is a linear combination of 'a', 'c';"));
  CHECK(max_error(gram(qr_triangle(x)), gram(x)) < 1e-12);
  CHECK(first_dependent_column(qr_triangle(x.topRows(2))) == 2);
}

TEST_CASE("dense spectra satisfy their definition", "[linalg]") {
  const MatrixXd a = random_covariance(12);
  const SymmetricEigen eigen = symmetric_eigen(a);
  CHECK(max_error(multiply(a, eigen.vectors), eigen.vectors * eigen.values.asDiagonal()) < 1e-13);
  CHECK(max_error(symmetric_eigenvalues(a), eigen.values) < 1e-13);

  const Index n = GENERATE(2, 3, 4, 8, 31);  // a directed ring has the n-th roots of unity
  MatrixXd ring = MatrixXd::Zero(n, n);
  for (Index i = 0; i < n; ++i) ring(i, (i + 1) % n) = 1;
  const Eigen::VectorXcd roots = general_eigenvalues(ring);
  CHECK(std::abs(roots.sum()) < 1e-13);
  for (const std::complex<double> root : roots) CHECK(std::abs(std::pow(root, static_cast<double>(n)) - 1.0) < 1e-12);
}

TEST_CASE("dense spectra are right for repeated, defective, reducible and badly scaled matrices", "[linalg]") {
  const Index n = GENERATE(1, 2, 3, 4, 9, 60);
  const double density = GENERATE(0.0, 0.05, 0.3, 1.0);
  const double scale = GENERATE(1.0, 1e-200, 1e200);
  CAPTURE(n, density, scale);
  sf::RandomStream random{static_cast<std::uint64_t>(n)};
  for (int repeat = 0; repeat < 5; ++repeat) {
    const MatrixXd links = (random.uniform_vector(n * n).array() < density).cast<double>().reshaped(n, n);
    const MatrixXd symmetric = links + links.transpose();
    const SymmetricEigen eigen = symmetric_eigen(scale * MatrixXd{symmetric.triangularView<Eigen::Lower>()});
    const VectorXd values = eigen.values / scale;
    CHECK(std::is_sorted(values.begin(), values.end()));
    CHECK(max_error(symmetric * eigen.vectors, eigen.vectors * values.asDiagonal()) < 1e-12);
    CHECK(max_error(gram(eigen.vectors), MatrixXd::Identity(n, n)) < 1e-13);

    // A defective eigenvalue is ill-conditioned, but the characteristic polynomial is not.
    const Eigen::ArrayXcd roots = general_eigenvalues(scale * links).array() * (1.0 / scale);
    for (const double rho : {-0.9, 0.4, 0.9}) {
      const double step = rho / std::max(1.0, links.rowwise().sum().maxCoeff());
      const double expected = (MatrixXd::Identity(n, n) - step * links).determinant();
      CHECK(std::abs((1.0 - step * roots).prod() - expected) < 1e-12 * std::abs(expected));
    }
  }
  CHECK_THROWS_AS(general_eigenvalues(MatrixXd::Constant(n, n, sf::detail::nan)), sf::NumericalError);
}

}  // namespace dense_test
