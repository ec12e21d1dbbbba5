// Included after host_macros.hpp and the library, this requires that the macros are as the host left them.
#pragma once

static_assert(min(1, 2) == 1 && max(1, 2) == 2);

#if !(defined(min) && defined(max) && defined(near) && defined(far) && defined(small) && defined(slots) && \
      defined(signals) && defined(emit) && defined(foreach) && defined(interface) && defined(check))
#error "a macro of the host is gone"
#endif

// On Windows, the GNU standard library defines NOMINMAX itself.
#if defined(NOMINMAX) != defined(HOST_HAD_NOMINMAX) && !defined(__MINGW32__)
#error "NOMINMAX has changed"
#endif
