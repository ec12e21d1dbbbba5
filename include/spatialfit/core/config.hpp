/// How the library is built. By default every header includes its bodies (*.ipp) as inline functions. With
/// SPATIALFIT_COMPILED, which the target spatialfit::compiled defines, they are compiled once and linked.
#pragma once

// A virtual function that is defined outside its class also needs this mark where it is declared. Otherwise it is the
// key function of the class, and every header-only file compiles the whole class, whether it uses it or not.
#ifdef SPATIALFIT_COMPILED
#define SPATIALFIT_INLINE
#else
#define SPATIALFIT_INLINE inline
#endif

#if defined(__FAST_MATH__) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__) || defined(_M_FP_FAST)
#error "spatialfit marks missing values with NaN: compile without -ffast-math, -ffinite-math-only and /fp:fast"
#endif

#ifdef EIGEN_DEFAULT_TO_ROW_MAJOR
#error "spatialfit stores its matrices by columns: compile without EIGEN_DEFAULT_TO_ROW_MAJOR"
#endif

#define SPATIALFIT_VERSION_MAJOR 0
#define SPATIALFIT_VERSION_MINOR 2
#define SPATIALFIT_VERSION_PATCH 0
