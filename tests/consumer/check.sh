#!/usr/bin/env bash
# Builds main.cpp outside the checkout in the four supported ways, which between them pair each compiler with OpenMP
# and without. Needs the build folder of ./run build.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d)
trap 'wait; rm -rf "$scratch"' EXIT
cd "$scratch"
cp -r "$root/tests/consumer" project

cpack --config "$root/build/CPackConfig.cmake" -B . >/dev/null
tar -xzf spatialfit-*.tar.gz
mv spatialfit-*/ moved

with_cmake() {  # WAY SOURCE LIBRARY COMPILER FLAGS
  cmake -S project -B "$1" -G Ninja -DWAY="$1" -DSOURCE="$2" -DLIBRARY="$3" -DCMAKE_CXX_COMPILER="$4" \
    -DCMAKE_CXX_FLAGS="$5" -DCOMMIT="$(git -C "$root" rev-parse HEAD)" --no-warn-unused-cli >/dev/null
  cmake --build "$1" --parallel 1
  "$1/consumer" "$root/examples/data"
}

# Two header-only translation units, so that a missing `inline` fails to link.
with_pkg_config() {
  echo '#include <spatialfit/spatialfit.hpp>' >second.cpp
  # shellcheck disable=SC2046
  g++ -std=c++20 -Wall -Wextra -Wpedantic -Wconversion -Werror \
    $(PKG_CONFIG_PATH=moved/share/pkgconfig pkg-config --cflags spatialfit) project/main.cpp second.cpp -o bare
  ./bare "$root/examples/data"
}

# The package suits any processor and Eigen 5, and refuses Eigen 3.3 and -ffast-math.
check_package() {
  if grep -rE -e '-m(arch|tune|avx|sse|fma)' moved/share; then return 1; fi
  configure_with_eigen 5.0.0
  (configure_with_eigen 3.3.9 2>&1 || true) | grep 'needs Eigen 3.4' >/dev/null
  (g++ -ffast-math -fsyntax-only moved/include/spatialfit/core/config.hpp 2>&1 || true) | grep 'error.*fast-math' >/dev/null
}

configure_with_eigen() {  # VERSION, of a stand-in that answers only to its own major version, as Eigen does
  mkdir "eigen-$1"
  printf '%s\n' 'if(NOT TARGET Eigen3::Eigen)' 'add_library(Eigen3::Eigen INTERFACE IMPORTED)' 'endif()' \
    >"eigen-$1/Eigen3Config.cmake"
  cat >"eigen-$1/Eigen3ConfigVersion.cmake" <<CMAKE
set(PACKAGE_VERSION $1)
if(PACKAGE_FIND_VERSION_MAJOR EQUAL ${1%%.*})
  set(PACKAGE_VERSION_COMPATIBLE TRUE)
endif()
CMAKE
  cmake -S project -B "eigen-$1/build" -G Ninja -DWAY=find_package -DSOURCE="$scratch/moved" \
    -DLIBRARY=spatialfit::spatialfit -DEigen3_DIR="$scratch/eigen-$1" >/dev/null
  grep -q "^Eigen3_DIR.*eigen-$1" "eigen-$1/build/CMakeCache.txt"
}

check_package
{
  with_cmake find_package "$scratch/moved" spatialfit::compiled g++ -fopenmp
  with_cmake FetchContent "file://$root" spatialfit::spatialfit clang++ ""
} &
with_pkg_config
with_cmake add_subdirectory "$root" spatialfit::spatialfit clang++ -fopenmp
wait $!
