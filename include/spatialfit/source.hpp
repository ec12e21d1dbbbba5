/// Gives a project without CMake what the target spatialfit::compiled gives. Define SPATIALFIT_COMPILED for all of its
/// files, and include this header in exactly one of them, before any other header of the library. The bodies are then
/// compiled in that file alone.
#pragma once

#ifdef SPATIALFIT_INLINE
#error "include <spatialfit/source.hpp> before any other header of spatialfit, best in a file of its own"
#endif

// config.hpp decides once that bodies are not inline. Each later header then finds the macro undefined, and includes
// its bodies as it does when the library is header-only. So no list of them is kept here.
#undef SPATIALFIT_COMPILED
#define SPATIALFIT_COMPILED 1
#include <spatialfit/core/config.hpp>
#undef SPATIALFIT_COMPILED
#include <spatialfit/spatialfit.hpp>
#define SPATIALFIT_COMPILED 1
