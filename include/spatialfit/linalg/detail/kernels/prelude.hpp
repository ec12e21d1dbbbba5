/// The headers and macros that the files *.kernel.hpp rely on. Those files are read inside a namespace and with an
/// instruction set switched on, so they include nothing themselves.
///
/// Three rules keep them right under every compiler. A Pack is never given to a function or template from outside the
/// namespace, which was compiled for another set. There are no lambdas, since not all compilers give them the set. A
/// function that takes or returns a Pack is marked SPATIALFIT_PACKED: on Windows, GCC passes vectors through a stack
/// that is too weakly aligned for the instructions it uses, and so such a function must never be called out of line.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <cstring>
#include <limits>
#include <numbers>

#include <spatialfit/linalg/detail/kernels/signatures.hpp>

#define SPATIALFIT_PRAGMA(text) _Pragma(#text)

#if !defined(__GNUC__) || defined(SPATIALFIT_SCALAR_KERNELS)
#define SPATIALFIT_PACKED inline
#define SPATIALFIT_UNROLL
#elif defined(__clang__)
#define SPATIALFIT_PACKED [[gnu::always_inline]] inline
#define SPATIALFIT_UNROLL _Pragma("unroll")
#define SPATIALFIT_BEGIN_TARGET(sets) \
  SPATIALFIT_PRAGMA(clang attribute push(__attribute__((target(sets))), apply_to = function))
#define SPATIALFIT_END_TARGET _Pragma("clang attribute pop")
#else
#define SPATIALFIT_PACKED [[gnu::always_inline]] inline
#define SPATIALFIT_UNROLL _Pragma("GCC unroll 24")
#define SPATIALFIT_BEGIN_TARGET(sets) _Pragma("GCC push_options") SPATIALFIT_PRAGMA(GCC target(sets))
#define SPATIALFIT_END_TARGET _Pragma("GCC pop_options")
#endif
