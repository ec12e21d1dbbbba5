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

{
  with_cmake find_package "$scratch/moved" spatialfit::compiled g++ -fopenmp
  with_cmake FetchContent "file://$root" spatialfit::spatialfit clang++ ""
} &
with_pkg_config
with_cmake add_subdirectory "$root" spatialfit::spatialfit clang++ -fopenmp
wait $!
