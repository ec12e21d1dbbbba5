#!/usr/bin/env python3
"""check.py PROGRAM EXPECTED.txt DATA runs a released program among copies of the sample data, and compares what it
prints with what it printed at its release. Words must be the same, and numbers must agree up to rounding."""
from __future__ import annotations

import subprocess
import sys
from itertools import zip_longest
from pathlib import Path

sys.dont_write_bytecode = True
sys.path.append(str(Path(__file__).resolve().parent.parent / "support"))
from printed import among_data, results, same_line


def main(program: Path, expected: Path, data: Path) -> int:
    with among_data(data) as folder:
        output = subprocess.run([program], cwd=folder, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout
    pairs = zip_longest(results(output), results(expected.read_text(encoding="utf-8")), fillvalue="(no line)")
    changes = [f"released: {wanted}\nnow:      {got}" for got, wanted in pairs if not same_line(got, wanted)]
    print("\n".join(changes) or "The output is as released.")
    return 1 if changes else 0


if __name__ == "__main__":
    sys.exit(main(*(Path(name).resolve() for name in sys.argv[1:])))
