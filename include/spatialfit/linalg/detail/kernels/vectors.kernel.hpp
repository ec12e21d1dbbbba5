// Loops over contiguous arrays.

/// Four running sums hide the latency of an addition.
inline double dot(const double* x, const double* y, Index n) {
  double total = 0.0;
  Index i = 0;
  if (n >= lanes) {
    Pack a{}, b{}, c{}, d{};
    for (; i + 4 * lanes <= n; i += 4 * lanes) {
      a += load(x + i) * load(y + i);
      b += load(x + i + lanes) * load(y + i + lanes);
      c += load(x + i + 2 * lanes) * load(y + i + 2 * lanes);
      d += load(x + i + 3 * lanes) * load(y + i + 3 * lanes);
    }
    for (; i + lanes <= n; i += lanes) a += load(x + i) * load(y + i);
    total = sum_of_lanes((a + b) + (c + d));
  }
  for (; i < n; ++i) total += x[i] * y[i];
  return total;
}

inline double sum_of_entries(const double* x, Index n) {
  Pack a{}, b{};
  Index i = 0;
  for (; i + 2 * lanes <= n; i += 2 * lanes) {
    a += load(x + i);
    b += load(x + i + lanes);
  }
  double total = sum_of_lanes(a + b);
  for (; i < n; ++i) total += x[i];
  return total;
}

inline double largest_abs(const double* x, Index n) {
  double parts[lanes];
  if (n >= lanes) {
    Pack best{};
    for (Index i = 0; i < n; i += lanes) {
      const Pack next = magnitude(load(x + std::min(i, n - lanes)));  // The last pack may overlap the one before.
      best = next > best ? next : best;
    }
    store(parts, best);
    x = parts;
  }
  double largest = 0.0;
  for (Index i = 0; i < std::min(n, lanes); ++i) largest = std::max(largest, std::abs(x[i]));
  return largest;
}

inline void axpy(double* out, double a, const double* x, const double* y, Index n) {
  Index i = 0;
  for (; i + lanes <= n; i += lanes) store(out + i, a * load(x + i) + load(y + i));
  for (; i < n; ++i) out[i] = a * x[i] + y[i];
}

inline void affine(double* out, double a, const double* x, double b, Index n) {
  Index i = 0;
  for (; i + lanes <= n; i += lanes) store(out + i, a * load(x + i) + b);
  for (; i < n; ++i) out[i] = a * x[i] + b;
}

inline void combine(double* out, double a, const double* x, double b, const double* y, Index n) {
  for (Index i = 0; i < n; i += lanes) store(out + i, n - i, a * load(x + i, n - i) + b * load(y + i, n - i));
}

inline void times(double* out, const double* x, const double* y, Index n) {
  Index i = 0;
  for (; i + lanes <= n; i += lanes) store(out + i, load(x + i) * load(y + i));
  for (; i < n; ++i) out[i] = x[i] * y[i];
}

inline void over(double* out, const double* x, const double* y, Index n) {
  Index i = 0;
  for (; i + lanes <= n; i += lanes) store(out + i, load(x + i) / load(y + i));
  for (; i < n; ++i) out[i] = x[i] / y[i];
}

inline void square_roots(double* out, const double* x, Index n) {
  for (Index i = 0; i < n; i += lanes) store(out + i, n - i, square_root(load(x + i, n - i)));
}

inline void exponentials(double* out, const double* x, Index n) {
  for (Index i = 0; i < n; i += lanes) {
    const Pack power = load(x + i, n - i);
    store(out + i, n - i, power < least_exponent ? Pack{} : exponential(at_least(power, least_exponent)));
  }
}

inline void logarithms(double* out, const double* x, Index n) {
  for (Index i = 0; i < n; i += lanes) store(out + i, n - i, logarithm(load(x + i, n - i)));
}

inline void ranks(double* out, const double* x, Index n) {
  for (Index i = 0; i < n; i += lanes) {
    const Pack own = load(x + i);
    Pack even{}, odd{};
    Index j = 0;
    for (; j + 1 < n; j += 2) {
      even += own > x[j] ? broadcast(1.0) : Pack{};
      odd += own > x[j + 1] ? broadcast(1.0) : Pack{};
    }
    if (j < n) even += own > x[j] ? broadcast(1.0) : Pack{};
    store(out + i, even + odd);
  }
}
