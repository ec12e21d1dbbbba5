// The macros that a host defines before it includes the library. On Windows they come from the real <windows.h>.
#pragma once

// NOLINTBEGIN: the names and the bodies are those of the hosts.
#ifdef _WIN32
#include <windows.h>
#else
#define near
#define far
#define pascal
#define IN
#define OUT
#define ERROR 0
#define TRUE 1
#endif
#define small char
#define interface struct
#undef min
#undef max
#define min(a, b) (((a) < (b)) ? (a) : (b))
#define max(a, b) (((a) > (b)) ? (a) : (b))

// Qt defines the first five, and Apple's <AssertMacros.h> the last.
#define slots
#define signals public
#define emit
#define foreach(variable, container) for (variable : container)
#define forever for (;;)
#define check(assertion)
// NOLINTEND

#ifdef NOMINMAX
#define HOST_HAD_NOMINMAX
#endif
