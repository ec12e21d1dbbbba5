#!/usr/bin/env python3
"""tidy_units.py FOLDER writes the few translation units in which clang-tidy reads every source of the project.

Most of the linter's time goes to the templates of Eigen and Catch2, which it walks once for each unit. So all unit tests
share one. So do the small programs, each in a namespace of its own, with the headers of all included before them."""
import re
import subprocess
import sys
from pathlib import Path

# Each pattern takes the sources that the earlier ones left. The skipped ones are frozen releases, repeat the library
# or need CHOLMOD.
SKIPPED = r"tests/released/|tests/portability/library|benchmarks/peers/"
PROGRAMS = r"(examples|benchmarks|tests/(fuzz|mpi|portability))/[^/]*\.cpp"
ALONE = r"tests/(consumer|flags|linalg/mixed_flags)/|tests/support/main"
SHARED = {"cli": r"examples/cli/", "bench": r"benchmarks/bench/", "cases": r"tests/cases/"}


def take(sources: list[str], pattern: str) -> list[str]:
    taken = [name for name in sources if re.match(pattern, name)]
    sources[:] = [name for name in sources if name not in taken]
    return taken


def including(names: list[str]) -> str:
    return "".join(f'#include "{Path(name).resolve()}"\n' for name in names)


def headers_of(name: str) -> list[str]:
    """The include lines of a source, with the full path of each header that lies beside it."""
    lines = re.findall(r'^(#include [<"](.*)[>"])', Path(name).read_text(), re.MULTILINE)
    beside = [(line, Path(name).parent / header) for line, header in lines]
    return [including([str(path)]) if path.is_file() else line + "\n" for line, path in beside]


def in_namespaces(names: list[str]) -> str:
    text = "".join(dict.fromkeys(line for name in names for line in headers_of(name)))
    for number, name in enumerate(names):
        text += f"#define LLVMFuzzerTestOneInput fuzz_{number}\nnamespace part_{number} {{\n{including([name])}}}\n"
        text += "#undef LLVMFuzzerTestOneInput\n"
    return text


def main(folder: Path) -> None:
    sources = subprocess.check_output(["git", "ls-files", "*.cpp"], text=True).split()
    take(sources, SKIPPED)
    units = {"2_library": "#include <spatialfit/source.hpp>\n"}
    units["3_programs"] = in_namespaces(take(sources, PROGRAMS))
    units |= {name: including(take(sources, pattern)) for name, pattern in SHARED.items()}
    units |= {name.replace("/", "_").removesuffix(".cpp"): including([name]) for name in take(sources, ALONE)}
    units["1_tests"] = including(sources)  # The unit tests and their helpers remain.
    for name, text in units.items():
        (folder / f"{name}.cpp").write_text(text)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
