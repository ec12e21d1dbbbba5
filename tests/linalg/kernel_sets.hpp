/// Runs a test under each set of kernels: `const test::UsingKernels set{GENERATE(from_range(test::kernel_sets()))};`
#pragma once

#include <vector>

#include <spatialfit/linalg/detail/kernels/scalar.hpp>
#include <spatialfit/linalg/detail/kernels/table.hpp>

namespace test {

/// The lanes of the scalar kernels, and of every set that this processor can run.
inline std::vector<int> kernel_sets() {
  std::vector<int> lanes{1};
  for (const int count : {2, 4, 8}) {
    if (spatialfit::detail::widest_kernels(count).lanes == count) lanes.push_back(count);
  }
  return lanes;
}

/// Selects the set with this many lanes for a scope.
class UsingKernels {
 public:
  explicit UsingKernels(int lanes) {
    using namespace spatialfit::detail;
    kernels_in_use = lanes == 1 ? &scalar::table : &widest_kernels(lanes);
  }
  ~UsingKernels() { spatialfit::detail::kernels_in_use = before_; }
  UsingKernels(const UsingKernels&) = delete;
  UsingKernels& operator=(const UsingKernels&) = delete;

 private:
  const spatialfit::detail::Kernels* before_ = &spatialfit::detail::kernels();
};

}  // namespace test
