// A user's program. It fails unless the plug-in finds the rho that spatialreg finds, and its errors keep their type.
#include <cmath>
#include <iostream>
#include <string>

#include <spatialfit/core/error.hpp>

double fit_columbus(const std::string& folder);

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  const double rho = fit_columbus(argv[1]);
  std::cout << "rho = " << rho << '\n';
  try {
    fit_columbus("no such folder");
  } catch (const spatialfit::FileError&) {
    return std::abs(rho - 0.4038897) < 1e-6 ? 0 : 1;
  }
  return 1;
}
