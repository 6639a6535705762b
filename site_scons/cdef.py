"""Reduces the preprocessed public headers to what cffi's `cdef` accepts."""

from __future__ import annotations

import re
from pathlib import Path

LINE_MARKER = re.compile(r'# \d+ "(.*)"')
INTEGER_MACRO = re.compile(r"#define LFEC_\w+ \d+\s*$")


def public_declarations(preprocessed: str) -> str:
    """Keep the declarations and integer macros of lazyfec/*.h, from the output of `cc -E -dD`."""
    kept = []
    public = False
    for line in preprocessed.splitlines():
        if marker := LINE_MARKER.match(line):
            public = Path(marker[1]).parent.name == "lazyfec"
        elif public and line.strip() and (not line.startswith("#") or INTEGER_MACRO.match(line)):
            kept.append(line.rstrip() + "\n")
    # cffi cannot take the address of a constant in a library that it loads, only of a variable.
    return "".join(kept).replace("extern const ", "extern ")


def export_list(declarations: str) -> str:
    """Write the .def file with which a DLL exports just what is declared."""
    functions = re.findall(r"\b(lfec_\w+)\(", declarations)
    objects = re.findall(r"(\w+)[,;]", "".join(re.findall(r"extern [^;]*;", declarations)))
    return "\n".join(["EXPORTS", *functions, *(f"{name} DATA" for name in objects), ""])
