// The whole library, compiled after the macros of its hosts as a project without CMake compiles it.
#include "host_macros.hpp"

#include <spatialfit/source.hpp>

#include "host_macros_kept.hpp"
