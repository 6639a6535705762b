"""Builds shim.c when it has changed, and calls it."""

from __future__ import annotations

import functools
import os
import re
import shlex
import subprocess
from pathlib import Path
from typing import Any

from cffi import FFI
from numpy.typing import NDArray

from lazyfec._base.arguments import Bits

from .workload import Workload

SOURCE = Path(__file__).resolve().with_suffix(".c")
HEADER = SOURCE.with_suffix(".h")
BUILD = SOURCE.parents[2] / "build"
LIBFEC_TWIN = BUILD / "host/liblazyfec-libfec.a"


def build(relinked: bool) -> Path:
    """`relinked` puts lazyfec's Viterbi functions in the place of libfec's."""
    library = BUILD / "peers" / ("relinked.so" if relinked else "shim.so")
    inputs = [SOURCE, LIBFEC_TWIN] if relinked else [SOURCE]
    edited = max(each.stat().st_mtime for each in [HEADER, *inputs])
    if library.exists() and library.stat().st_mtime >= edited:
        return library
    library.parent.mkdir(parents=True, exist_ok=True)
    # Parallel tests may build at once, and none must load half a file.
    partial = library.with_suffix(f".{os.getpid()}")
    command = [
        *shlex.split(os.environ.get("CC", "cc")),
        "-O2",
        "-shared",
        "-fPIC",
        "-o",
        str(partial),
    ]
    subprocess.run([*command, *inputs, "-lvolk", "-losmocore", "-lfec", "-lm"], check=True)
    partial.replace(library)
    return library


@functools.cache
def load(relinked: bool) -> tuple[Any, Any]:
    ffi = FFI()
    ffi.cdef(re.sub(r"(?m)^#.*", "", HEADER.read_text(encoding="utf-8")))
    return ffi, ffi.dlopen(str(build(relinked)))


class Call:
    """A call of one of the shim's functions, made ready so that timing it times only the peer."""

    def __init__(
        self,
        name: str,
        workload: Workload,
        symbols: Bits,
        data: Bits,
        *extra: NDArray[Any] | int,
        relinked: bool = False,
    ) -> None:
        ffi, library = load(relinked)
        # The batch does not keep the arrays alive.
        self.name, self.symbols, self.data, self.extra = name, symbols, data, extra
        self._function = getattr(library, name)
        batch = {
            "constraint_length": workload.code.constraint_length,
            "outputs": workload.code.outputs,
            "frames": len(symbols),
            "steps": workload.steps,
            "bits": workload.frame_bits,
            "symbols": ffi.from_buffer("uint8_t[]", symbols),
            "data": ffi.from_buffer("uint8_t[]", data),
        }
        self._arguments = [ffi.new("peer_batch *", batch)]
        for kind, value in zip(ffi.typeof(self._function).args[1:], extra):
            self._arguments.append(
                value if isinstance(value, int) else ffi.from_buffer(kind, value)
            )

    def __call__(self) -> None:
        if self._function(*self._arguments) != 0:
            raise RuntimeError(f"{self.name} failed")
