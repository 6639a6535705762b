"""Writes the C library as one source file and one header."""

from __future__ import annotations

from pathlib import Path

from lazyfec._amalgamate.joining import Joiner

_HEADER = """\
/* lazyfec's public headers, joined by `lazyfec amalgamate`. Run that again rather than edit this.
 *
{licence}
 */
"""
_SOURCE = r"""/* lazyfec's sources, joined by `lazyfec amalgamate`. lazyfec.h has the licence.
 *
 * Compile with -ffunction-sections -fdata-sections and link with -Wl,--gc-sections, or your program
 * will hold every algorithm. A name that was private to a file now ends in that file's name. */
#include "lazyfec.h"

#ifdef __GNUC__ /* The private headers hold more than one CPU's build uses. */
#pragma GCC diagnostic ignored "-Wunused-function"
#pragma GCC diagnostic ignored "-Wunused-const-variable"
#endif

/* GCC keeps the texts of all a file's tables together, so these 6 KB must not become a table. */
#if defined(__GNUC__) && !defined(__clang__)
__attribute__((optimize("no-tree-switch-conversion"))) const char *lfec_status_message(lfec_status);
#endif

/* GCC aligns Win64's stack to 16 bytes only, yet spills wider vectors with aligned moves. */
#if defined(_WIN64) && defined(__x86_64__) && defined(__GNUC__) && !defined(__clang__)
#define LFEC_SPELL_(from, to) ".macro " from " operands:vararg\n" to " \\operands\n.endm\n"
__asm__(LFEC_SPELL_("vmovaps", "vmovups") LFEC_SPELL_("vmovapd", "vmovupd")
        LFEC_SPELL_("vmovdqa", "vmovdqu") LFEC_SPELL_("vmovdqa32", "vmovdqu32")
        LFEC_SPELL_("vmovdqa64", "vmovdqu64"));
#endif
"""


def amalgamate(root: Path, server: bool) -> dict[str, str]:
    """Return the text of lazyfec.h and lazyfec.c, from the sources under `root`."""
    parts = [root / "csrc", root / "server"] if server else [root / "csrc"]
    joiner = Joiner(public=[part / "include" for part in parts], private=[root / "csrc", root])
    licence = (root / "LICENSE").read_text(encoding="utf-8").splitlines()
    header = _HEADER.format(licence="\n".join(f" * {line}".rstrip() for line in licence))
    header += joiner.join(path for part in parts for path in part.glob("include/lazyfec/*.h"))
    source = _SOURCE + joiner.join(path for part in parts for path in part.rglob("*.c"))
    return {"lazyfec.h": header, "lazyfec.c": source}
