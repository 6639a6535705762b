"""What a shared library needs on each operating system. The compiler says which it builds for."""

from __future__ import annotations

import os
import subprocess
from dataclasses import dataclass, replace

from toolchain import words

NEEDS_MINGW = (
    "building lazyfec for Windows needs the GCC of MinGW-w64, on the PATH or named by CC, "
    "and {compiler!r} is not that; the win_amd64 wheel needs no compiler"
)


@dataclass(frozen=True)
class System:
    suffix: str
    compile_flags: tuple[str, ...]
    link_flags: tuple[str, ...]
    lists_exports: bool = False  # in a .def file, since symbols have no visibility


ELF = System(".so", ("-fPIC", "-fvisibility=hidden"), ("-shared",))
MACOS = System(
    ".dylib", ELF.compile_flags, ("-dynamiclib", "-Wl,-install_name,@rpath/${TARGET.file}")
)
WINDOWS = System(
    ".dll",
    (),
    # With -static it needs none of MinGW's own DLLs.
    ("-shared", "-static", "-Wl,--no-insert-timestamp"),
    lists_exports=True,
)
# GCC keeps Win64's stack aligned to 16 bytes only, yet spills wider vectors with aligned moves.
WINDOWS_GCC = replace(WINDOWS, compile_flags=("-Wa,-muse-unaligned-vector-move",))


def predefined_macros(compiler: str, flags: list[str]) -> set[str]:
    """None at all, if the compiler is missing or does not take GCC's options."""
    command = [*words(compiler), *flags, "-E", "-dM", "-x", "c", "-"]
    try:
        listing = subprocess.run(command, input=b"", capture_output=True).stdout
    except OSError:
        return set()
    lines = listing.decode(errors="replace").splitlines()
    return {line.split()[1] for line in lines if line.startswith("#define ")}


def find_system(compiler: str, flags: list[str]) -> System:
    macros = predefined_macros(compiler, flags) or predefined_macros(compiler, [])
    if "__MINGW32__" in macros:
        return WINDOWS if "__clang__" in macros else WINDOWS_GCC
    if "_WIN32" in macros or os.name == "nt":
        raise ValueError(NEEDS_MINGW.format(compiler=compiler))
    return MACOS if "__APPLE__" in macros else ELF
