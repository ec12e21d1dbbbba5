#pragma once

#include <cmath>

#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/linalg/detail/sparse/chebyshev_solve.hpp>

namespace spatialfit::detail {

SPATIALFIT_INLINE double chebyshev_steps(double r, double error) {
  return r > error ? std::ceil(std::acosh(1.0 / error) / std::acosh(1.0 / r)) : 1.0;
}

// x_k+1 = x_k-1 + w_k+1 (b + rho S x_k - x_k-1) from x_0 = 0 and x_1 = b, with w_k+1 = 1 / (1 - r^2 w_k / 4), w_1 = 2.
SPATIALFIT_INLINE Eigen::VectorXd chebyshev_solve(const Eigen::SparseMatrix<double>& s, double rho, double r,
                                                  VectorView b, Index steps) {
  constexpr Index columns_per_task = 8192;
  Eigen::VectorXd x = b.copy();
  Eigen::VectorXd other = Eigen::VectorXd::Zero(b.size());
  double weight = 2.0;
  for (Index step = 1; step < steps; ++step, x.swap(other)) {
    weight = 1.0 / (1.0 - square(r) * weight / 4);
    parallel_chunks(b.size(), columns_per_task, [&, weight, rho](Index begin, Index end) {
      for (Index j = begin; j < end; ++j) {
        double lag = 0.0;
        for (Eigen::SparseMatrix<double>::InnerIterator entry{s, j}; entry; ++entry) {
          lag += entry.value() * x[entry.index()];
        }
        other[j] += weight * (b[j] + rho * lag - other[j]);
      }
    });
  }
  return x;
}

}  // namespace spatialfit::detail
