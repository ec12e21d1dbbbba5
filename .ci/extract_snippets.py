#!/usr/bin/env python3
"""extract_snippets.py FOLDER PAGE.md... writes the pages' C++ blocks into FOLDER as sources that must compile.

A block with a main function stands alone. The others of a page run in order inside one function, each in a scope
nested in the one before, so that it sees the earlier variables."""
import re
import sys
from pathlib import Path

PRELUDE = "#include <iostream>\n#include <spatialfit/spatialfit.hpp>\nnamespace sf = spatialfit;\n"


def main(folder: Path, pages: list[Path]) -> None:
    includes: list[str] = []
    functions: list[str] = []
    for number, page in enumerate(pages):
        text = page.read_text()
        scopes: list[str] = []
        for block in re.finditer(r"^```cpp\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
            line = text.count("\n", 0, block.start(1)) + 1
            code = f'#line {line} "{page}"\n{block[1]}'
            if "int main" in code:
                (folder / f"{page.stem}_{line}.cpp").write_text(code)
            else:
                includes += re.findall(r"^#include.*\n", code, re.MULTILINE)
                scopes.append("{\n" + re.sub(r"^#include.*", "", code, flags=re.MULTILINE))
        functions.append(f"void page_{number}() {{\n{''.join(scopes)}{'}' * len(scopes)}}}\n")
    (folder / "pages.cpp").write_text(PRELUDE + "".join(includes + functions))


if __name__ == "__main__":
    main(Path(sys.argv[1]), [Path(name) for name in sys.argv[2:]])
