/// What each kernel takes and does. A kernel runs on the calling thread and allocates nothing. Its result depends on
/// its arguments' values and on the instruction set, but not on their addresses. It is quickest on arrays that begin on
/// a cache line, as those of an AlignedMatrix or a LargeVector do.
#pragma once

#include <spatialfit/linalg/detail/kernels/operands.hpp>

namespace spatialfit::detail {

struct Kernels {
  /// The number of doubles in a vector of this set.
  Index lanes;

  // These take contiguous arrays of n numbers. `out` may be one of the inputs, but must not overlap one otherwise.

  double (*dot)(const double* x, const double* y, Index n);
  double (*sum)(const double* x, Index n);
  /// Returns the greatest absolute value, or 0 if n is 0. A NaN is passed over.
  double (*largest_abs)(const double* x, Index n);
  /// out = a x + y.
  void (*axpy)(double* out, double a, const double* x, const double* y, Index n);
  /// out = a x + b.
  void (*affine)(double* out, double a, const double* x, double b, Index n);
  /// out = a x + b y.
  void (*combine)(double* out, double a, const double* x, double b, const double* y, Index n);
  /// out = x y.
  void (*times)(double* out, const double* x, const double* y, Index n);
  /// out = x / y.
  void (*over)(double* out, const double* x, const double* y, Index n);
  void (*sqrt)(double* out, const double* x, Index n);
  /// out = exp(x) within 2 units in the last place, for x up to 709. Below -708 it gives 0.
  void (*exp)(double* out, const double* x, Index n);
  /// out = log(x) within 2 units in the last place, for x that is positive, normal and finite.
  void (*log)(double* out, const double* x, Index n);
  /// Sets out[i] to the number of entries of x below x[i], in O(n^2) time. Both arrays are padded to max_lanes.
  void (*ranks)(double* out, const double* x, Index n);

  // These evaluate covariances for n pairs of sites.

  /// Sets e to scale times the length of each row of `differences`, whose columns are contiguous, up to
  /// greatest_distance.
  void (*distances)(double* e, double scale, const Panel& differences, Index dimension, Index n);
  /// out = a w u'M u / u'u for each row u of `lags`, and 0 where u = 0. M is symmetric, and the columns of `lags` are
  /// contiguous. The derivative of a correlation in a parameter of its metric has this form.
  void (*rayleigh_quotients)(double* out, double a, const double* w, const Panel& lags, const Panel& m, Index dimension,
                             Index n);
  /// Sets out[i] to `value` where codes[i] equals `code`, and to 0 elsewhere.
  void (*matches)(double* out, const int* codes, int code, double value, Index n);
  /// Takes cells of N pairs whose semivariance is g in the model and gamma in the data. It replaces N by the composite
  /// loss N (gamma / g + log(g / unit)), which is infinite unless g is positive, g by sqrt(N) / g, and gamma by
  /// sqrt(N) (1 - gamma / g).
  void (*composite_terms)(double* counts, double* g, double* gamma, double unit, Index n);
  void (*closed_form)(ClosedForm form, double shape, const KernelArrays& arrays);
  /// R is taken as 1 below the table and as 0 above it. Returns false if a distance other than 0 lies below it.
  bool (*tabulated)(const OctaveTable& table, const KernelArrays& arrays);

  // These are the innermost steps of dense/products.hpp and dense/cholesky.hpp.

  /// y += alpha A x. The columns of A and y are contiguous, and the entries of x lie `step` apart.
  void (*add_columns)(double* y, double alpha, const Panel& a, const double* x, Index step, Index rows, Index cols);
  /// y += alpha A'x. The columns of A and x are contiguous, and the entries of y lie `step` apart.
  void (*dot_columns)(double* y, Index step, double alpha, const Panel& a, const double* x, Index rows, Index cols);
  /// C += alpha A B'. `space` holds min(depth, packing::depth) numbers for each row of a block of A and of B.
  void (*packed_product)(const Product& product, double alpha, double* space);
  /// B <- T^-1 B, up to substitution_order.
  void (*substitute)(const Triangular& t, const Panel& b, Index cols);
  /// Does what cholesky_in_place does, up to small_cholesky_order.
  Index (*small_cholesky)(const Panel& a, Index order);

  // These work on the padded panels of sparse/multifrontal/panels.hpp, and may spoil the rows in the padding.

  /// C -= A B', where the columns of A are contiguous. A lower product spoils some entries above the diagonal.
  void (*front_product)(const Product& product);
  /// X <- X T'^-1, for a lower triangular T of up to front_columns columns.
  void (*front_divide)(const Panel& x, Index rows, Index cols, const Panel& t);
  /// Does what cholesky_panel does, for up to front_columns pivots.
  bool (*front_cholesky)(const Panel& panel, Index rows, Index pivots);
  /// Takes one step of Gaussian elimination, with the pivot at (0, 0).
  void (*front_eliminate)(const Panel& panel, Index rows, Index cols);
  /// Adds columns [begin, end) of a child's update, a lower triangle of this order, to `target`. Row i of the update
  /// belongs to row rows[i] - shift of the target, and so for columns.
  void (*extend_add)(const Panel& target, const Panel& update, const int* rows, Index order, Index begin, Index end,
                     Index shift);
  /// Writes the log-determinants of up to `lanes` matrices, or NaN for one that is not positive definite.
  void (*lockstep)(const FrontArrays& tree, const LockstepMatrices& matrices, double* log_determinants);
  /// Solves for `width` right-hand sides, which is 1 or `lanes`. `x` begins on a cache line and holds them row by row
  /// in the elimination order, followed by room for the rows of the largest front.
  void (*sweep)(const FrontArrays& tree, const Sweep& sweep, double* x, Index width);

  // These work on max_lanes interleaved problems. dense/lanes.hpp describes them.

  void (*lanes_differences)(double* a, Index order, const double* x);
  void (*lanes_group_products)(double* a, Index order, const double* z, const double* group);
  void (*lanes_factorise)(double* a, Index order, double least_share, double* inverse_pivots, double* work);
  void (*lanes_solve_forward)(double* l, Index order, double* x);
  void (*lanes_solve_backward)(double* l, Index order, double* x);
  void (*lanes_multiply)(double* a, Index order, double* x, double* y);
  void (*lanes_dot)(double* out, double* x, double* y, Index count);
};

}  // namespace spatialfit::detail
