"""Loads the C library, with declarations taken from its public headers."""

from __future__ import annotations

import re
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import cffi

from lazyfec._base.memory import require_memory, shortage

_SUFFIX = {"win32": ".dll", "darwin": ".dylib"}.get(sys.platform, ".so")


def load(name: str) -> tuple[Any, Any]:
    """Open one of the package's shared libraries, and give its cffi.FFI and itself."""
    package = Path(__file__).resolve().parents[1]
    installed, checkout = package / "_lib", package.parent.parent / "build" / "host"
    for folder in (installed, checkout):
        library, declarations = folder / f"lib{name}{_SUFFIX}", folder / f"{name}.cdef"
        if library.is_file() and declarations.is_file():
            interface = cffi.FFI()
            interface.cdef(declarations.read_text(encoding="utf-8"))
            return interface, interface.dlopen(str(library))
    raise ImportError(
        f"{name}'s C library is in neither {installed} nor {checkout}: "
        "run `scons` in the checkout, or install the package again"
    )


ffi, lib = load("lazyfec")

# Parsed once, since naming a type by its string costs as much as a call.
SOFT = ffi.typeof("int8_t[]")
BYTES = ffi.typeof("uint8_t[]")


def text(pointer: Any) -> str:
    """Copy a C string."""
    return str(ffi.string(pointer).decode())


def failure(status: int, given: str) -> ValueError:
    """Describe a refusal: what was given, then the library's account of what would fit."""
    given = re.sub("([01]{64})[01]+", r"\1...", given)  # a pattern can run to megabytes
    return ValueError(f"{given}: {text(lib.lfec_status_message(status))}")


def check(status: int, given: str) -> None:
    """Raise unless a call succeeded."""
    if status:
        raise failure(status, given)


def workspace(size: int, advice: str = "use a smaller trellis, delay or block") -> Any:
    """Allocate 8-byte aligned memory that lives as long as the result."""
    require_memory("the workspace", size, advice)
    with suppress(MemoryError):
        return ffi.new("uint64_t[]", (size + 7) // 8)
    raise shortage("the workspace", size, advice)
