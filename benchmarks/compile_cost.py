#!/usr/bin/env python3
"""What it costs g++ to include the library, in processor time and peak memory.

    compile_cost.py [FILTER]   prints a Markdown table of the rows whose names match, each beside the yardstick
    compile_cost.py --budget   fails if a file takes more memory than its budget; unlike time, that ignores the load
"""
from __future__ import annotations

import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
UMBRELLA = "#include <spatialfit/spatialfit.hpp>\nint main() {}\n"


@dataclass(frozen=True)
class Cost:
    seconds: float
    mebibytes: float  # The peak of the largest process.


def run_measured(command: list[str], **options: Any) -> tuple[str, Cost]:
    """What a command prints, and what it and its children cost. The options are those of subprocess.Popen."""
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options) as child:
        output = child.stdout.read() if child.stdout else ""
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode != 0:
        raise subprocess.CalledProcessError(child.returncode, command)
    return output, Cost(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))


def cost_of(command: list[str], folder: str) -> Cost:
    return run_measured(command, cwd=folder, env=os.environ | {"CCACHE_DISABLE": "1"})[1]


def compiling(source: str, *flags: str) -> Cost:
    eigen = subprocess.check_output(["pkg-config", "--cflags", "eigen3"], text=True).split()
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "main.cpp").write_text(source)
        return cost_of(["g++", "-std=c++20", "-DNDEBUG", f"-I{ROOT}/include", *eigen, *flags, "-c", "main.cpp"], folder)


def readme_program() -> str:
    return re.findall(r"^```cpp\n(.*?)^```", (ROOT / "README.md").read_text(), re.MULTILINE | re.DOTALL)[0]


def demo_from_fresh_clone() -> Cost:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["git", "clone", "--quiet", ROOT, folder], check=True)
        return cost_of(["./run", "demo"], folder)


@dataclass(frozen=True)
class CompileRow:
    name: str
    measure: Callable[[], Cost]
    budget: float = 0  # In MiB with g++ 12. It is about 5% above the cost. A row without one is not guarded.


YARDSTICK = CompileRow("compile_yardstick", lambda: compiling((ROOT / "benchmarks/yardstick.cpp").read_text(), "-O2"))
COMPILE_ROWS = [
    CompileRow("compile_umbrella", lambda: compiling(UMBRELLA, "-fsyntax-only"), budget=1280),
    CompileRow("compile_readme", lambda: compiling(readme_program(), "-O2"), budget=1900),
    CompileRow("compile_readme_linked", lambda: compiling(readme_program(), "-O2", "-DSPATIALFIT_COMPILED"), budget=400),
    CompileRow("compile_demo", demo_from_fresh_clone),
]


def print_table(rows: list[CompileRow]) -> None:
    print("| Row | Processor seconds | Yardsticks | MiB |\n|---|--:|--:|--:|", flush=True)
    unit = YARDSTICK.measure()
    for row in [YARDSTICK, *rows]:
        cost = unit if row is YARDSTICK else row.measure()
        print(f"| `{row.name}` | {cost.seconds:.1f} | {cost.seconds / unit.seconds:.2f} | {cost.mebibytes:,.0f} |", flush=True)


def within_budget(row: CompileRow) -> bool:
    cost = row.measure()
    print(f"{row.name}: {cost.mebibytes:,.0f} MiB, of a budget of {row.budget:,.0f}", flush=True)
    return cost.mebibytes <= row.budget


def main(argument: str = "") -> int:
    if argument == "--budget":
        return 0 if all([within_budget(row) for row in COMPILE_ROWS if row.budget]) else 1
    print_table([row for row in COMPILE_ROWS if re.search(argument, row.name)])
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
