/// A matrix whose columns each begin on a cache line, which is where the kernels are quickest. Eigen aligns its storage
/// only as far as the compiler's flags ask. A large one lies in huge pages, and goes back to the system with its owner.
#pragma once

#include <spatialfit/core/detail/huge_pages.hpp>
#include <spatialfit/linalg/detail/dense/view.hpp>
#include <spatialfit/linalg/detail/kernels/operands.hpp>

namespace spatialfit::detail {

/// It is a MatrixSpan of its own memory, and can be moved but not copied. The entries are not initialised.
class AlignedMatrix : public MatrixSpan {
 public:
  AlignedMatrix() = default;
  AlignedMatrix(Index rows, Index cols) : memory_{padded(rows) * cols} {
    MatrixSpan::operator=({memory_.data(), rows, cols, 1, padded(rows)});
  }

 private:
  LargeBuffer memory_;
};

}  // namespace spatialfit::detail
