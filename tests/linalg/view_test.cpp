#include <vector>

#include <spatialfit/core/random.hpp>
#include <spatialfit/linalg/detail/dense/products.hpp>
#include <spatialfit/linalg/detail/sparse/algebra.hpp>

#include "support/test.hpp"

namespace view_test {

using namespace sf::detail;
using test::max_error;

TEST_CASE("a part of a view holds the entries of Eigen's block", "[linalg]") {
  const MatrixXd a = sf::RandomStream{}.normal_matrix(7, 5);
  const MatrixView whole = view(a);
  CHECK(max_error(whole.block(1, 2, 4, 3).transposed(), a.block(1, 2, 4, 3).transpose()) == 0);
  CHECK(max_error(whole.top_rows(3).right_cols(2), a.topRightCorner(3, 2)) == 0);
  CHECK(max_error(whole.bottom_rows(3).left_cols(2), a.bottomLeftCorner(3, 2)) == 0);
  CHECK(max_error(whole.leading(2), a.topLeftCorner(2, 2)) == 0);
  CHECK(max_error(whole.trailing(4).diagonal().copy(), a.bottomRightCorner(4, 4).diagonal()) == 0);
  CHECK(max_error(whole.row(6).tail(3).copy(), a.row(6).tail(3).transpose()) == 0);
  CHECK(max_error(view(a.transpose()).copy(), a.transpose()) == 0);
  const std::vector<Index> rows{6, 0, 6};
  CHECK(max_error(whole.gather_rows(rows), a(rows, Eigen::seqN(0, 5))) == 0);
  CHECK(whole.middle_rows(7, 0).size() == 0);
}

TEST_CASE("arithmetic on views agrees with Eigen's, whatever their steps", "[linalg]") {
  const Index n = GENERATE(1, 3, 37);
  const bool contiguous = GENERATE(true, false);
  MatrixXd store = sf::RandomStream{}.uniform_vector((n + 1) * (n + 1)).reshaped(n + 1, n + 1);
  const VectorSpan x = (contiguous ? view(store).col(0) : view(store).row(0)).head(n);
  const VectorXd a = x.copy();
  const VectorXd b = sf::RandomStream{2}.normal_vector(n);

  CHECK_THAT(x.dot(b), WithinAbs(a.dot(b), 1e-13));
  CHECK_THAT(x.norm(), WithinAbs(a.norm(), 1e-13));
  CHECK_THAT(x.mean(), WithinAbs(a.mean(), 1e-13));
  CHECK_THAT(x.sum_of_logs(), WithinAbs(a.array().log().sum(), 1e-12));
  CHECK(x.smallest() == a.minCoeff());
  CHECK(x.largest() == a.maxCoeff());
  CHECK(view(b).largest_abs() == b.cwiseAbs().maxCoeff());
  CHECK(max_error(x - 2.0 * view(b), a - 2 * b) < 1e-14);
  CHECK(max_error(x.times(b), a.cwiseProduct(b)) == 0);
  CHECK(max_error(view(b).over(x), b.cwiseQuotient(a)) == 0);

  x.add(-0.5, b);
  x *= 3.0;
  x += 1.0;
  CHECK(max_error(x.copy(), (3 * (a - 0.5 * b)).array() + 1) < 1e-14);
  x[n - 1] = sf::detail::nan;
  CHECK_FALSE(view(store).all_finite());
}

TEST_CASE("sparse algebra agrees with dense, with empty rows and columns", "[linalg]") {
  sf::RandomStream random;
  MatrixXd a = random.normal_matrix(9, 6).cwiseMax(0.0);
  const MatrixXd b = random.normal_matrix(9, 6).cwiseMin(0.0);
  a.col(2).setZero();
  a.row(8).setZero();
  const SparseMatrix sparse = a.sparseView();
  const VectorXd u = random.normal_vector(9);
  const VectorXd v = random.normal_vector(6);
  CHECK(max_error(multiply_vector(sparse, v), a * v) < 1e-14);
  CHECK(max_error(cross_vector(sparse, u), a.transpose() * u) < 1e-14);
  CHECK(max_error(multiply(sparse, view(b).transposed()), a * b.transpose()) < 1e-14);
  CHECK(max_error(to_dense(transposed(sparse)), a.transpose()) == 0);
  CHECK(max_error(to_dense(combination(2.0, sparse, -0.5, b.sparseView())), 2 * a - 0.5 * b) < 1e-14);
  CHECK(combination(1.0, sparse, -1.0, sparse).nonZeros() == sparse.nonZeros());
  CHECK(max_error(to_dense(rescaled(u, sparse, v)), u.asDiagonal() * a * v.asDiagonal()) < 1e-14);
}

}  // namespace view_test
