#!/usr/bin/env python3
"""check.py PROGRAM EXPECTED.txt DATA runs a released program among copies of the sample data, and compares what it
prints with what it printed at its release. Words must be the same, and numbers must agree up to rounding."""
from __future__ import annotations

import re
import shutil
import subprocess
import sys
import tempfile
from decimal import Decimal
from itertools import zip_longest
from pathlib import Path

NUMBER = re.compile(r"(-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)")
# These lines count the work that was done, which is not a result.
WORK = re.compile(r"Search: |(finding neighbours|fitting) \d+$")
# A search stops within 1e-6 of the highest log-likelihood, so rounding moves its estimates in about the fifth digit.
RELATIVE = Decimal("1e-4")
# A smaller number in these outputs is a zero with rounding error, or a p-value far beyond any use.
ABSOLUTE = Decimal("1e-14")


def same_number(got: str, wanted: str) -> bool:
    """A whole number is exact. Any other may have been rounded the other way in its last printed digit."""
    value = Decimal(wanted)
    if wanted.lstrip("-").isdigit():
        return Decimal(got) == value
    last_digit = Decimal(1).scaleb(int(value.as_tuple().exponent))
    return abs(Decimal(got) - value) <= max(last_digit, RELATIVE * abs(value), ABSOLUTE)


def same_line(got: str, wanted: str) -> bool:
    """Splitting at the numbers leaves the words at the even places and the numbers at the odd ones."""
    ours, theirs = NUMBER.split(got), NUMBER.split(wanted)
    same_words = [text.split() for text in ours[::2]] == [text.split() for text in theirs[::2]]
    return same_words and all(map(same_number, ours[1::2], theirs[1::2]))


def results(output: str) -> list[str]:
    return [line for line in output.splitlines() if not WORK.match(line)]


def main(program: Path, expected: Path, data: Path) -> int:
    with tempfile.TemporaryDirectory() as folder:
        for place in (".", "examples/data"):  # The manual runs among the data, and the README at the project's root.
            shutil.copytree(data, Path(folder, place), dirs_exist_ok=True)
        output = subprocess.run([program], cwd=folder, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout
    pairs = zip_longest(results(output), results(expected.read_text(encoding="utf-8")), fillvalue="(no line)")
    changes = [f"released: {wanted}\nnow:      {got}" for got, wanted in pairs if not same_line(got, wanted)]
    print("\n".join(changes) or "The output is as released.")
    return 1 if changes else 0


if __name__ == "__main__":
    sys.exit(main(*(Path(name).resolve() for name in sys.argv[1:])))
