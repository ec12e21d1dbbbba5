/// The operands of the kernels: pointers, strides and counts. No layout here depends on the instruction set.
#pragma once

#include <spatialfit/core/types.hpp>

namespace spatialfit::detail {

/// The number of doubles in the widest vector of any set. Layouts are padded to it on every machine.
inline constexpr Index max_lanes = 8;

/// Rounds `count` up to a multiple of max_lanes.
[[nodiscard]] constexpr Index padded(Index count) { return (count + max_lanes - 1) & -max_lanes; }

/// A matrix without its shape. The steps may be negative, so a panel can be read transposed or backwards.
struct Panel {
  double* data = nullptr;
  Index col_step = 0;
  Index row_step = 1;

  [[nodiscard]] double& operator()(Index i, Index j) const { return data[i * row_step + j * col_step]; }
  [[nodiscard]] double* col(Index j) const { return data + j * col_step; }
  [[nodiscard]] Panel from(Index i, Index j) const { return {col(j) + i * row_step, col_step, row_step}; }
  [[nodiscard]] Panel transposed() const { return {data, row_step, col_step}; }
};

/// The operands of a product A B' that is added to C or taken from it. The columns of C are contiguous.
struct Product {
  Panel c;
  Panel a;
  Panel b;
  Index rows;
  Index cols;
  Index depth;             ///< The number of columns of A and of B.
  bool lower = false;      ///< Whether only the entries C(i, j) with i >= j are wanted.
  bool from_zero = false;  ///< Whether C is taken as zero and not read. Only a product of fronts allows it.
};

/// The packed product copies its operands in blocks of these sizes, which suit the caches of current processors.
namespace packing {

inline constexpr Index depth = 256;     ///< A strip of B of this depth stays in the first-level cache.
inline constexpr Index rows = 192;      ///< A block of A of this height stays in the second.
inline constexpr Index cols = 2048;     ///< A block of B of this width stays in the third.
inline constexpr Index tile_rows = 24;  ///< The height of every set's register tile divides this.

}  // namespace packing

/// A triangular matrix. Its other triangle is never read.
struct Triangular {
  Panel entries;
  Index order;
  bool lower;
  bool unit;  ///< Whether the diagonal is taken to be 1.
};

/// The greatest orders that the dense kernels take. Larger matrices are halved until their corners fit.
inline constexpr Index substitution_order = 32;
inline constexpr Index small_cholesky_order = packing::tile_rows;

/// The kernels on fronts work on this many columns at once.
inline constexpr int front_columns = 4;

/// A dense step of a multifrontal factorisation, which front_tree.hpp describes.
struct Front {
  int first = 0;  ///< The position of its first pivot in the elimination order.
  int pivots = 0;
  int border = 0;
  int inherited = 0;  ///< How many of the border are pivots of the parent.
  int parent = -1;
  int first_descendant = 0;
  int first_entry = 0;
  int entries = 0;
  Index first_border = 0;
  Index first_value = 0;  ///< Where its panel begins in one side of a stored factor.

  [[nodiscard]] Index order() const { return pivots + border; }
  /// The distance between columns of the working panel. It lets a whole vector be read or written from any row.
  [[nodiscard]] Index panel_stride() const { return padded(order() + max_lanes - 1); }
  [[nodiscard]] Index update_stride() const { return padded(border); }
  [[nodiscard]] Index panel_size() const { return panel_stride() * pivots; }
  [[nodiscard]] Index update_size() const { return update_stride() * border; }
};

/// An entry of the sparse matrix that lies below the diagonal in the elimination order.
struct FrontEntry {
  int link;    ///< Its number, as FrontTree::links defines it.
  int offset;  ///< Its place in the working panel of its front.
};

/// The arrays of a FrontTree, under the same names.
struct FrontArrays {
  Index node_count;
  Index front_count;
  const Front* fronts;
  const int* order;
  const int* borders;
  const int* parent_rows;
  const FrontEntry* entries;
};

/// Symmetric matrices D_j + sum_t coefficients(t, j) terms_t on one pattern, for j < count, and room to factorise them.
struct LockstepMatrices {
  Index count;
  Index term_count;
  Panel terms;
  Panel coefficients;
  Panel diagonals;  ///< Column j is the diagonal of D_j. A null panel stands for the identity.
  double* front;    ///< Zeros, one vector for each entry of the largest front.
  double* stack;    ///< One vector for each term, and for each entry of the updates that wait at any one time.
};

/// A solution with one side of a sparse factor, or with its transpose.
struct Sweep {
  const double* panels;
  const int* exchanges;  ///< The row exchanges that belong to this side, or null.
  bool transposed;
};

/// The correlation functions that need only arithmetic, exp and log. covariance/correlation.hpp defines them.
/// The kernel relies on their order, in which like functions stand together.
enum class ClosedForm {
  Exponential,
  Gaussian,
  PoweredExponential,
  Spherical,
  Triangular,
  Cubic,
  Pentaspherical,
  Gravity,
  RationalQuadratic,
  Magnetic,
  Cauchy,
};

/// A distance is held below this, so that its square is finite.
inline constexpr double greatest_distance = 1e150;

/// A divisor or the argument of a logarithm is held above this, which keeps the result finite.
inline constexpr double least_positive = 1e-300;

/// Arrays of `count` scaled distances and a correlation R at them. No two overlap, and those not wanted are null.
struct KernelArrays {
  Index count = 0;
  const double* e = nullptr;      ///< The distances, which lie in [0, greatest_distance].
  double* value = nullptr;        ///< R itself.
  double* slope = nullptr;        ///< e dR/de, which is 0 at e = 0.
  double* shape_slope = nullptr;  ///< dR/dshape at fixed e.
};

/// A correlation as polynomials on equal pieces of each octave of e, so that the bits of e give the piece. Each is in
/// a variable that runs from -1 to 1, and is stored from its constant term up.
struct OctaveTable {
  static constexpr int terms = 8;
  static constexpr int piece_bits = 4;
  static constexpr Index pieces = 1 << piece_bits;

  double smallest;  ///< The power of 2 at which the table begins.
  double largest;   ///< The power of 2 at which it ends.
  const double* values;
  const double* shape_slopes;
};

/// The number of entries in a triangle, with its diagonal.
[[nodiscard]] constexpr Index triangle_size(Index order) { return order * (order + 1) / 2; }

/// Entry (i, j) of a lower triangle that is packed by columns lies at column_start(order, j) + i.
[[nodiscard]] constexpr Index column_start(Index order, Index j) { return j * order - triangle_size(j); }

}  // namespace spatialfit::detail
