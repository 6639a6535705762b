"""Compiles what `generate` writes for this computer, and calls it."""

from __future__ import annotations

import os
import shlex
import shutil
import subprocess
import tempfile
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import cffi
import numpy as np

from lazyfec._base.arguments import Bits, Soft
from lazyfec._families.wire import packed_size
from lazyfec._generate.design import ALGORITHMS, GOALS, Design
from lazyfec._generate.render import render

# The algorithm and the goal of each generated decoder, by its name in a simulation.
DECODERS = {f"generated-{name}-{goal}": (name, goal) for name in ALGORITHMS for goal in GOALS}

_COMPILERS = ("cc", "gcc", "clang")
_FRAME_CALLS = """
int decode_batch(void *state, const int8_t *soft, size_t frames, size_t bits, uint8_t *data) {
    int status = 0;
    for (; frames > 0 && status == 0; frames--) {
        status = measured_decode(state, soft, bits, data);
        soft += MEASURED_SYMBOLS(bits);
        data += (bits + 7) / 8;
    }
    return status;
}
"""
_STREAM_CALLS = "size_t output_bytes(size_t symbols) { return MEASURED_OUTPUT_BYTES(symbols); }\n"
_COMMON_CALLS = """#include "measured.h"
size_t state_bytes(void) { return sizeof(measured_state); }
"""
_DECLARATIONS = """
size_t state_bytes(void);
int decode_batch(void *, const void *, size_t, size_t, void *);
size_t output_bytes(size_t);
void measured_reset(void *);
size_t measured_push(void *, const void *, size_t, void *);
size_t measured_flush(void *, void *);
"""


def files_of(design: Design) -> dict[str, str]:
    """Give the two files, under the name by which the host and the firmware call them."""
    return render(design, "measured")


def host_compiler() -> list[str] | None:
    """Give the command of the compiler that CC names, or else of a usual one."""
    chosen = shlex.split(os.environ.get("CC", ""), posix=os.name == "posix")
    commands = [chosen] if chosen else [[name] for name in _COMPILERS]
    return next((command for command in commands if shutil.which(command[0])), None)


@cache
def _ffi() -> Any:
    ffi = cffi.FFI()
    ffi.cdef(_DECLARATIONS)
    return ffi


@lru_cache(maxsize=16)
def _compiled(design: Design) -> Any:
    compiler = host_compiler()
    if compiler is None:
        sought = os.environ.get("CC", "").strip() or " or ".join(_COMPILERS)
        raise ValueError(
            f"generated decoders need a C compiler, and there is no {sought}: "
            "install GCC or Clang, or name one in CC"
        )
    calls = _COMMON_CALLS + (_STREAM_CALLS if design.stream else _FRAME_CALLS)
    folder = Path(tempfile.mkdtemp(prefix="lazyfec-"))
    try:
        for name, text in {**files_of(design), "calls.c": calls}.items():
            (folder / name).write_text(text, encoding="utf-8")
        library = folder / "measured.so"
        flags = ["-std=c99", "-O2", "-shared", *["-fPIC"] * (os.name == "posix")]
        result = subprocess.run(
            [*compiler, *flags, folder / "measured.c", folder / "calls.c", "-o", library],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            check=False,
        )
        if result.returncode:
            lines = result.stderr.decode(errors="replace").splitlines() or ["it gave no reason"]
            cause = next((line for line in lines if "error" in line), lines[-1])
            raise ValueError(f"{compiler[0]} cannot compile the generated decoder: {cause}")
        return _ffi().dlopen(str(library))
    finally:
        shutil.rmtree(folder, ignore_errors=True)  # Windows keeps a library that is loaded.


class HostDecoder:
    """A generated decoder in this process, for frames of `bits` or else a stream."""

    def __init__(self, design: Design, bits: int = 0) -> None:
        self._library, self._bits, self._buffer = _compiled(design), bits, _ffi().from_buffer
        self.workspace_bytes: int = self._library.state_bytes()
        self._state = _ffi().new("uint32_t[]", -(-self.workspace_bytes // 4))
        self.report = None  # Generated code keeps no counts.
        if design.stream:
            self._library.measured_reset(self._state)

    def decode_packed(self, soft: Soft) -> Bits:
        """Decode contiguous rows, each with just a frame's symbols, into packed rows."""
        data = np.empty((len(soft), packed_size(self._bits)), np.uint8)
        source, target = self._buffer(soft), self._buffer(data)
        if status := self._library.decode_batch(self._state, source, len(soft), self._bits, target):
            raise ValueError(f"the generated decoder refused a frame, with status {status}")
        return data

    def decode(self, soft: Soft) -> Bits:
        """Decode such rows into a byte for each bit."""
        return np.unpackbits(self.decode_packed(soft), axis=1, count=self._bits)

    def push(self, soft: Soft) -> Bits:
        """Take a stream's next symbols."""
        data = np.empty(self._library.output_bytes(soft.size), np.uint8)
        source, target = self._buffer(soft), self._buffer(data)
        count = self._library.measured_push(self._state, source, soft.size, target)
        return np.unpackbits(data, count=count)

    def flush(self) -> Bits:
        """End the stream."""
        data = np.empty(self._library.output_bytes(0), np.uint8)
        count = self._library.measured_flush(self._state, self._buffer(data))
        return np.unpackbits(data, count=count)
