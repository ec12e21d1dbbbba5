/// A matrix in memory with any strides, so that a transpose costs nothing and one kernel serves every orientation.
#pragma once

#include <concepts>
#include <type_traits>

#include <spatialfit/core/types.hpp>

namespace spatialfit::detail {

template <class T>
requires std::same_as < std::remove_const_t<T>,
double > struct StridedView {
  T* data;
  Index rows;
  Index cols;
  Index row_step;
  Index col_step;

  T& operator()(Index i, Index j) const { return data[i * row_step + j * col_step]; }

  [[nodiscard]] StridedView transposed() const { return {data, cols, rows, col_step, row_step}; }
  [[nodiscard]] StridedView block(Index i, Index j, Index height, Index width) const {
    return {data + i * row_step + j * col_step, height, width, row_step, col_step};
  }
  [[nodiscard]] StridedView middle_rows(Index i, Index height) const { return block(i, 0, height, cols); }
  [[nodiscard]] StridedView middle_cols(Index j, Index width) const { return block(0, j, rows, width); }
  [[nodiscard]] StridedView<const double> read_only() const { return {data, rows, cols, row_step, col_step}; }
};

using ReadView = StridedView<const double>;
using WriteView = StridedView<double>;

}  // namespace spatialfit::detail
