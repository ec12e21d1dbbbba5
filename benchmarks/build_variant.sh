#!/usr/bin/env bash
# build_variant.sh native|blas builds the bench program in build/native or build/blas, with flags other than the usual.
set -euo pipefail
cd "$(dirname "$0")/.."
source cmake/tools.sh

case $1 in
  native) options=(-DCMAKE_CXX_FLAGS="-O3 -march=native -DNDEBUG") ;;
  blas) options=(-DCMAKE_CXX_FLAGS="-O2 -DNDEBUG -DEIGEN_USE_BLAS" -DCMAKE_CXX_STANDARD_LIBRARIES=-lopenblas) ;;
  *) echo "usage: build_variant.sh native|blas" >&2 && exit 2 ;;
esac
configure "build/$1" -DSPATIALFIT_BUILD_BENCHMARKS=ON -DSPATIALFIT_BUILD_TESTS=OFF -DSPATIALFIT_BUILD_EXAMPLES=OFF "${options[@]}"
cmake --build "build/$1" --parallel "$(core_count)" --target bench
