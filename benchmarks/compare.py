#!/usr/bin/env python3
"""compare.py BENCH [FILTER] runs the rows whose names match, ours and then the peer on the same data, and prints a
Markdown table. It fails if a run fails or the answers disagree.

With --against OTHER, each row is run beside that other build of the bench program, such as an earlier release's.
With --data FOLDER, the rows on outside data find their files there."""
from __future__ import annotations

import argparse
import functools
import gzip
import os
import re
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

sys.dont_write_bytecode = True
from compile_cost import COMPILE_ROWS, print_table, run_measured
from rows import ROWS, Answers, Ours, Peer, Row

HERE = Path(__file__).resolve().parent
PEERS = HERE / "peers" / "peers.R"
ABSENT = 3  # the exit status of peers.R when it lacks a package
SCORES = ["mae", "rmse", "crps", "interval", "coverage"]  # of the rows that predict held-out data
ROUNDS, ROUND_SECONDS = 5, 20  # the two sides take turns within these limits, as a shared machine's speed drifts


class Absent(Exception):
    """The peer is not installed, or the data are not at hand."""


@functools.cache
def openblas_kernel() -> dict[str, str]:
    """OpenBLAS falls back to a slow kernel on processors newer than itself, so name the right one."""
    cpu = Path("/proc/cpuinfo")
    flags = cpu.read_text().split() if cpu.exists() else []
    kernel = "SkylakeX" if "avx512vl" in flags else "Haswell" if "avx2" in flags else ""
    return {"OPENBLAS_CORETYPE": kernel} if kernel else {}


def pin_to_first_cores(count: int) -> None:
    """Both sides of a row get the same cores, since those of a virtual machine can differ by half in speed."""
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:count])


def measure(command: list[str], threads: int = 1) -> Answers:
    """The "name value" lines that the command prints, and the peak memory of its process."""
    limits = dict.fromkeys(["OMP_NUM_THREADS", "OMP_THREAD_LIMIT", "OPENBLAS_NUM_THREADS"], str(threads))
    try:
        output, spent = run_measured(command, env=os.environ | openblas_kernel() | limits,
                                     preexec_fn=lambda: pin_to_first_cores(threads))
    except FileNotFoundError as error:
        raise Absent from error
    except subprocess.CalledProcessError as error:
        if error.returncode == ABSENT:
            raise Absent from error
        raise
    answers = {name: float(value) for name, value in re.findall(r"^(\w+) ([-+.\de]+)$", output, re.MULTILINE)}
    return answers | {"mebibytes": spent.mebibytes} | dict(re.findall(r"^(kernels) (.+)$", output, re.MULTILINE))


@functools.cache
def variant(build: str) -> Path:
    """The bench program with other flags, built on first need."""
    subprocess.run([HERE / "build_variant.sh", build], stdout=sys.stderr, check=True)
    return HERE.parent / "build" / build / "bin" / "bench"


def run_ours(bench: Path, run: Ours, folder: str, share: bool = False) -> Answers:
    program = run.program or (variant(run.build) if run.build else bench)
    flags = ["share"] * share + ["avx2"] * run.avx2 + ["warm"] * run.warm
    return measure([str(program), run.workload, run.variant, str(run.n), str(run.rho), folder, *flags], run.threads)


def run_peer(bench: Path, peer: Peer, folder: str) -> Answers:
    task, *arguments = peer.command.split()
    if task == "cholmod":
        return measure([str(bench.with_name("cholmod_peer")), folder])
    return measure(["Rscript", str(PEERS), task, folder, *arguments])


def run_other(bench: Path, row: Row, folder: str) -> Answers:
    if isinstance(row.other, Ours):
        return run_ours(bench, row.other, folder)
    assert row.other is not None
    if row.other.command == "cholmod" and not Path(folder, "matrix.mtx").exists():
        run_ours(bench, replace(row.ours, workload="factor"), folder, share=True)
    return run_peer(bench, row.other, folder)


def copy_data(names: tuple[str, ...], data: Path | None, folder: str) -> None:
    """Each file may be compressed by gzip."""
    for name in names:
        if data is None:
            raise Absent
        packed = data / f"{name}.gz"
        content = gzip.decompress(packed.read_bytes()) if packed.exists() else (data / name).read_bytes()
        Path(folder, name).write_bytes(content)


def faster(best: Answers, new: Answers) -> Answers:
    return best if best and best["seconds"] <= new["seconds"] else new


def figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:#.3g}"


def cost(answers: Answers) -> list[str]:
    seconds = answers["seconds"]
    scale, unit = (1, "s") if seconds >= 1 else (1e3, "ms") if seconds >= 1e-3 else (1e6, "µs")
    return [f"{figure(seconds * scale)} {unit}", f"{answers['mebibytes']:,.0f}"]


def ratio(value: float) -> str:
    return figure(value) if value >= 0.5 else f"1/{figure(1 / value)}"


def work(answers: Answers) -> str:
    parts = [answers["kernels"]]
    if "flops" in answers:
        parts.append(f"{answers['flops'] / answers['seconds'] / 1e9:.0f} GFlop/s")
    if "factorisations" in answers:
        parts.append(f"{answers['factorisations']:.0f} factorisations")
    parts += [f"{score} {answers[score]:.3f}" for score in SCORES if score in answers]
    if "cholesky_seconds" in answers:
        parts.append(f"the time of {answers['seconds'] / answers['cholesky_seconds']:.1f} Cholesky factorisations")
    return ", ".join(parts)


def compare(bench: Path, row: Row, data: Path | None) -> tuple[list[str], bool]:
    """The cells of a row after its name, and whether its answers agree."""
    ours: Answers = {}
    other: Answers = {}
    with tempfile.TemporaryDirectory() as folder:
        try:
            copy_data(row.files, data, folder)
            if row.export:
                run_peer(bench, Peer(row.export), folder)
            start = time.monotonic()
            for _ in range(ROUNDS):
                ours = faster(ours, run_ours(bench, row.ours, folder, share=isinstance(row.other, Peer)))
                if row.other is None:
                    return [*cost(ours), work(ours)], True
                other = faster(other, run_other(bench, row, folder))
                if time.monotonic() - start > ROUND_SECONDS:
                    break
        except Absent:
            return [*([*cost(ours), work(ours)] if ours else [""] * 3), f"{row.label or '--data'}: absent"], True
    agreed = row.agree is None or row.agree(ours, other)
    if not agreed:
        print(f"{row.name}: ours {ours}, other {other}", file=sys.stderr)
    gain = other["seconds"] / ours["seconds"]
    goal = (f"{row.goal:g}" if row.goal >= 1 else f"1/{1 / row.goal:g}") + " (short)" * (gain < row.goal) if row.goal else ""
    verdict = "" if row.agree is None else "agree" if agreed else "DIFFER"
    return [*cost(ours), work(ours), row.label, *cost(other), ratio(gain), goal, verdict], agreed


def run_rows(bench: Path, rows: list[Row], data: Path | None) -> int:
    """Prints the table, and returns the number of rows that failed."""
    heads = ["Row", "Time", "MiB", "Kernels and work", "Beside", "Its time", "Its MiB", "Ratio", "Goal", "Answers"]
    print(f"| {' | '.join(heads)} |\n|---|--:|--:|---|---|--:|--:|--:|--:|---|", flush=True)
    failures = 0
    for row in rows:
        try:
            cells, agreed = compare(bench, row, data)
        except subprocess.CalledProcessError as error:
            cells, agreed = [f"FAILED: {Path(error.cmd[0]).name}"], False
        failures += not agreed
        cells += [""] * (len(heads) - 1 - len(cells))
        print(f"| `{row.name}` | {' | '.join(cells)} |", flush=True)
    return failures


def beside(row: Row, other: Path) -> Row:
    """Both sides run warm, since the first release's program knows no other way."""
    ours = replace(row.ours, warm=True)
    return Row(row.name, ours, "the other build", replace(ours, program=str(other.resolve())), export=row.export)


def capped(run: Ours | Peer | None) -> Ours | Peer | None:
    return replace(run, avx2=True) if isinstance(run, Ours) else run


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bench", type=Path)
    parser.add_argument("filter", nargs="?", default="")
    parser.add_argument("--against", type=Path)
    parser.add_argument("--data", type=Path, help="the folder of the outside data that some rows need")
    parser.add_argument("--avx2", action="store_true", help="cap our kernels at AVX2 in every row")
    arguments = parser.parse_intermixed_args()
    rows = [row for row in ROWS if re.search(arguments.filter, row.name)]
    compile_rows = [row for row in COMPILE_ROWS if re.search(arguments.filter, row.name)]
    if not rows and not compile_rows:
        sys.exit(f"No row matches. The rows are: {' '.join(row.name for row in [*ROWS, *COMPILE_ROWS])}")
    if arguments.against:
        rows, compile_rows = [beside(row, arguments.against) for row in rows if not row.files], []
    if arguments.avx2:
        rows = [replace(row, ours=capped(row.ours), other=capped(row.other)) for row in rows]
    failures = run_rows(arguments.bench, rows, arguments.data) if rows else 0
    if compile_rows:
        print()
        print_table(compile_rows)
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
