/// The trapezoidal rule for the mean of a smooth function of a standard normal variable. Its error falls exponentially
/// with the number of nodes.
#pragma once

#include <cmath>

#include <spatialfit/core/detail/function_ref.hpp>
#include <spatialfit/inference/detail/gamma_function.hpp>

namespace spatialfit::detail {

[[nodiscard]] inline double normal_mean(FunctionRef<double(double)> f) {
  constexpr double step = 0.25;   // It resolves a logistic function of a variable whose deviation is 5.
  constexpr int half_count = 48;  // The nodes reach 12, past the mass of exp(2 s z) for a deviation s of 3.
  double sum = 0.0;
  for (int k = -half_count; k <= half_count; ++k) sum += f(k * step) * std::exp(-0.5 * (k * step) * (k * step));
  return sum * step / distributions::root_two_pi;
}

}  // namespace spatialfit::detail
