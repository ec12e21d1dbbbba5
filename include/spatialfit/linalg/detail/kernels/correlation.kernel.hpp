// Distances between sites, and correlation as a function of distance.

/// The square root of a finite x >= 0. AVX-512 divides no faster than AVX2, so there Newton's iteration is quicker. It
/// starts from the bits of x, within 4% of 1 / sqrt(x), since processors may differ in their own estimate of that.
SPATIALFIT_PACKED Pack length_from_square(Pack x) {
  if constexpr (lanes < 8) return square_root(x);
  const Pack estimate = from_bits(std::uint64_t{0x5FE6EB50C7B537A9} - (to_bits(x) >> 1U));
  Pack root = x * estimate;
  Pack half_inverse = 0.5 * estimate;
  SPATIALFIT_UNROLL for (int step = 0; step < 3; ++step) {
    const Pack error = 0.5 - root * half_inverse;
    root += root * error;
    half_inverse += half_inverse * error;
  }
  return root + (x - root * root) * half_inverse;
}

inline void distances(double* e, double scale, const Panel& differences, Index dimension, Index n) {
  const Panel from = differences;
  for (Index i = 0; i < n; i += lanes) {
    const Pack first = load(from.data + i, n - i);
    Pack squares = first * first;
    for (Index d = 1; d < dimension; ++d) {
      const Pack next = load(from.col(d) + i, n - i);
      squares += next * next;
    }
    const Pack length =
        dimension == 1 ? magnitude(first) : length_from_square(at_most(squares, square(greatest_distance)));
    store(e + i, n - i, at_most(scale * length, greatest_distance));
  }
}

inline void rayleigh_quotients(double* out, double a, const double* w, const Panel& lags, const Panel& m,
                               Index dimension, Index n) {
  const Panel u = lags, form = m;
  for (Index i = 0; i < n; i += lanes) {
    Pack above{}, below{};
    for (Index j = 0; j < dimension; ++j) {
      const Pack own = load(u.col(j) + i, n - i);
      Pack row = form(j, j) * own;
      for (Index k = 0; k < j; ++k) row += 2.0 * form(j, k) * load(u.col(k) + i, n - i);
      above += own * row;
      below += own * own;
    }
    store(out + i, n - i, a * load(w + i, n - i) * (above / at_least(below, least_positive)));
  }
}

inline void matches(double* out, const int* codes, int code, double value, Index n) {
  Index i = 0;
  for (; i + lanes <= n; i += lanes) {
    double own[lanes];
    SPATIALFIT_UNROLL for (Index lane = 0; lane < lanes; ++lane) own[lane] = codes[i + lane];
    store(out + i, load(own) == broadcast(code) ? broadcast(value) : Pack{});
  }
  for (; i < n; ++i) out[i] = codes[i] == code ? value : 0.0;
}

inline void composite_terms(double* counts, double* g, double* gamma, double unit, Index n) {
  const double per_unit = 1.0 / unit;
  for (Index i = 0; i < n; i += lanes) {
    const Pack pairs = load(counts + i, n - i);
    const Pack model = load(g + i, n - i);
    const Pack inverse = 1.0 / model;
    const Pack ratio = load(gamma + i, n - i) * inverse;
    const Pack loss = pairs * (ratio + logarithm(at_least(per_unit * model, least_positive)));
    const Pack root = length_from_square(pairs);
    store(counts + i, n - i, model > 0.0 ? loss : broadcast(infinity));
    store(g + i, n - i, root * inverse);
    store(gamma + i, n - i, root * (1.0 - ratio));
  }
}

/// exp(-x), or 0 where that is negligible, since subnormal covariances would slow a factorisation down.
SPATIALFIT_PACKED Pack decay(Pack x) {
  constexpr double cut = 345.0;  // exp(-cut) is about 1e-150.
  return x > cut ? Pack{} : exponential(-at_most(x, cut));
}

/// The members have the meanings that they have in KernelArrays.
struct Correlations {
  Pack value;
  Pack slope;
  Pack shape_slope;
};

/// The compact functions are written in factors of 1 - u, which is exactly 0 from the range on.
SPATIALFIT_PACKED Correlations compact(ClosedForm form, Pack e) {
  const Pack u = at_most(e, 1.0);
  const Pack w = 1.0 - u;
  const Pack disc = 1.0 - u * u;
  if (form == ClosedForm::Spherical) return {w * w * (1.0 + 0.5 * u), -1.5 * u * disc, Pack{}};
  if (form == ClosedForm::Triangular) return {w, e < 1.0 ? -e : Pack{}, Pack{}};
  const Pack w3 = w * w * w;
  if (form == ClosedForm::Pentaspherical) {
    return {w3 * (1.0 + u * (1.125 + 0.375 * u)), -1.875 * u * disc * disc, Pack{}};
  }
  return {w3 * w * (1.0 + u * (4.0 + u * (3.0 + 0.75 * u))), -u * u * w3 * (14.0 + u * (15.75 + 5.25 * u)), Pack{}};
}

/// (1 + e^2)^-k, where k is 1/2, 1, 3/2 or the shape.
SPATIALFIT_PACKED Correlations rational(ClosedForm form, double shape, Pack e) {
  const Pack e2 = e * e;
  const Pack sum = 1.0 + e2;
  const Pack inverse = 1.0 / sum;
  const Pack share = e2 * inverse;
  if (form == ClosedForm::RationalQuadratic) return {inverse, -2.0 * share * inverse, Pack{}};
  if (form == ClosedForm::Cauchy) {
    const Pack log_sum = logarithm(sum) + (e2 - (sum - 1.0)) * inverse;  // This puts back what the sum rounded off.
    const Pack value = decay(shape * log_sum);
    return {value, -2.0 * shape * share * value, -log_sum * value};
  }
  const Pack root = square_root(inverse);
  if (form == ClosedForm::Gravity) return {root, -share * root, Pack{}};
  return {root * inverse, -3.0 * share * root * inverse, Pack{}};
}

/// exp(-e^k), where k is 1, 2 or the shape.
SPATIALFIT_PACKED Correlations stretched(ClosedForm form, double shape, Pack e) {
  double k = form == ClosedForm::Gaussian ? 2.0 : 1.0;
  Pack power = form == ClosedForm::Gaussian ? e * e : e;
  Pack log_e{};
  if (form == ClosedForm::PoweredExponential) {
    k = shape;
    log_e = logarithm(at_least(e, least_positive));
    power = e > 0.0 ? exponential(at_least(shape * log_e, least_exponent)) : Pack{};
  }
  const Pack value = decay(power);
  const Pack fall = -power * value;
  return {value, k * fall, log_e * fall};
}

/// One loop serves all the functions, which keeps the code small. Its branches are always predicted.
inline void closed_form(ClosedForm form, double shape, const KernelArrays& arrays) {
  const auto [n, from, value, slope, shape_slope] = arrays;
  for (Index i = 0; i < n; i += lanes) {
    const Pack e = load(from + i, n - i);
    const Correlations at = form <= ClosedForm::PoweredExponential ? stretched(form, shape, e)
                            : form <= ClosedForm::Pentaspherical   ? compact(form, e)
                                                                   : rational(form, shape, e);
    store(value + i, n - i, at.value);
    if (slope != nullptr) store(slope + i, n - i, at.slope);
    if (shape_slope != nullptr) store(shape_slope + i, n - i, at.shape_slope);
  }
}

inline double polynomial_at(const double* c, double x) {
  const double x2 = x * x;
  return (c[0] + c[1] * x) + x2 * (c[2] + c[3] * x) + x2 * x2 * ((c[4] + c[5] * x) + x2 * (c[6] + c[7] * x));
}

inline double derivative_at(const double* c, double x) {
  const double x2 = x * x;
  return (c[1] + 2 * c[2] * x) + x2 * (3 * c[3] + 4 * c[4] * x) + x2 * x2 * (5 * c[5] + 6 * c[6] * x + 7 * c[7] * x2);
}

/// Each distance has a polynomial of its own, so this loop is scalar. It gains from the fused multiply-add alone.
inline bool tabulated(const OctaveTable& polynomials, const KernelArrays& arrays) {
  const auto [smallest, largest, values, shape_slopes] = polynomials;
  const auto first = std::bit_cast<std::uint64_t>(smallest);
  bool complete = true;
  for (Index i = 0; i < arrays.count; ++i) {
    if (!(arrays.e[i] >= smallest && arrays.e[i] < largest)) [[unlikely]] {
      complete = complete && (arrays.e[i] == 0.0 || arrays.e[i] >= largest);
      arrays.value[i] = arrays.e[i] < smallest ? 1.0 : 0.0;
      if (arrays.slope != nullptr) arrays.slope[i] = 0.0;
      if (arrays.shape_slope != nullptr) arrays.shape_slope[i] = 0.0;
      continue;
    }
    const auto bits = std::bit_cast<std::uint64_t>(arrays.e[i]);
    const std::uint64_t offset = ((bits - first) >> (mantissa_bits - OctaveTable::piece_bits)) * OctaveTable::terms;
    const double x = 2.0 * std::bit_cast<double>(bits_of_one | (bits << OctaveTable::piece_bits & mantissa_mask)) - 3.0;
    arrays.value[i] = polynomial_at(values + offset, x);
    if (arrays.slope != nullptr) {
      const auto mantissa = std::bit_cast<double>(bits_of_one | (bits & mantissa_mask));
      arrays.slope[i] = 2.0 * OctaveTable::pieces * mantissa * derivative_at(values + offset, x);
    }
    if (arrays.shape_slope != nullptr) arrays.shape_slope[i] = polynomial_at(shape_slopes + offset, x);
  }
  return complete;
}
