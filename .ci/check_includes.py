#!/usr/bin/env python3
"""Checks the architecture: modules include only those before them, includes form no cycle, only linalg includes a
solver, the umbrella header reaches every public header, each of those sets the host's macros aside, and no header uses
what varies between systems."""
import graphlib
import re
import sys
from collections.abc import Iterator
from pathlib import Path

MODULES = "core linalg optimize data geometry inference weights jacobian covariance areal panel geostat simulate latent io report".split()
SOLVER = re.compile(r"Spectra/|Eigen/(Dense|Sparse|Cholesky|LU|QR|SVD|Eigenvalues|Sparse(Cholesky|LU|QR)|OrderingMethods)$")
UMBRELLA = "spatialfit/spatialfit.hpp"
OUTSIDE_UMBRELLA = re.compile(r"/(detail|impl)/|/(gdal|mpi|source|spatialfit)\.hpp")
PROLOGUE = "spatialfit/core/detail/prologue.hpp"
EPILOGUE = "spatialfit/core/detail/epilogue.hpp"
UNWRAPPED = re.compile(r"/(detail|impl)/|/(config|source|spatialfit)\.hpp")
HOST_MACROS = "near far pascal small hyper interface IN OUT slots signals emit foreach forever".split()
NOT_CODE = re.compile(r"""//.*|/\*.*?\*/|^#include.*|R"\((?s:.*?)\)"|'(\\.|[^'\\])'|"(\\.|[^"\\\n])*["]""", re.MULTILINE)

UNPORTABLE = {
    r"std::(ranges::)?(shuffle|sample|\w+_distribution|random_device)\b|\brand\(": "varies between standard libraries",
    r"std::cyl_bessel": "is missing from some standard libraries",
    r"Eigen::(internal|placeholders|all|last)\b": "changes between versions of Eigen",
    r"\b(s?n?printf|sscanf|strto[df]|sto[df]|atof|is(alpha|alnum|space)|to(lower|upper))\(": "depends on the locale",
    rf"\b({'|'.join(HOST_MACROS)})\b": "is a macro in <windows.h> or Qt",
}


def unportable(name: str, text: str) -> Iterator[str]:
    code = NOT_CODE.sub("", text)
    for pattern, reason in UNPORTABLE.items():
        if use := re.search(pattern, code):
            yield f"{name} uses {use[0]}, which {reason}"


def module_of(name: str) -> str:
    return name.split("/")[1]


def faults(includes: dict[str, list[str]]) -> Iterator[str]:
    for name, included in includes.items():
        if not OUTSIDE_UMBRELLA.search(name) and name not in includes[UMBRELLA]:
            yield f"{UMBRELLA} leaves out {name}"
        if not UNWRAPPED.search(name) and included[:1] + included[-1:] != [PROLOGUE, EPILOGUE]:
            yield f"{name} must include {PROLOGUE} first and {EPILOGUE} last"
        if name.endswith(".ipp") and not any(name in others for others in includes.values()):
            yield f"no header includes {name}"
        for other in included if module_of(name) in MODULES else []:
            if other in includes and MODULES.index(module_of(other)) > MODULES.index(module_of(name)):
                yield f"{name} includes {other}, of a later module"
            if SOLVER.match(other) and module_of(name) != "linalg":
                yield f"{name} includes {other}, outside linalg"
    # A body may include the header that includes it. Any other cycle breaks the header-only build in some order.
    graph = {name: [other for other in included if not (name.endswith(".ipp") and name in includes.get(other, []))]
             for name, included in includes.items()}
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as cycle:
        yield "include cycle: " + " <- ".join(cycle.args[1])


def main() -> int:
    root = Path(__file__).resolve().parent.parent / "include"
    texts = {path.relative_to(root).as_posix(): path.read_text() for path in sorted(root.rglob("*.[hi]pp"))}
    includes = {name: re.findall(r"^#include <(.+)>", text, re.MULTILINE) for name, text in texts.items()}
    found = [*faults(includes), *(fault for name, text in texts.items() for fault in unportable(name, text))]
    print("\n".join(found) or f"{len(includes)} headers are in order")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
