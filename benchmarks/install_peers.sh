#!/usr/bin/env bash
# Installs the programs that the benchmark runs beside ours. One that fails to install is reported there as absent.
set -euo pipefail
cd "$(dirname "$0")/.."
source cmake/tools.sh

install_packages "python3 r-base-dev r-cran-spatialreg r-cran-spdep r-cran-spdata r-cran-sf r-cran-geometry r-cran-tibble
  r-cran-generics r-cran-rcpparmadillo r-cran-bh r-cran-fnn r-cran-fields r-cran-data.table r-cran-plm r-cran-stringr r-cran-mvtnorm
  libopenblas-dev libsuitesparse-dev" \
  "r openblas suite-sparse"
has Rscript || exit 0
MAKEFLAGS=-j$(core_count) Rscript - <<'R' || true
wanted <- c("spatialreg", "spdep", "sphet", "splm", "spData", "sf", "geometry", "spmodel", "GpGp", "fields", "gpboost")
absent <- wanted[!nzchar(vapply(wanted, function(name) system.file(package = name), ""))]
if (length(absent)) {
  if (identical(unname(getOption("repos")), "@CRAN@")) chooseCRANmirror(ind = 1, local.only = TRUE)
  personal <- path.expand(Sys.getenv("R_LIBS_USER"))
  if (file.access(.libPaths()[1], 2) != 0) dir.create(personal, recursive = TRUE, showWarnings = FALSE)
  .libPaths(c(personal, .libPaths()))
  install.packages(absent, quiet = TRUE)
}
R
