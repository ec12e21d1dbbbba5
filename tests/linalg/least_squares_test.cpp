#include <string>
#include <vector>

#include <spatialfit/core/random.hpp>
#include <spatialfit/linalg/detail/dense/column_space.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>

#include "support/test.hpp"

namespace least_squares_test {

using namespace sf::detail;
using test::max_error;

TEST_CASE("rows, cross-products and a column space give the same least squares", "[linalg]") {
  const Index k = GENERATE(0, 1, 4);
  const MatrixXd both = sf::RandomStream{}.normal_matrix(5000, k + 1);
  const MatrixXd x = both.leftCols(k);
  const VectorXd y = both.col(k);
  const LeastSquares direct = least_squares(x, y);
  const LeastSquares crossed = LeastSquares::from_cross_products(gram(both)).value();
  CHECK((crossed.coefficients - direct.coefficients).norm() < 1e-13);
  CHECK((crossed.r - direct.r).norm() < 1e-11);
  CHECK_THAT(crossed.sse, WithinRel(direct.sse, 1e-13));
  CHECK_THAT(crossed.log_det(), WithinAbs(direct.log_det(), 1e-12));
  CHECK((multiply(crossed.unscaled_covariance(), gram(x)) - MatrixXd::Identity(k, k)).norm() < 1e-13);

  const ColumnSpace space{x};
  CHECK(max_error(space.residual(y), multiply_vector(both, direct.residual_weights())) < 1e-13);
  CHECK(max_error(space.extension(y), qr_triangle(both).col(k)) < 1e-11);
  CHECK_FALSE(LeastSquares::from_cross_products(MatrixXd::Ones(3, 3)));
}

TEST_CASE("a column space is orthonormal for nearly collinear columns, and names dependent ones", "[linalg]") {
  MatrixXd x = sf::RandomStream{}.normal_matrix(300, 4);
  x.col(0).setOnes();
  x.col(1).array() += 1e6;
  x.col(3) = x.col(0) - 2 * x.col(2);
  const ColumnSpace space{x};
  CHECK(space.rank() == 3);
  CHECK(space.rank(2) == 1);
  CHECK(max_error(gram(space.basis().leftCols(3)), MatrixXd::Identity(3, 3)) < 1e-14);
  CHECK_NOTHROW(space.require_full_rank("f", std::vector<std::string>{"a", "b", "c"}));
  CHECK_THROWS_WITH(space.require_full_rank("f", std::vector<std::string>{"a", "b", "c", "d"}), test::says("'d' is"));
}

TEST_CASE("a perfect fit is told from small noise, in any units", "[linalg]") {
  constexpr Index n = 300'000;
  const ColumnSpace space{MatrixXd::Ones(n, 1)};
  const VectorXd noise = sf::RandomStream{}.normal_vector(n);
  for (const double unit : {1e-200, 0.1, 1e200}) {
    const VectorXd flat = VectorXd::Constant(n, unit);
    CHECK(is_perfect_fit(stable_norm(space.residual(flat)), stable_norm(flat)));
    CHECK_FALSE(is_perfect_fit(stable_norm(space.residual(flat + 1e-11 * unit * noise)), stable_norm(flat)));
  }
  const VectorXd flat = VectorXd::Constant(n, 0.1);
  CHECK(is_perfect_fit(space.extension(flat)(1, 0), flat.norm()));
}

}  // namespace least_squares_test
