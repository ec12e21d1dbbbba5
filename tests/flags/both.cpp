// Prints what each of two compilations of loop.cpp reports.
#include <cstdio>

extern "C" int first_loop();
extern "C" int second_loop();

int main() { std::printf("%d %d\n", first_loop(), second_loop()); }
