// This file puts back what prologue.hpp set aside.
#ifdef __clang__
#pragma clang diagnostic pop
#endif

#pragma pop_macro("check")
#pragma pop_macro("max")
#pragma pop_macro("min")
