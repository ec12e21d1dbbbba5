// The build names this function differently for each set of flags.
#include <cmath>
#include <numbers>

#include <spatialfit/linalg/detail/dense/cholesky.hpp>
#include <spatialfit/linalg/detail/sparse/algebra.hpp>
#include <spatialfit/linalg/detail/sparse/factor.hpp>
#include <spatialfit/linalg/kernels.hpp>

/// Works on I - 0.2 W for a rook grid, whose determinant is known, and returns the sum of the absolute errors.
double TOTAL_ERROR(int cap) {  // NOLINT(readability-identifier-naming)
  using namespace spatialfit::detail;
  using spatialfit::Index;
  spatialfit::cap_kernel_set(static_cast<spatialfit::KernelSet>(cap));
  const Index side = 9, n = side * side;
  const auto path = [](Index k) { return 2.0 * std::cos(std::numbers::pi * static_cast<double>(k + 1) / (side + 1)); };
  SparseMatrix w(n, n);
  double log_det = 0.0;
  for (Index j = 0; j < n; ++j) {
    log_det += std::log(1.0 - 0.2 * (path(j % side) + path(j / side)));
    for (Index i = 0; i < n; ++i) {
      if (std::abs(i % side - j % side) + std::abs(i / side - j / side) == 1) w.insert(i, j) = -0.2;
    }
  }
  Eigen::MatrixXd a = to_dense(w);
  view(a).diagonal() += 1.0;
  double error = 0.0;
  const auto compare_with_identity = [&](const Eigen::MatrixXd& product) {
    for (Index k = 0; k < n * n; ++k) error += std::abs(product(k % n, k / n) - (k % n == k / n ? 1.0 : 0.0));
  };
  compare_with_identity(multiply(positive_definite_inverse(a).value(), a));
  for (const Symmetry symmetry : {Symmetry::Symmetric, Symmetry::General}) {
    const SparsePattern pattern{w, symmetry};
    const Eigen::VectorXd links = pattern.place(w);
    compare_with_identity(SparseFactor::compute(pattern, view(links) + pattern.identity()).value().solve(a));
    const double one = 1.0;
    error += std::abs(log_determinants(pattern, links, VectorView{&one, 1})[0] - log_det);
  }
  return error;
}
