#!/usr/bin/env bash
# build_variant.sh plain|blas builds the bench program in build/plain or build/blas, as other users would compile it.
set -euo pipefail
cd "$(dirname "$0")/.."
source cmake/tools.sh

case $1 in
  plain) options=(-DCMAKE_CXX_FLAGS="-O2 -DNDEBUG") ;;
  blas) options=(-DCMAKE_CXX_FLAGS="-O2 -DNDEBUG -DEIGEN_USE_BLAS" -DCMAKE_CXX_STANDARD_LIBRARIES=-lopenblas) ;;
  *) echo "usage: build_variant.sh plain|blas" >&2 && exit 2 ;;
esac
configure "build/$1" -DSPATIALFIT_BUILD_BENCHMARKS=ON -DSPATIALFIT_BUILD_TESTS=OFF -DSPATIALFIT_BUILD_EXAMPLES=OFF "${options[@]}"
cmake --build "build/$1" --parallel "$(core_count)" --target bench
