/// A matrix in someone else's memory, as a pointer, a shape and a step along each side, so that a block or a transpose
/// costs nothing and is the same type again. MatrixView reads it and MatrixSpan writes it. A vector converts to either
/// as a single column. vector_view.hpp says why the bodies use views in place of Eigen's expressions.
#pragma once

#include <algorithm>
#include <cassert>
#include <concepts>
#include <span>

#include <spatialfit/linalg/detail/dense/vector_view.hpp>

namespace spatialfit::detail {

template <class T>
concept EigenMatrix = (std::remove_cvref_t<T>::IsVectorAtCompileTime == 0);

class MatrixView {
 public:
  MatrixView() = default;
  /// Entry (i, j) lies at data[i * row_step + j * col_step].
  MatrixView(const double* data, Index rows, Index cols, Index row_step, Index col_step)
      : data_{data}, rows_{rows}, cols_{cols}, row_step_{row_step}, col_step_{col_step} {}
  MatrixView(VectorView column)
      : MatrixView{column.data(), column.size(), 1, column.step(), column.size() * column.step()} {}
  template <StoredDense T>
  MatrixView(const T& m) : MatrixView{m.data(), m.rows(), m.cols(), m.rowStride(), m.colStride()} {}
  /// An unevaluated expression is stored in `scratch`, which lasts to the end of the caller's statement.
  template <class T>
  requires(!StoredDense<T> && (EigenMatrix<T> || EigenVector<T>))
      MatrixView(const T& expression, Eigen::MatrixXd&& scratch = {})
      : MatrixView{scratch = expression} {}

  /// Passes the view to a public function.
  operator Eigen::Ref<const Eigen::MatrixXd>() const;

  [[nodiscard]] const double* data() const { return data_; }
  [[nodiscard]] Index rows() const { return rows_; }
  [[nodiscard]] Index cols() const { return cols_; }
  [[nodiscard]] Index size() const { return rows_ * cols_; }
  [[nodiscard]] Index row_step() const { return row_step_; }
  [[nodiscard]] Index col_step() const { return col_step_; }
  [[nodiscard]] const double& operator()(Index i, Index j) const {
    assert(0 <= i && i < rows_ && 0 <= j && j < cols_);
    return data_[i * row_step_ + j * col_step_];
  }

  [[nodiscard]] MatrixView block(Index i, Index j, Index height, Index width) const {
    assert(i >= 0 && j >= 0 && height >= 0 && width >= 0 && i + height <= rows_ && j + width <= cols_);
    const bool empty = height == 0 || width == 0;
    return {empty ? data_ : data_ + i * row_step_ + j * col_step_, height, width, row_step_, col_step_};
  }
  [[nodiscard]] MatrixView transposed() const { return {data_, cols_, rows_, col_step_, row_step_}; }
  [[nodiscard]] MatrixView middle_rows(Index first, Index count) const { return block(first, 0, count, cols_); }
  [[nodiscard]] MatrixView middle_cols(Index first, Index count) const { return block(0, first, rows_, count); }
  [[nodiscard]] MatrixView top_rows(Index count) const { return middle_rows(0, count); }
  [[nodiscard]] MatrixView bottom_rows(Index count) const { return middle_rows(rows_ - count, count); }
  [[nodiscard]] MatrixView left_cols(Index count) const { return middle_cols(0, count); }
  [[nodiscard]] MatrixView right_cols(Index count) const { return middle_cols(cols_ - count, count); }
  /// The square block of this order in the top left corner.
  [[nodiscard]] MatrixView leading(Index order) const { return block(0, 0, order, order); }
  /// The square block of this order in the bottom right corner.
  [[nodiscard]] MatrixView trailing(Index order) const { return block(rows_ - order, cols_ - order, order, order); }
  [[nodiscard]] VectorView col(Index j) const { return {middle_cols(j, 1).data_, rows_, row_step_}; }
  [[nodiscard]] VectorView row(Index i) const { return transposed().col(i); }
  [[nodiscard]] VectorView diagonal() const { return {data_, std::min(rows_, cols_), row_step_ + col_step_}; }

  /// The sum of the products of matching entries, which is tr(A'B).
  [[nodiscard]] double dot(MatrixView other) const;
  [[nodiscard]] bool all_finite() const;

  [[nodiscard]] Eigen::MatrixXd copy() const;
  /// The rows at these positions, in their order.
  [[nodiscard]] Eigen::MatrixXd gather_rows(std::span<const Index> positions) const;

 private:
  const double* data_ = nullptr;
  Index rows_ = 0;
  Index cols_ = 0;
  Index row_step_ = 1;
  Index col_step_ = 0;
};

/// It refers to the entries as a VectorSpan does.
class MatrixSpan : public MatrixView {
 public:
  MatrixSpan() = default;
  MatrixSpan(double* data, Index rows, Index cols, Index row_step, Index col_step)
      : MatrixView{data, rows, cols, row_step, col_step} {}
  MatrixSpan(VectorSpan column) : MatrixView{column} {}
  template <WritableDense T>
  MatrixSpan(T&& matrix) : MatrixView{matrix} {}  // NOLINT(bugprone-forwarding-reference-overload): it is constrained

  [[nodiscard]] double* data() const { return const_cast<double*>(MatrixView::data()); }
  [[nodiscard]] double& operator()(Index i, Index j) const { return const_cast<double&>(MatrixView::operator()(i, j)); }

  [[nodiscard]] MatrixSpan block(Index i, Index j, Index height, Index width) const {
    return writable(MatrixView::block(i, j, height, width));
  }
  [[nodiscard]] MatrixSpan transposed() const { return writable(MatrixView::transposed()); }
  [[nodiscard]] MatrixSpan middle_rows(Index first, Index count) const { return block(first, 0, count, cols()); }
  [[nodiscard]] MatrixSpan middle_cols(Index first, Index count) const { return block(0, first, rows(), count); }
  [[nodiscard]] MatrixSpan top_rows(Index count) const { return writable(MatrixView::top_rows(count)); }
  [[nodiscard]] MatrixSpan bottom_rows(Index count) const { return writable(MatrixView::bottom_rows(count)); }
  [[nodiscard]] MatrixSpan left_cols(Index count) const { return writable(MatrixView::left_cols(count)); }
  [[nodiscard]] MatrixSpan right_cols(Index count) const { return writable(MatrixView::right_cols(count)); }
  [[nodiscard]] MatrixSpan leading(Index order) const { return writable(MatrixView::leading(order)); }
  [[nodiscard]] MatrixSpan trailing(Index order) const { return writable(MatrixView::trailing(order)); }
  [[nodiscard]] VectorSpan col(Index j) const { return writable(MatrixView::col(j)); }
  [[nodiscard]] VectorSpan row(Index i) const { return writable(MatrixView::row(i)); }
  [[nodiscard]] VectorSpan diagonal() const { return writable(MatrixView::diagonal()); }

  void assign(MatrixView values) const;
  void fill(double value) const;
  /// Writes row i of `values` to the row at positions[i].
  void scatter_rows(std::span<const Index> positions, MatrixView values) const;
  /// Adds alpha X.
  void add(double alpha, MatrixView x) const;
  void operator+=(MatrixView x) const { add(1.0, x); }
  void operator-=(MatrixView x) const { add(-1.0, x); }
  void operator*=(double scale) const;
  /// A <- diag(scales) A.
  void scale_rows(VectorView scales) const;
  /// A <- A diag(scales).
  void scale_cols(VectorView scales) const;

 private:
  static MatrixSpan writable(MatrixView part) {
    return {const_cast<double*>(part.data()), part.rows(), part.cols(), part.row_step(), part.col_step()};
  }
  static VectorSpan writable(VectorView part) { return {const_cast<double*>(part.data()), part.size(), part.step()}; }
};

/// A MatrixSpan of an Eigen matrix that may be written, and otherwise a MatrixView.
template <EigenMatrix T>
[[nodiscard]] std::conditional_t<WritableDense<T>, MatrixSpan, MatrixView> view(T&& matrix) {
  static_assert(StoredDense<std::remove_cvref_t<T>>, "an unevaluated expression has no memory to look at");
  return {matrix.data(), matrix.rows(), matrix.cols(), matrix.rowStride(), matrix.colStride()};
}

}  // namespace spatialfit::detail

#ifndef SPATIALFIT_COMPILED
#include <spatialfit/linalg/detail/dense/view.ipp>
#endif
