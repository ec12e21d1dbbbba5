#!/usr/bin/env bash
# Checks what happens when the files of one program have different flags, or flags that the library cannot work with.
# It compiles the parallel loops alone, so it takes seconds.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
export OMP_NUM_THREADS=2
read -ra cflags <<<"-std=c++20 -I$here/../../include $(pkg-config --cflags eigen3)"

fail() { echo "failed with $compiler: $*" >&2 && exit 1; }

fails_saying() {  # WORDS COMMAND...
  if "${@:2}" >output 2>&1; then fail "${*:2} succeeded"; fi
  grep -q -e "$1" output || fail "${*:2} did not say $1: $(cat output)"
}

loop() { "$compiler" "${cflags[@]}" "${@:2}" -c "$here/loop.cpp" -o "$1"; }

# reports EXPECTED OBJECT OBJECT LINK_FLAG... links the two objects in both orders.
reports() {
  "$compiler" "$here/both.cpp" "$2" "$3" "${@:4}" -o forward
  "$compiler" "$here/both.cpp" "$3" "$2" "${@:4}" -o backward
  [[ "$(./forward), $(./backward)" == "$1, $1" ]] || fail "$2 and $3 report $(./forward), $(./backward)"
}

for compiler in g++ clang++; do
  for refused in -ffast-math:fast-math -D_M_FP_FAST:fp:fast -DEIGEN_DEFAULT_TO_ROW_MAJOR:columns; do
    fails_saying "error.*${refused#*:}" "$compiler" "${refused%%:*}" -E "$here/../../include/spatialfit/core/config.hpp"
  done
  fails_saying "before any other header" "$compiler" "${cflags[@]}" -include spatialfit/core/config.hpp \
    -include spatialfit/source.hpp -E -x c++ /dev/null -o /dev/null

  loop serial.o
  loop threaded.o -DLOOP=second_loop -fopenmp -O2
  reports "2 2" serial.o threaded.o -fopenmp

  # Link-time optimisation must not mistake files that agree for files that differ.
  loop first_lto.o -O1 -flto
  loop second_lto.o -O1 -flto -DLOOP=second_loop
  reports "1 1" first_lto.o second_lto.o -flto
  reports "1 1" serial.o second_lto.o -flto

  if [[ $(uname -m) == x86_64 ]]; then
    loop wide.o -DLOOP=second_loop -mavx2
    fails_saying spatialfit_files_differ_in_eigen_alignment "$compiler" "$here/both.cpp" serial.o wide.o
  fi
done

compiler=g++
loop openmp_2.o -DLOOP=second_loop -fopenmp -U_OPENMP -D_OPENMP=200203
if nm openmp_2.o | grep GOMP_task; then fail "OpenMP 2.0 has no tasks"; fi
loop plugin.o -fopenmp -fPIC -fvisibility=hidden
reports "2 2" plugin.o openmp_2.o -fopenmp

g++ -shared -fopenmp plugin.o -o plugin.so
g++ -fopenmp "$here/late_plugin.cpp" -ldl -o host
[[ $(./host ./plugin.so) == "1 2" ]] || fail "a plug-in that is loaded after a fork"
echo "Mixed flags give right answers or a telling error"
