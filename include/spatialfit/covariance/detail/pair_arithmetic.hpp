/// What the long contiguous arrays of a list of pairs need beyond the arithmetic of views. Each function calls the
/// processor's kernels, so its speed does not depend on the compiler's flags. An output may be one of the inputs.
#pragma once

#include <algorithm>

#include <spatialfit/linalg/detail/dense/products.hpp>
#include <spatialfit/linalg/detail/kernels/table.hpp>

namespace spatialfit::detail::pairwise {

/// out = a x + b.
inline void scale(VectorSpan out, double a, VectorView x, double b = 0.0) {
  kernels().affine(out.data(), a, x.data(), b, out.size());
}

/// out = x - origin.
inline void subtract(VectorSpan out, const double* x, double origin) { scale(out, 1.0, {x, out.size()}, -origin); }

/// out = X c, for a few columns X.
inline void combine(VectorSpan out, MatrixView x, VectorView c) {
  if (c.size() == 1) return scale(out, c[0], x.col(0));
  kernels().combine(out.data(), c[0], x.col(0).data(), c[1], x.col(1).data(), out.size());
  for (Index k = 2; k < c.size(); ++k) out.add(c[k], x.col(k));
}

/// Sets `out` to `value` where the codes equal `code`, and to 0 elsewhere.
inline void match(VectorSpan out, const int* codes, int code, double value) {
  kernels().matches(out.data(), codes, code, value, out.size());
}

/// Sets `out` to `scale` times the length of each row of `lags`, but to 1e150 at most.
inline void scaled_norms(VectorSpan out, MatrixView lags, double scale) {
  constexpr double largest_scale = 1e300;  // A finite scale keeps a lag of 0 at 0.
  kernels().distances(out.data(), std::min(scale, largest_scale), panel_of(lags), lags.cols(), out.size());
}

/// out = a w u'M u / u'u for each row u of `lags`, and 0 where u = 0. M is symmetric.
inline void rayleigh_quotients(VectorSpan out, MatrixView lags, MatrixView m, double a, VectorView w) {
  kernels().rayleigh_quotients(out.data(), a, w.data(), panel_of(lags), panel_of(m), lags.cols(), out.size());
}

}  // namespace spatialfit::detail::pairwise
