"""`lazyfec identify`."""

import math
import os
import sys
from collections.abc import Iterable, Iterator
from typing import Annotated, Any, Optional

import typer

from lazyfec._base.arguments import Soft
from lazyfec._cli import display, options, readers
from lazyfec._cli.files import STANDARD, interruptible, writing
from lazyfec._cli.identify_advice import alteration, command, notes
from lazyfec._files.formats import open_recording
from lazyfec._files.layout import Layout
from lazyfec._files.symbols import stream_symbols
from lazyfec._identify.ranking import Match, ranked_matches
from lazyfec._identify.sample import WINDOW, Sample, sample

EXAMPLES = options.examples(
    "lazyfec identify pass.s8",
    "lazyfec identify log.csv --column llr --json",
    "cat pass.f32 | lazyfec identify - --input-format f32 --symbols 100000",
)

_NOTHING_FITS = 1
# In fewer symbols, not even a noiseless stream of rate 1/2 can stand out from chance.
_LEAST_SYMBOLS = 128
# A pipe may never end.
_PIPE_SYMBOLS = 1 << 28
_MOST_SHOWN = 8


def _first(pieces: Iterable[Soft], count: int) -> Iterator[Soft]:
    for piece in pieces:
        yield piece[:count]
        count -= piece.size
        if count <= 0:
            return


def _exponent(match: Match) -> int:
    return math.ceil(match.log_chance / math.log(10))


def _as_json(match: Match, source: str, layout: Layout) -> dict[str, Any]:
    best, *others = (
        {"preset": spelling.preset, "alteration": alteration(match, spelling)}
        for spelling in match.spellings
    )
    return {
        **best,
        "same_code": others,
        "offset": match.variant.offset,
        "share": match.share,
        "symbol_error_rate": match.error_rate,
        "confidence": -math.expm1(match.log_chance),
        "log10_false_alarm": match.log_chance / math.log(10),
        "complement_ambiguous": match.variant.layout.transparent,
        "command": command(match, source, layout),
    }


def _percent(fraction: Optional[float]) -> str:
    if fraction is None:
        return "-"
    return "<0.1%" if 0 < fraction < 0.001 else f"{fraction:.1%}"


def _rows(matches: list[Match]) -> Iterator[list[str]]:
    """Give a row for each match, with the rest of a family below its first."""
    shown = set()
    for match in matches:
        names: dict[str, list[str]] = {}
        for spelling in match.spellings:
            names.setdefault(alteration(match, spelling), []).append(spelling.preset)
        best, *others = ([", ".join(presets), altered] for altered, presets in names.items())
        share = "<1%" if match.share == 0 else _percent(match.share)
        errors, confidence = _percent(match.error_rate), f"1 - 1e{_exponent(match)}"
        yield [*best, str(match.variant.offset), share, errors, confidence]
        if match.family not in shown:
            yield from ([f"  or {presets}", altered] for presets, altered in others)
        shown.add(match.family)


def _show(matches: list[Match], source: str, layout: Layout) -> None:
    headings = ["offset", "share", "symbol errors", "confidence"]
    table = display.table(["preset", "alteration"], headings, _rows(matches[:_MOST_SHOWN]))
    display.show(table, "", *notes(matches), "")
    # Past Rich, which would wrap a long line and take a name's brackets for markup.
    with writing(STANDARD) as write:
        write(os.fsencode(command(matches[0], source, layout)) + b"\n")


def _nothing_fits(read: Sample, limit: int) -> str:
    if not len(read.windows):
        reason = "every symbol is zero"
    elif read.symbols < WINDOW:
        reason = f"{read.symbols} symbols may be too short to tell, so try {WINDOW} or more"
    else:
        reason = "it may be noise, too weak, interleaved, scrambled, or of a code that is no preset"
    scope = f" in the first {limit} symbols (see --symbols)" if read.symbols == limit else ""
    return f"nothing fits{scope}: {reason}"


@interruptible()
def identify(
    source: options.Input,
    *,
    input_format: readers.InputFormat = None,
    column: readers.Column = None,
    lines: readers.Lines = None,
    decimal: readers.Decimal = None,
    values: readers.Values = None,
    negate: readers.Negate = False,
    clip: readers.Clip = None,
    erasure: readers.Erasure = None,
    symbols: Annotated[
        Optional[int],
        typer.Option(
            metavar="N",
            min=_LEAST_SYMBOLS,
            help="Read only the first N symbols; by default all of a file, or 2^28 of a pipe.",
        ),
    ] = None,
    as_json: options.AsJson = False,
) -> None:
    """Find a recording's code, and print the command that decodes it.

    The exit status is 1 if nothing fits.
    """
    layout = Layout(input_format, column, lines, decimal, values, negate, clip, erasure=erasure)
    with open_recording(source, layout) as recording:
        limit = symbols or (_PIPE_SYMBOLS if recording.source.size is None else sys.maxsize)
        read = sample(_first(stream_symbols(recording, layout), limit))
    if read.symbols < _LEAST_SYMBOLS:
        raise ValueError(
            f"{recording.source.name}: it is too short to identify: it has {read.symbols} symbols, "
            f"and needs {_LEAST_SYMBOLS} at the least, or some thousands with noise"
        )
    matches = ranked_matches(read)
    if as_json:
        display.show_json([_as_json(match, source, layout) for match in matches])
    elif matches:
        _show(matches, source, layout)
    if not matches:
        print(f"lazyfec: {_nothing_fits(read, limit)}", file=sys.stderr)
        raise typer.Exit(_NOTHING_FITS)
