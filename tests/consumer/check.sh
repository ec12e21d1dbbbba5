#!/usr/bin/env bash
# Builds a user's project outside the checkout in each supported way. Between them, the ways pair both compilers with
# OpenMP and without, and header-only with compiled. It needs the build folder of ./run build, or the one in $1.
set -Eeuo pipefail
trap 'echo "failed at line $LINENO: $BASH_COMMAND" >&2' ERR
root=$(cd "$(dirname "$0")/../.." && pwd)
build=$(realpath "${1:-$root/build}")
scratch=$(mktemp -d)
trap 'wait; rm -rf "$scratch"' EXIT
cd "$scratch"
cp -r "$root/tests/consumer" project
cp -r "$root/examples/data" data
warnings=(-Wall -Wextra -Wpedantic -Wconversion -Werror)

configure() {  # WAY SOURCE LIBRARY CMAKE_OPTION...
  cmake -S project -B "$1" -G Ninja -DWAY="$1" -DSOURCE="$2" -DLIBRARY="$3" "${@:4}" --no-warn-unused-cli >/dev/null
}

with_cmake() {
  configure "$@"
  cmake --build "$1" --parallel 1 | tail -n 30 | sed '/^\[[0-9]/d'
  "$1/consumer" data
}

command_line_fits() {
  "$1" lag --data data/columbus.csv --weights data/columbus.gal --formula "CRIME ~ INC + HOVAL" --digits 6 | grep -F 0.40389
}

# The headers install with the default options and no build. The result can be moved, and suits any processor.
install_headers() {
  cmake -S "$root" -B unbuilt -G Ninja >/dev/null
  cmake --install unbuilt --prefix installed >/dev/null
  mv installed moved
  [[ ! -e moved/bin/spatialfit ]]
  if grep -rE -e '-m(arch|tune|avx|sse|fma)' moved/share; then return 1; fi
  read -ra cflags <<<"-std=c++20 $(PKG_CONFIG_PATH=moved/share/pkgconfig pkg-config --cflags spatialfit)"
  cflags+=(-isystem "$(pkg-config --cflags-only-I eigen3 | sed 's/^-I//; s/ *$//')")  # Eigen's own warnings are not ours.
  cpack --config unbuilt/CPackConfig.cmake -B archive >/dev/null
  tar -tzf archive/spatialfit-*.tar.gz | grep -c include/spatialfit/spatialfit.hpp >/dev/null
}

# The refusal rests on the version number alone, so a package that holds nothing else will do.
refuses_old_eigen() {
  mkdir eigen-3.3
  printf '%s\n' 'if(NOT TARGET Eigen3::Eigen)' 'add_library(Eigen3::Eigen INTERFACE IMPORTED)' 'endif()' \
    >eigen-3.3/Eigen3Config.cmake
  echo 'set(PACKAGE_VERSION 3.3.9)' >eigen-3.3/Eigen3ConfigVersion.cmake
  (configure old_eigen "$root" spatialfit::spatialfit -DWAY=find_package -DSOURCE="$scratch/moved" \
    -DEigen3_DIR="$scratch/eigen-3.3" 2>&1 || true) | grep 'needs Eigen 3.4'
}

from_debian_package() {
  cpack --config "$build/CPackConfig.cmake" -G DEB -B debian >/dev/null
  dpkg-deb --field debian/*.deb Depends | grep libeigen3-dev | grep libc6
  dpkg-deb --extract debian/*.deb unpacked
  command_line_fits unpacked/usr/bin/spatialfit
  with_cmake find_package "$scratch/unpacked/usr" spatialfit::compiled -DCMAKE_CXX_COMPILER=g++
}

from_git() {
  with_cmake FetchContent "file://$root" spatialfit::compiled -DCOMMIT="$(git -C "$root" rev-parse HEAD)" \
    -DCMAKE_CXX_COMPILER=clang++ -DSPATIALFIT_OPENMP=OFF
  cmake --install FetchContent --prefix fetched >/dev/null
  command_line_fits fetched/bin/spatialfit
}

from_subdirectory() {
  with_cmake add_subdirectory "$root" spatialfit::spatialfit -DCMAKE_CXX_COMPILER=clang++ -DCMAKE_CXX_FLAGS=-fopenmp
}

with_source_header() {
  echo '#include <spatialfit/source.hpp>' >library.cpp
  clang++ "${cflags[@]}" "${warnings[@]}" -DSPATIALFIT_COMPILED library.cpp project/{fit,main}.cpp -o with_source
  ./with_source data
}

# A missing `inline` fails to link here. Nothing is optimised, so every call goes to the copy that the linker chose.
with_mixed_flags() {
  local other=(-fopenmp) unit
  if grep -qw avx2 /proc/cpuinfo; then other+=(-mavx2 -mfma); fi
  for unit in fit main; do g++ "${cflags[@]}" "${warnings[@]}" -DEIGEN_MAX_ALIGN_BYTES=64 -c project/$unit.cpp; done
  g++ "${cflags[@]}" "${warnings[@]}" -DEIGEN_MAX_ALIGN_BYTES=64 "${other[@]}" -c project/other_flags.cpp
  g++ -fopenmp main.o fit.o other_flags.o -o mixed
  ./mixed data
  g++ -fopenmp other_flags.o main.o fit.o -o mixed
  ./mixed data
}

install_headers
refuses_old_eigen
{
  from_debian_package
  with_mixed_flags
} &
from_git
from_subdirectory
with_source_header
wait $!
