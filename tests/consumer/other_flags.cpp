// A second header-only file, compiled with other flags than fit.cpp. It uses a part of what that file uses, so the
// linker mixes functions from both. Its check runs before main.
#include <cmath>
#include <cstdlib>

// A user may declare the library's classes ahead of its headers.
namespace spatialfit {
class Neighbours;
class Table;
}  // namespace spatialfit

#include <spatialfit/linalg/detail/dense/cholesky.hpp>
#include <spatialfit/spatialfit.hpp>

[[maybe_unused]] static const bool solved = [] {
  Eigen::MatrixXd factor = 2.0 * Eigen::MatrixXd::Identity(20, 20);
  Eigen::MatrixXd x = Eigen::MatrixXd::Ones(20, 40);
  const spatialfit::Neighbours grid = spatialfit::grid_neighbours(4, 5);
  if (spatialfit::detail::cholesky_in_place(factor) != grid.size()) std::abort();
  spatialfit::detail::cholesky_solve(factor, x);
  if (!((x.array() - 0.5).abs().sum() < 1e-12)) std::abort();
  return true;
}();
