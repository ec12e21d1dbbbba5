// Every public header includes this file first and epilogue.hpp last, so neither has an include guard. Between them
// the macros min and max of <windows.h> are set aside, for this library and for all that it includes. So is Apple's
// check, which Eigen 5 uses as a name. The other names that hosts define as macros are never used, as CI makes sure.
#pragma push_macro("min")
#pragma push_macro("max")
#pragma push_macro("check")
#undef min
#undef max
#undef check

// Signed indices address standard containers throughout, as they do Eigen's. Clang counts that under -Wconversion.
#ifdef __clang__
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wsign-conversion"
#endif
