"""Runs a user's program among the sample data, and compares printed output up to rounding."""
from __future__ import annotations

import contextlib
import re
import shutil
import tempfile
from collections.abc import Iterator
from decimal import Decimal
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


@contextlib.contextmanager
def among_data(data: Path) -> Iterator[Path]:
    """A scratch folder. The manual runs among the data, and the README at the project's root, so it serves as both."""
    with tempfile.TemporaryDirectory() as folder:
        for place in (".", "examples/data"):
            shutil.copytree(data, Path(folder, place), dirs_exist_ok=True)
        yield Path(folder)
