// cholmod_peer FOLDER times one supernodal numeric factorisation of FOLDER/matrix.mtx, after the analysis, with the
// better of the AMD and METIS orderings.
#include <cmath>
#include <cstdio>
#include <string>

#include <cholmod.h>

#include "bench/measure.hpp"

static double log_det(const cholmod_factor& factor) {
  const auto* first_column = static_cast<const int*>(factor.super);
  const auto* first_row = static_cast<const int*>(factor.pi);
  const auto* first_value = static_cast<const int*>(factor.px);
  double sum = 0;
  for (std::size_t s = 0; s < factor.nsuper; ++s) {
    const double* values = static_cast<const double*>(factor.x) + first_value[s];
    const int height = first_row[s + 1] - first_row[s];
    for (int j = 0; j < first_column[s + 1] - first_column[s]; ++j) sum += 2 * std::log(values[j * (height + 1)]);
  }
  return sum;
}

int main(int argc, char** argv) {
  std::FILE* file = argc == 2 ? std::fopen((std::string{argv[1]} + "/matrix.mtx").c_str(), "r") : nullptr;
  if (file == nullptr) return 2;
  cholmod_common common;
  cholmod_start(&common);
  common.supernodal = CHOLMOD_SUPERNODAL;
  common.nmethods = 2;
  common.method[0].ordering = CHOLMOD_AMD;
  common.method[1].ordering = CHOLMOD_METIS;
  cholmod_sparse* matrix = cholmod_read_sparse(file, &common);
  matrix->stype = -1;
  cholmod_factor* factor = cholmod_analyze(matrix, &common);
  bench::timed([&] { return cholmod_factorize(matrix, factor, &common); });
  bench::report("log_det", log_det(*factor));
  return common.status;
}
