"""The rows of the benchmark: what is run, beside what, and how closely the answers must agree."""
from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

Answers = dict[str, Any]  # numbers by name, and the name of the kernels
Agreement = Callable[[Answers, Answers], bool]


@dataclass(frozen=True)
class Ours:
    """A run of the bench program."""
    workload: str
    variant: str
    n: int = 0
    rho: float = 0.7
    threads: int = 1
    build: str = ""  # a variant of build_variant.sh, in place of the usual flags
    program: str = ""  # the path of another bench program, such as an earlier release's
    warm: bool = False  # whether the best of two seconds of repeats counts, and not the first fit of the process
    avx2: bool = False  # whether the kernels are capped at AVX2


@dataclass(frozen=True)
class Peer:
    """A task of peers/peers.R with its arguments, or "cholmod"."""
    command: str


@dataclass(frozen=True)
class Row:
    name: str
    ours: Ours
    label: str = ""
    other: Ours | Peer | None = None
    agree: Agreement | None = None
    goal: float = 0  # the least acceptable ratio of the other's time to ours
    export: str = ""  # the task of peers.R that writes the data
    files: tuple[str, ...] = ()  # the outside data that the row needs from the folder of --data


def within(**tolerances: float) -> Agreement:
    return lambda ours, other: all(abs(ours[key] - other[key]) <= gap for key, gap in tolerances.items())


def no_lower(ours: Answers, other: Answers) -> bool:
    return ours["loglik"] >= other["loglik"] - 1e-6


def same_slope(ours: Answers, other: Answers) -> bool:
    return abs(ours["slope"] - other["slope"]) <= ours["slope_se"]


def same_field(ours: Answers, other: Answers) -> bool:
    """Sill and range are identified only through their ratio. The gaps are about one sampling error at n = 100,000."""
    return same_slope(ours, other) and within(sill_over_range=0.2, nugget=0.0015)(ours, other)


def same_latent_field(ours: Answers, other: Answers) -> bool:
    """Two orderings give two Vecchia likelihoods, so the estimates are compared. The gap is about a tenth of the ratio."""
    return same_slope(ours, other) and within(sill_over_range=0.5)(ours, other)


def tenfold(name: str, workload: str, variant: str, goal: float = 0) -> Row:
    return Row(f"{name}_1m", Ours(workload, variant, 1_000_000), "ours, n = 100,000", Ours(workload, variant, 100_000), goal=goal)


def two_threads(name: str, workload: str, variant: str, n: int, key: str, goal: float) -> Row:
    return Row(f"{name}_2_threads", Ours(workload, variant, n, threads=2), "ours, 1 thread", Ours(workload, variant, n),
               within(**{key: 0}), goal)


GRID = 316 * 316
SAME_FIT = within(rho=1e-5, loglik=1e-4)
SAME_PREDICTION = within(mean_square=1e-8, mean_se=1e-8)

ROWS = [
    *(Row(f"{model}_grid", Ours(model, "grid", GRID), "spatialreg, Matrix", Peer(f"spatialreg {fitter} Matrix"), SAME_FIT, 60)
      for model, fitter in [("lag", "lagsarlm"), ("error", "errorsarlm")]),
    Row("lag_knn", Ours("lag", "knn", 50_000), "spatialreg, LU", Peer("spatialreg lagsarlm LU"), SAME_FIT, 60),
    *(Row(f"{model}_{data}", Ours(model, "exported"), "spatialreg, best", Peer(f"spatialreg {fitter} Matrix Matrix_J LU"),
          SAME_FIT, 20, f"export_{data}")
      for data in ["elect80", "house"] for model, fitter in [("lag", "lagsarlm"), ("error", "errorsarlm")]),
    Row("factor_grid", Ours("factor", "grid", GRID), "CHOLMOD", Peer("cholmod"), within(log_det=1e-6), 1),
    Row("factor_delaunay", Ours("factor", "delaunay"), "CHOLMOD", Peer("cholmod"), within(log_det=1e-6), 1, "export_delaunay"),
    Row("factor_grid_1m", Ours("factor", "grid", 1_000_000), "CHOLMOD", Peer("cholmod"), within(log_det=1e-5), 1),
    Row("lag_grid_1m", Ours("lag", "grid", 1_000_000), "CHOLMOD, one factorisation", Peer("cholmod"), goal=1 / 10),
    Row("dense_product", Ours("product", "ours", 2000), "Eigen", Ours("product", "eigen", 2000), within(sum=1e-6)),
    *(Row(f"model_{model}", Ours(model, "grid", GRID, 0.5), "ours, lag model", Ours("lag", "grid", GRID, 0.5), goal=goal)
      for model, goal in {"durbin": 0, "weighted": 1 / 2, "two": 1 / 15, "car": 0, "sma": 1 / 4, "sac": 1 / 5,
                          "slx": 0, "ols": 0}.items()),
    Row("refit_sac", Ours("refit_sac", "grid", 900), "ours, lag model", Ours("refit_lag", "grid", 900), goal=1 / 20),
    *(Row(f"hard_{name}", Ours("lag", graph, n, rho), "ours, plain Brent", Ours("brent", graph, n, rho), within(rho=1e-7))
      for name, graph, n, rho in [("none", "grid", GRID, 0.7), ("rho_0.99", "grid", GRID, 0.99),
                                  ("rho_-1.3", "knn", 50_000, -1.3), ("hubs", "hubs", GRID, 0.7),
                                  ("components", "components", GRID, 0.7), ("clustered", "clustered", 100_000, 0.7)]),
    Row("refit", Ours("refit", "grid", 900), "spatialreg, given eigenvalues", Peer("refit"), within(rho=1e-6, rho_se=1e-6), 1000),
    Row("two_stage", Ours("two_stage", "grid", 1200 * 1200, 0.5), "spatialreg, stsls", Peer("stsls"),
        within(rho=1e-8, slope=1e-8), 15),
    Row("sac_moments", Ours("gmm", "grid", 700 * 700, 0.5), "sphet, spreg", Peer("spreg"),
        within(rho=1e-5, rho_se=1e-6, error_parameter=1e-5), 30),
    Row("local_moran", Ours("local_moran", "grid", 120 * 120, 0.5), "spdep, localmoran_perm", Peer("localmoran_perm"),
        within(mean_square=1e-9, mean_p=0.005), 30),
    Row("panel_splm", Ours("panel_lag", "grid", 2500, 0.5), "splm, Matrix", Peer("spml"), within(rho=1e-5, slope=1e-5), 200),
    *(Row(f"{kind}_{model}_100k", Ours(f"{kind}_{model}", "grid", GRID, 0.5), "ours, one cross-section",
          Ours(model, "grid", GRID, 0.5), goal=goal)
      for kind, goal in {"panel": 1 / 2, "random": 0}.items() for model in ["lag", "error"]),
    Row("absorbed_factor", Ours("absorb", "grid", 30_000, 0.5), "ours, no factor", Ours("lag", "grid", 30_000, 0.5), goal=1 / 5),
    Row("reml_exponential", Ours("geostat", "exponential", 2000), "spmodel", Peer("splm exponential"), no_lower, 25),
    Row("reml_matern", Ours("geostat", "matern", 1000), "spmodel", Peer("splm matern"), no_lower, 120),
    Row("reml_anisotropy", Ours("geostat", "anisotropy", 1000), "spmodel", Peer("splm exponential anisotropy"), no_lower, 30),
    Row("kriging", Ours("predict", "kriging", 2000), "spmodel", Peer("splm_known kriging"), SAME_PREDICTION, 30),
    Row("leave_one_out", Ours("predict", "loocv", 2000), "spmodel", Peer("splm_known loocv"), SAME_PREDICTION, 100),
    Row("local_blocks", Ours("geostat", "local", 20_000), "spmodel, local", Peer("splm exponential local"), same_slope, 30),
    Row("vecchia_gpgp", Ours("geostat", "vecchia", 100_000), "GpGp", Peer("gpgp"), same_field, 35),
    Row("vecchia_gpboost", Ours("geostat", "vecchia", 100_000), "GPBoost", Peer("gpboost"), same_field, 1),
    tenfold("vecchia_kriging", "predict", "vecchia", 1 / 13),
    Row("automatic_kriging_10m", Ours("predict", "automatic", 10_000_000), "ours, n = 1,000,000",
        Ours("predict", "automatic", 1_000_000), goal=1 / 13),
    *(Row(f"heaton_{variant}", Ours("heaton", variant), files=("sat_train.csv", "sat_test.csv"))
      for variant in ["anisotropic", "isotropic"]),
    Row("poisson_exponential", Ours("glm", "exponential", 500), "spmodel, spglm", Peer("spglm"), no_lower, 50),
    Row("poisson_car", Ours("glm_car", "grid", 900), "spmodel, spgautor", Peer("spgautor"), no_lower, 200),
    Row("poisson_vecchia", Ours("glm", "vecchia", 20_000), "GPBoost", Peer("gpboost_poisson"), same_latent_field, 3),
    Row("poisson_car_100k", Ours("glm_car", "grid", GRID)),
    Row("poisson_vecchia_100k", Ours("glm", "default", 100_000)),
    Row("contiguity", Ours("weights", "contiguity", 100_000), "spdep, poly2nb", Peer("poly2nb"), within(links=0), 20),
    *(tenfold(builder, "weights", builder) for builder in ["contiguity", "knn", "band"]),
    *(tenfold(f"read_{kind}", "read", kind) for kind in ["gal", "gwt", "mtx", "csv", "geojson", "shp", "dbf"]),
    two_threads("lag_grid", "lag", "grid", GRID, "rho", 1.6),
    two_threads("error_grid", "error", "grid", GRID, "rho", 1.6),
    two_threads("lag_knn", "lag", "knn", 100_000, "rho", 1.6),
    two_threads("lag_grid_1m", "lag", "grid", 1_000_000, "rho", 1.6),
    two_threads("vecchia", "geostat", "vecchia", 100_000, "loglik", 1.6),
    two_threads("study", "study", "grid", 900, "mean", 1.8),
]

# The rows that spend most of their time in the vector kernels are also run with other flags.
KERNEL_ROWS = {row.name.removesuffix("_gpgp"): row for row in ROWS if row.name in
               ["lag_grid", "lag_knn", "factor_grid_1m", "reml_exponential", "reml_matern", "kriging", "vecchia_gpgp"]}
ROWS += [Row(f"plain_{name}", row.ours, "ours, -O3 -march=native", replace(row.ours, build="native"), row.agree, 1 / 1.15)
         for name, row in KERNEL_ROWS.items()]
ROWS += [Row(f"avx2_{name}", replace(row.ours, avx2=True), "ours, widest kernels", row.ours, row.agree)
         for name, row in KERNEL_ROWS.items()]
ROWS += [Row(f"blas_{name}", replace(row.ours, build="blas"), "ours, no BLAS", row.ours, row.agree)
         for name, row in KERNEL_ROWS.items()]
