// Loads, stores and elementary functions of a Pack.

static_assert(sizeof(Pack) == lanes * sizeof(double) && max_lanes % lanes == 0);

SPATIALFIT_PACKED Pack broadcast(double x) { return x - Pack{}; }

/// Loads and stores need no aligned address.
SPATIALFIT_PACKED Pack load(const double* from) {
  Pack x;
  std::memcpy(&x, from, sizeof x);
  return x;
}

SPATIALFIT_PACKED void store(double* to, Pack x) { std::memcpy(to, &x, sizeof x); }

SPATIALFIT_PACKED void copy_few(double* to, const double* from, Index count) {
  std::memcpy(to, from, static_cast<std::size_t>(count) * sizeof(double));
}

/// Loads at most `count` numbers, and puts 1 in the lanes left over. The end of an array then rounds as the rest does.
SPATIALFIT_PACKED Pack load(const double* from, Index count) {
  if (count >= lanes) [[likely]]
    return load(from);
  double part[lanes];
  store(part, broadcast(1.0));
  copy_few(part, from, count);
  return load(part);
}

/// Stores at most `count` numbers.
SPATIALFIT_PACKED void store(double* to, Index count, Pack x) {
  if (count >= lanes) [[likely]]
    return store(to, x);
  double part[lanes];
  store(part, x);
  copy_few(to, part, count);
}

SPATIALFIT_PACKED Bits to_bits(Pack x) {
  Bits bits;
  std::memcpy(&bits, &x, sizeof x);
  return bits;
}

SPATIALFIT_PACKED Pack from_bits(Bits bits) {
  Pack x;
  std::memcpy(&x, &bits, sizeof x);
  return x;
}

inline constexpr unsigned mantissa_bits = 52;
inline constexpr std::uint64_t mantissa_mask = (std::uint64_t{1} << mantissa_bits) - 1;
inline constexpr std::uint64_t bits_of_one = std::bit_cast<std::uint64_t>(1.0);

/// The exponent of the positive doubles that have these bits. It is read as the last digits of 2^52.
SPATIALFIT_PACKED Pack exponent_of(Bits bits) {
  constexpr std::uint64_t integers = std::bit_cast<std::uint64_t>(0x1p52);
  return from_bits(bits >> mantissa_bits | integers) - (0x1p52 + 1023);
}

SPATIALFIT_PACKED Pack magnitude(Pack x) { return from_bits(to_bits(x) & ~std::uint64_t{0} >> 1U); }

/// Both bounds let a NaN through.
SPATIALFIT_PACKED Pack at_most(Pack x, double bound) { return bound < x ? broadcast(bound) : x; }
SPATIALFIT_PACKED Pack at_least(Pack x, double bound) { return bound > x ? broadcast(bound) : x; }

SPATIALFIT_PACKED double sum_of_lanes(Pack x) {
  double parts[lanes];
  store(parts, x);
  double total = parts[0];
  SPATIALFIT_UNROLL for (Index lane = 1; lane < lanes; ++lane) total += parts[lane];
  return total;
}

/// Many processors take a hundred times as long over subnormal numbers. No product of two numbers above this is one.
inline constexpr double negligible = 1e-150;

/// Entries of a factor fade with distance, so the negligible ones are set to 0.
SPATIALFIT_PACKED Pack flushed(Pack x) { return magnitude(x) < negligible ? Pack{} : x; }

/// log 2 in two parts. The first is short enough that its product with any exponent is exact.
inline constexpr double ln2_head = 0x1.62e42feep-1;
inline constexpr double ln2_tail = 0x1.a39ef35793c76p-33;

/// Below this, exp(x) is subnormal.
inline constexpr double least_exponent = -708.0;

/// exp(x) = 2^k exp(r) for x in [-708, 709]. Since |r| <= log(2) / 2, Taylor's series to r^13 is exact to rounding.
SPATIALFIT_PACKED Pack exponential(Pack x) {
  constexpr double rounder = 0x1.8p52 + 1023;  // Adding it leaves the biased exponent of 2^k in the lowest bits.
  const Pack rounded = x * std::numbers::log2e + rounder;
  const Pack k = rounded - rounder;
  const Pack r = (x - k * ln2_head) - k * ln2_tail;
  const Pack r2 = r * r;
  const Pack r4 = r2 * r2;
  const Pack low = (1.0 / 2 + r * (1.0 / 6)) + r2 * (1.0 / 24 + r * (1.0 / 120));
  const Pack middle = (1.0 / 720 + r * (1.0 / 5040)) + r2 * (1.0 / 40320 + r * (1.0 / 362880));
  const Pack high = (1.0 / 3628800 + r * (1.0 / 39916800)) + r2 * (1.0 / 479001600 + r * (1.0 / 6227020800));
  return (1.0 + (r + r2 * (low + r4 * (middle + r4 * high)))) * from_bits(to_bits(rounded) << mantissa_bits);
}

/// log(x) = k log 2 + log(1 + f) for a positive normal x, with 1 + f between sqrt(1/2) and sqrt(2). With
/// s = f / (2 + f), log(1 + f) = 2 (s + s^3/3 + s^5/5 + ...), and 2s = f - s f.
SPATIALFIT_PACKED Pack logarithm(Pack x) {
  constexpr std::uint64_t least = std::bit_cast<std::uint64_t>(std::numbers::sqrt2 / 2);
  const Bits shifted = to_bits(x) + (bits_of_one - least);
  const Pack k = exponent_of(shifted);
  const Pack f = from_bits((shifted & mantissa_mask) + least) - 1.0;
  const Pack s = f / (2.0 + f);
  const Pack z = s * s;
  const Pack z2 = z * z;
  const Pack odd = 2.0 / 3 + z2 * (2.0 / 7 + z2 * (2.0 / 11 + z2 * (2.0 / 15 + z2 * (2.0 / 19))));
  const Pack even = 2.0 / 5 + z2 * (2.0 / 9 + z2 * (2.0 / 13 + z2 * (2.0 / 17 + z2 * (2.0 / 21))));
  return k * ln2_head + (f - (s * (f - z * (odd + z * even)) - k * ln2_tail));
}
