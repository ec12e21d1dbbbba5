#!/usr/bin/env python3
"""Runs the manual. README.md beside this file says how a page marks its blocks.

    pages.py extract SOURCE PAGE...           writes the C++ blocks as one program, which runs the page that it is given
    pages.py run PROGRAM DATA PAGE...         runs each page, and compares the output that it shows
    pages.py update PROGRAM DATA PAGE...      also rewrites each shown output that differs and has no line of "...",
                                              and each picture of the page that its blocks draw
"""
from __future__ import annotations

import os
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

sys.dont_write_bytecode = True
sys.path.append(str(Path(__file__).resolve().parent.parent / "support"))
from printed import among_data, results, same_line

BLOCK = re.compile(r"^```(cpp|sh)\n(.*?)^```\n(?:\s*^```text\n(.*?)^```)?", re.MULTILINE | re.DOTALL)
INCLUDE = re.compile(r"^#include.*", re.MULTILINE)
PICTURE = re.compile(r"\]\((images/[^)]+)\)")
SEPARATOR = "\x1e"  # The program prints this character after each block.
GAP = "..."


@dataclass(frozen=True)
class Block:
    language: str
    code: str
    line: int
    shown: str | None
    shown_at: tuple[int, int]


def blocks_of(page: Path) -> list[Block]:
    text = page.read_text(encoding="utf-8")
    return [Block(found[1], found[2], text.count("\n", 0, found.start(2)) + 1, found[3], found.span(3))
            for found in BLOCK.finditer(text)]


def extract(source: Path, pages: list[Path]) -> None:
    """Each block is a scope nested in the one before. A whole program becomes a function in a namespace of its own."""
    includes = ["#include <iostream>", "#include <string>", "#include <spatialfit/spatialfit.hpp>"]
    programs: list[str] = []
    functions: list[str] = []
    calls: list[str] = []
    for number, page in enumerate(pages):
        scopes: list[str] = []
        for block in (block for block in blocks_of(page) if block.language == "cpp"):
            includes += INCLUDE.findall(block.code)
            code = f'#line {block.line} "{page}"\n{INCLUDE.sub("", block.code)}'
            if "int main()" in code:
                name = f"program_{len(programs)}"
                programs.append(f"namespace {name} {{\n{code.replace('int main()', 'void run()')}}}\n")
                code = f"{name}::run();\n"
            scopes.append(f"{{\n{code}std::cout << char{{{ord(SEPARATOR)}}} << std::flush;\n")
        functions.append(f"static void page_{number}() {{\n{''.join(scopes)}{'}' * len(scopes)}}}\n")
        calls.append(f'  if (argv[1] == std::string{{"{page.name}"}}) page_{number}();\n')
    main_function = f"int main(int, char** argv) {{\n{''.join(calls)}}}\n"
    text = "".join([*(f"{line}\n" for line in dict.fromkeys(includes)), *programs, "namespace sf = spatialfit;\n",
                    *functions, main_function])
    source.write_text(text, encoding="utf-8")


def matches(printed: list[str], shown: list[str]) -> bool:
    """A shown line of three dots stands for any number of printed lines."""
    if not shown:
        return not printed
    if shown[0].strip() == GAP:
        return any(matches(printed[start:], shown[1:]) for start in range(len(printed) + 1))
    return bool(printed) and same_line(printed[0], shown[0]) and matches(printed[1:], shown[1:])


def lines_of(output: str) -> list[str]:
    return [line for line in results(output) if line.strip()]


def keep_pictures(folder: Path, page: Path) -> None:
    """Replaces each picture that the page shows by the file of that name that its blocks wrote."""
    for shown in map(Path, PICTURE.findall(page.read_text(encoding="utf-8"))):
        if (folder / shown.name).exists():
            shutil.copyfile(folder / shown.name, page.parent / shown)


def outputs_of(program: Path, data: Path, page: Path, update: bool) -> list[tuple[Block, str]]:
    """Runs the C++ blocks and then the shell blocks in one folder. Raises CalledProcessError if one fails."""
    blocks = blocks_of(page)
    with among_data(data) as folder:
        (folder / "build").mkdir()
        (folder / "build/bin").symlink_to(program.parent)
        environment = os.environ | {"PATH": f"{program.parent}{os.pathsep}{os.environ['PATH']}"}

        def output_of(*command: str) -> str:
            return subprocess.run(command, cwd=folder, env=environment, check=True, stdout=subprocess.PIPE,
                                  stderr=subprocess.STDOUT, encoding="utf-8").stdout

        from_cpp = output_of(str(program), page.name).split(SEPARATOR)
        outputs = list(zip([block for block in blocks if block.language == "cpp"], from_cpp[:-1], strict=True))
        outputs += [(block, output_of("bash", "-euo", "pipefail", "-c", block.code))
                    for block in blocks if block.language == "sh"]
        if update:
            keep_pictures(folder, page)
        return outputs


def is_true(program: Path, data: Path, page: Path, update: bool) -> bool:
    try:
        outputs = outputs_of(program, data, page, update)
    except subprocess.CalledProcessError as error:
        print(f"{page}: this failed after {error.output.count(SEPARATOR)} blocks: {error.cmd[-1]}\n{error.output[-600:]}")
        return False
    wrong = [(block, output) for block, output in outputs
             if block.shown is not None and not matches(lines_of(output), lines_of(block.shown))]
    text = page.read_text(encoding="utf-8")
    for block, output in sorted(wrong, key=lambda pair: -pair[0].line):
        print(f"{page}:{block.line}: the page shows other output than this:\n{output}")
        if update and GAP not in (block.shown or "").split():
            text = text[:block.shown_at[0]] + output.strip("\n") + "\n" + text[block.shown_at[1]:]
            page.write_text(text, encoding="utf-8")
    return not wrong


def main(action: str, *names: str) -> int:
    paths = [Path(name).resolve() for name in names]
    if action == "extract":
        extract(paths[0], paths[1:])
        return 0
    true = [is_true(paths[0], paths[1], page, action == "update") for page in paths[2:]]
    print(f"{sum(true)} of {len(true)} pages run, and print what they show")
    return 0 if all(true) else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
