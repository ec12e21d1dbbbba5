# Shell functions that ./run, .ci/run and the benchmarks share. Source it from the project's root.

sanitizer_flags="-O1 -gline-tables-only -fsanitize=address,undefined -fno-sanitize-recover=all"
sanitizer_flags+=" -fsanitize-ignorelist=$PWD/cmake/sanitizer-ignore.txt"

has() { command -v "$1" >/dev/null; }

core_count() { getconf _NPROCESSORS_ONLN; }

# install_packages "APT NAMES" "HOMEBREW NAMES" installs those that are missing. It only warns if it cannot, since
# CMake can still fetch the libraries.
install_packages() {
  local name missing=()
  if has apt-get; then
    for name in $1; do
      [[ $(dpkg-query -W -f '${db:Status-Status}' "$name" 2>/dev/null) == installed ]] || missing+=("$name")
    done
    ((${#missing[@]})) || return 0
    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq)
    ((EUID == 0)) || apt=(sudo "${apt[@]}")
    echo "Installing ${missing[*]}" >&2
    "${apt[@]}" update >&2 || true
    "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >/dev/null && return 0
    for name in "${missing[@]}"; do  # one name that this release lacks must not hold back the others
      "${apt[@]}" install -y --no-install-recommends "$name" >/dev/null || echo "Could not install $name" >&2
    done
  elif has brew; then
    for name in $2; do
      brew list "$name" &>/dev/null || brew install "$name" >&2 || echo "Could not install $name" >&2
    done
  fi
}

install_build_tools() {
  install_packages \
    "g++ cmake ninja-build ccache git libeigen3-dev libspectra-dev libnanoflann-dev catch2 nlohmann-json3-dev libcli11-dev" \
    "cmake ninja ccache eigen spectra nanoflann catch2 nlohmann-json cli11 fast_float"
  has cmake || { echo "Install CMake 3.21 or later and a C++20 compiler, then run this again" >&2 && return 1; }
}

# The command line and the tests use GDAL if it is there. The library's core and the demo do without.
install_gdal() { install_packages libgdal-dev gdal; }

# configure FOLDER [CMAKE OPTION...], with Ninja and ccache where they exist.
configure() {
  local options=(-S . -B "$@" -DSPATIALFIT_FETCH_DEPENDENCIES=ON --log-level=WARNING)
  if has ninja && [[ ! -e $1/CMakeCache.txt ]]; then options+=(-G Ninja); fi
  if has ccache; then options+=(-DCMAKE_CXX_COMPILER_LAUNCHER=ccache); fi
  cmake "${options[@]}" >/dev/null
}
