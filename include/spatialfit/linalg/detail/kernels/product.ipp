#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include <spatialfit/core/detail/parallel.hpp>
#include <spatialfit/linalg/detail/kernels/product.hpp>
#include <spatialfit/linalg/detail/kernels/simd.hpp>

namespace spatialfit::detail {
namespace product {

#ifdef EIGEN_USE_BLAS

/// Calls `use` with the view as an Eigen expression whose inner stride is 1, which Eigen hands to the BLAS.
template <class Use>
void as_eigen(ReadView view, Use use) {
  using Map = Eigen::Map<const Eigen::MatrixXd, 0, Eigen::OuterStride<>>;
  if (view.row_step == 1 && view.col_step >= view.rows) return use(Map{view.data, view.rows, view.cols, view.col_step});
  use(Map{view.data, view.cols, view.rows, view.row_step}.transpose());
}

inline void serial(WriteView c, double alpha, ReadView a, ReadView b, Fill fill) {
  constexpr Index strip = 192;
  Eigen::Map<Eigen::MatrixXd, 0, Eigen::OuterStride<>> out{c.data, c.rows, c.cols, std::max(c.col_step, c.rows)};
  as_eigen(a, [&](const auto& left) {
    as_eigen(b, [&](const auto& right) {
      if (fill == Fill::All) return void(out.noalias() += alpha * left * right);
      for (Index j = 0; j < c.cols; j += strip) {
        const Index width = std::min(strip, c.cols - j);
        const Index below = c.rows - j - width;
        const Eigen::MatrixXd corner = alpha * left.middleRows(j, width) * right.middleCols(j, width);
        out.block(j, j, width, width).triangularView<Eigen::Lower>() += corner;
        out.block(j + width, j, below, width).noalias() += alpha * left.bottomRows(below) * right.middleCols(j, width);
      }
    });
  });
}

inline Index share_count(double /*flops*/) { return 1; }  // the BLAS has its own threads

#else

inline constexpr Index tile_packs = 3;
inline constexpr Index tile_rows = tile_packs * simd::lanes;
inline constexpr Index tile_cols = simd::registers / 4;
inline constexpr Index panel_depth = 256;  // a strip of B stays in the first-level cache,
inline constexpr Index panel_rows = 192;   // a panel of A in the second,
inline constexpr Index panel_cols = 2048;  // and a panel of B in the third

/// Lays the rows out in strips of `Height`, each strip column after column, the last padded with zeros.
template <Index Height>
void pack(ReadView from, double* to) {
  for (Index top = 0; top < from.rows; top += Height, to += Height * from.cols) {
    const ReadView strip = from.middle_rows(top, std::min(Height, from.rows - top));
    if (strip.rows == Height && strip.row_step == 1) {
      for (Index k = 0; k < strip.cols; ++k) std::memcpy(to + k * Height, &strip(0, k), Height * sizeof(double));
    } else if (strip.rows == Height) {
      for (Index k = 0; k < strip.cols; ++k) {
        SPATIALFIT_UNROLL
        for (Index i = 0; i < Height; ++i) to[k * Height + i] = strip(i, k);
      }
    } else {
      for (Index k = 0; k < strip.cols; ++k) {
        SPATIALFIT_UNROLL
        for (Index i = 0; i < Height; ++i) to[k * Height + i] = i < strip.rows ? strip(i, k) : 0.0;
      }
    }
  }
}

/// Adds alpha times the product of two packed strips to a whole tile.
inline void update_tile(double* c, Index stride, double alpha, const double* a, const double* b, Index depth) {
  simd::Pack sum[tile_cols][tile_packs] = {};
  for (Index k = 0; k < depth; ++k, a += tile_rows, b += tile_cols) {
    SPATIALFIT_UNROLL
    for (Index j = 0; j < tile_cols; ++j) {
      SPATIALFIT_UNROLL
      for (Index p = 0; p < tile_packs; ++p) sum[j][p] += simd::load(a + p * simd::lanes) * b[j];
    }
  }
  SPATIALFIT_UNROLL
  for (Index j = 0; j < tile_cols; ++j) {
    SPATIALFIT_UNROLL
    for (Index p = 0; p < tile_packs; ++p) {
      double* entry = c + j * stride + p * simd::lanes;
      simd::store(entry, simd::load(entry) + sum[j][p] * alpha);
    }
  }
}

/// The same for the entries with i + shift >= j of a tile that may be cut short, through a copy, so it rounds alike.
inline void update_part(WriteView c, Index shift, double alpha, const double* a, const double* b, Index depth) {
  std::array<double, tile_rows * tile_cols> tile{};
  const auto each_entry = [&](auto copy) {
    for (Index j = 0; j < c.cols; ++j) {
      for (Index i = std::max<Index>(0, j - shift); i < c.rows; ++i)
        copy(c.data[j * c.col_step + i], tile[j * tile_rows + i]);
    }
  };
  each_entry([](double from, double& to) { to = from; });
  update_tile(tile.data(), tile_rows, alpha, a, b, depth);
  each_entry([](double& to, double from) { to = from; });
}

inline void update_panel(WriteView c, Index shift, double alpha, const double* a, const double* b, Index depth) {
  for (Index j = 0; j < c.cols; j += tile_cols) {
    for (Index i = 0; i < c.rows; i += tile_rows) {
      const WriteView tile = c.block(i, j, std::min(tile_rows, c.rows - i), std::min(tile_cols, c.cols - j));
      const Index below = shift + i - j;  // how far the tile's first entry lies below the diagonal
      if (tile.rows == tile_rows && tile.cols == tile_cols && below >= tile_cols - 1) {
        update_tile(tile.data, c.col_step, alpha, a + i * depth, b + j * depth, depth);
      } else if (below + tile.rows > 0) {
        update_part(tile, below, alpha, a + i * depth, b + j * depth, depth);
      }
    }
  }
}

/// Scratch that each thread keeps (4.4 MiB at most), since small products cannot afford to allocate.
inline double* packing_space(Index doubles) {
  struct alignas(64) CacheLine {
    std::array<double, 8> values;
  };
  thread_local std::vector<CacheLine> space;
  if (std::ssize(space) * 8 < doubles) space.resize(chunk_count(doubles, 8));
  return space.front().values.data();
}

inline void serial(WriteView c, double alpha, ReadView a, ReadView b, Fill fill) {
  const Index step = chunk_count(a.cols, chunk_count(a.cols, panel_depth));  // equal depths, with no thin last one
  double* const packed_a = packing_space(step * (panel_rows + std::min(panel_cols, c.cols + tile_cols)));
  double* const packed_b = packed_a + step * panel_rows;
  for (Index j = 0; j < c.cols; j += panel_cols) {
    const Index width = std::min(panel_cols, c.cols - j);
    for (Index k = 0; k < a.cols; k += step) {
      const Index depth = std::min(step, a.cols - k);
      pack<tile_cols>(b.block(k, j, depth, width).transposed(), packed_b);
      for (Index i = fill == Fill::Lower ? j : 0; i < c.rows; i += panel_rows) {
        const Index height = std::min(panel_rows, c.rows - i);
        pack<tile_rows>(a.block(i, k, height, depth), packed_a);
        update_panel(c.block(i, j, height, width), fill == Fill::Lower ? i - j : width, alpha, packed_a, packed_b,
                     depth);
      }
    }
  }
}

inline Index share_count(double flops) { return flops < 4e6 ? 1 : available_threads(); }

#endif

/// The first column of share s, when the lower trapezoid of C is cut into shares of equal area.
inline Index lower_share_start(WriteView c, Index s, Index shares) {
  if (s == shares) return c.cols;
  const auto rows = static_cast<double>(c.rows);
  const double done = static_cast<double>(s) / static_cast<double>(shares);
  return static_cast<Index>(rows -
                            std::sqrt((1 - done) * square(rows) + done * square(static_cast<double>(c.rows - c.cols))));
}

}  // namespace product

SPATIALFIT_INLINE void accumulate_product(WriteView c, double alpha, ReadView a, ReadView b, Fill fill) {
  if (c.rows == 0 || c.cols == 0 || a.cols == 0) return;
  if (c.row_step != 1) return accumulate_product(c.transposed(), alpha, b.transposed(), a.transposed());
  if (fill == Fill::Lower) c.cols = std::min(c.cols, c.rows);
  const Index shares = product::share_count(2.0 * static_cast<double>(c.rows * c.cols) * static_cast<double>(a.cols));
  parallel_for(shares, [&](Index s) {
    Index top = 0, bottom = c.rows, left = 0, right = c.cols;
    if (fill == Fill::Lower) {
      top = left = product::lower_share_start(c, s, shares);
      right = product::lower_share_start(c, s + 1, shares);
    } else if (c.rows > c.cols) {
      top = c.rows * s / shares;
      bottom = c.rows * (s + 1) / shares;
    } else {
      left = c.cols * s / shares;
      right = c.cols * (s + 1) / shares;
    }
    product::serial(c.block(top, left, bottom - top, right - left), alpha, a.middle_rows(top, bottom - top),
                    b.middle_cols(left, right - left), fill);
  });
}

}  // namespace spatialfit::detail
