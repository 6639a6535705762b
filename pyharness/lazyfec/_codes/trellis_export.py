"""Writes a code and its minimal trellis as a C header."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterable
from typing import TYPE_CHECKING

from lazyfec._base.arguments import brief
from lazyfec._base.native import check, ffi, lib, text
from lazyfec._codes.trellis_conventional import require_trellis

if TYPE_CHECKING:
    from lazyfec._codes.code import Code

# Of C99 to C23.
_KEYWORDS = re.compile(
    "alignas|alignof|auto|bool|break|case|char|const|constexpr|continue|default|do|double|else|"
    "enum|extern|false|float|for|goto|if|inline|int|long|nullptr|register|restrict|return|short|"
    "signed|sizeof|static|static_assert|struct|switch|thread_local|true|typedef|typeof|"
    "typeof_unqual|union|unsigned|void|volatile|while|_Alignas|_Alignof|_Atomic|_BitInt|_Bool|"
    "_Complex|_Decimal(32|64|128)|_Generic|_Imaginary|_Noreturn|_Static_assert|_Thread_local"
)
_INDENT = " " * 4
_LINE = 100


def check_name(name: str) -> None:
    if not isinstance(name, str):
        raise TypeError(f"name must be a string such as 'downlink', not {brief(name)}")
    if not (name.isascii() and name.isidentifier()) or _KEYWORDS.fullmatch(name):
        raise ValueError(
            "the name must be a C identifier (ASCII letters, digits and _, no digit first, "
            f"no keyword) such as downlink, not {brief(name)}"
        )
    if name.split("_")[0] == "lfec":
        raise ValueError(
            f"names that start with lfec_ are the library's: {brief(name)} would clash"
        )


def _array(declaration: str, items: Iterable[str]) -> str:
    body = textwrap.fill(", ".join(items), _LINE, initial_indent=_INDENT, subsequent_indent=_INDENT)
    return f"static const {declaration}[] = {{\n{body}}};\n"


def _code_definitions(code: Code, name: str) -> list[str]:
    native, definitions = code._native, []
    pattern, matrix = "NULL", "NULL"
    if code.puncture:
        pattern = f"{name}_puncture"
        packed = native.puncture.bits[0 : (native.puncture.length + 7) // 8]
        definitions.append(_array(f"uint8_t {pattern}", (f"0x{byte:02X}" for byte in packed)))
    if not code.taps:
        matrix = f"{name}_matrix"
        entries = (str(entry) for row in code.matrix for entry in row)
        definitions.append(_array(f"uint16_t {matrix}", entries))
    taps = ", ".join(f"0{int(string, 2):o}" for string in code.taps)
    # In the order of the struct, since C++ before C++20 has no designators.
    fields = {
        "constraint_length": native.constraint_length,
        "outputs": native.outputs,
        "invert": native.invert,
        "feedback": f"0{native.feedback:o}" if native.feedback else 0,
        "puncture": f"{{{pattern}, {native.puncture.length}}}",
        "taps": f"{{{taps or 0}}}",
        "inputs": native.inputs,
        "matrix": matrix,
    }
    body = "".join(f"{_INDENT}{value}, /* {field} */\n" for field, value in fields.items())
    return [*definitions, f"static const lfec_code {name}_code = {{\n{body}}};\n"]


def header(code: Code, name: str) -> str:
    """Define `<name>_code` and `<name>_trellis`, both constant."""
    check_name(name)
    require_trellis(code)
    words, length = ffi.new("uint32_t[]", lib.LFEC_MAX_TRELLIS_WORDS), ffi.new("size_t *")
    check(lib.lfec_trellis_export(code._native, words, len(words), length), f"exporting {code!r}")
    guard = f"LAZYFEC_EXPORTED_{name}_H"
    opening = (
        f"/* A code and its minimal trellis, exported by lazyfec {text(lib.lfec_version())}.\n"
        " *\n"
        f" *     lfec_config config = LFEC_CONFIG(&{name}_code, &lfec_minimal);\n"
        f" *     config.trellis = {name}_trellis;\n"
        " */\n"
        f"#ifndef {guard}\n#define {guard}\n\n#include <lazyfec/config.h>\n"
    )
    table = _array(f"uint32_t {name}_trellis", (f"0x{word:08X}U" for word in words[0 : length[0]]))
    version = f"/* Format version {words[0] & 0xFFFF}, which the first word holds. */\n"
    return "\n".join([opening, *_code_definitions(code, name), version + table, "#endif\n"])
