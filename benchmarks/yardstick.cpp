// The unit of compile time: a plain Eigen program with the four solvers that a hand-written lag fit would need.
#include <iostream>

#include <Eigen/Dense>
#include <Eigen/Sparse>

int main() {
  using Sparse = Eigen::SparseMatrix<double>;
  constexpr Eigen::Index n = 50;
  Eigen::MatrixXd x = Eigen::MatrixXd::Random(n, 3);
  Eigen::VectorXd y = Eigen::VectorXd::Random(n);
  Sparse filter(n, n);
  filter.setIdentity();
  std::cout << x.householderQr().solve(y);
  std::cout << Eigen::SparseLU<Sparse>{filter}.logAbsDeterminant();
  std::cout << Eigen::SimplicialLDLT<Sparse>{filter}.determinant();
  std::cout << Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd>{x.transpose() * x}.eigenvalues();
}
