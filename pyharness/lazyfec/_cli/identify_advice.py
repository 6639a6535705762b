"""Turns what `identify` found into a `decode` command, and says what is left to the user."""

from __future__ import annotations

import itertools
import os
from dataclasses import replace
from pathlib import Path

from lazyfec._cli.quoting import command_line
from lazyfec._files.layout import Layout
from lazyfec._files.source import STANDARD
from lazyfec._identify.ranking import Match
from lazyfec._identify.variants import Spelling, can_sync

_WSPR_FRAME_BITS = 50
# Leaves room for a number and an extension, in any file system.
_MOST_STEM_CHARACTERS = 60


def alteration(match: Match, spelling: Spelling) -> str:
    """Say how the recording differs from a preset. Outputs count from 1."""
    words = []
    if spelling.reordered:
        order = ",".join(str(output + 1) for output in spelling.order)
        words.append("outputs swapped" if order == "2,1" else f"outputs in the order {order}")
    if spelling.negated:
        words.append("negated")
    elif spelling.inverted:
        numbers = ",".join(str(output + 1) for output in spelling.inverted)
        words.append(f"output{'s' * (len(spelling.inverted) > 1)} {numbers} inverted")
    if (first := match.pairing.swapped_from) is not None:
        across_pairs = match.variant.layout.period % 2 == 0 and (first - match.variant.offset) % 2
        words.append("I or Q one symbol late" if across_pairs else "I and Q swapped")
    if match.pairing.alternating:
        words.append("I or Q negated")
    return ", ".join(words) or "none"


def _unused_name(source: str) -> str:
    stem = "decoded" if source == STANDARD else Path(source).stem[:_MOST_STEM_CHARACTERS]
    names = itertools.chain([f"{stem}.bin"], (f"{stem}-{n}.bin" for n in itertools.count(2)))
    return next(name for name in names if not os.path.lexists(name))


def _as_path(name: str) -> str:
    return f"./{name}" if name.startswith("-") and name != STANDARD else name


def _is_preset(spelling: Spelling) -> bool:
    """Tell whether --code serves, with the help of --negate."""
    return not spelling.reordered and (spelling.negated or not spelling.inverted)


def _code_options(spelling: Spelling) -> dict[str, object]:
    if _is_preset(spelling):
        return {"--code": spelling.preset}
    code = spelling.code
    return {
        "--taps": ",".join(code.taps),
        "--matrix": not code.taps and ";".join(",".join(map(str, row)) for row in code.matrix),
        "--invert": any(code.invert) and ",".join(str(int(flag)) for flag in code.invert),
        "--puncture": code.puncture,
    }


def command(match: Match, source: str, layout: Layout) -> str:
    """Write the command for this system's shell. Its output is a new file in the current folder."""
    spelling = match.spellings[0]
    framed = not match.family.has_trellis
    reading = replace(
        layout,
        negate=layout.negate != (spelling.negated and _is_preset(spelling)),
        clip=match.clip or layout.clip,
        # With --sync too, which reads a signal too short or weak for a lock as it comes.
        skip=match.variant.offset or None,
    )
    options = {
        **_code_options(spelling),
        "--sync": can_sync(spelling.code),
        "--algorithm": framed and "fano",
        "--frame-bits": framed and _WSPR_FRAME_BITS,
    }
    words = ["lazyfec", "decode", _as_path(source), "-o", _as_path(_unused_name(source))]
    for option, value in options.items():
        if value:
            words += [option] if value is True else [option, str(value)]
    return command_line(words + reading.arguments())


def notes(matches: list[Match]) -> list[str]:
    """List what the best match's command cannot settle."""
    best, *others = matches
    layout, found = best.variant.layout, []
    if layout.transparent:
        found.append("The code cannot tell a stream from its complement: the bits may be inverted.")
    else:
        found.append("Other signs of the outputs fit as well, and would complement the bits.")
    if layout.hides_signs:
        found.append(
            "Nor does the code show every inverted output: a repeating pattern of wrong bits "
            "means that there is one."
        )
    if best.family.has_trellis:
        found.append("If the link has differential coding (NRZ-M), add --differential.")
    else:
        found.append(
            "Only fano decodes this code, and frames must be given: set --frame-bits to their "
            "length, and --skip to the symbols before the first."
        )
    if any(other.family is best.family for other in others):
        found.append(
            "The alignment changes within the recording, which --sync follows."
            if can_sync(best.spellings[0].code)
            else "The alignment changes within the recording, and the command serves only the "
            "first row: --json gives one for each."
        )
    if any(other.family is not best.family for other in others):
        found.append("Other codes fit other parts: --json gives a command for each.")
    if best.clip:
        found.append("Some strong symbols are wrong, as in impulsive noise, so --clip should help.")
    return found
