"""Gathers a code's properties in the form that --json prints, and words them."""

from __future__ import annotations

import dataclasses
import textwrap
from collections.abc import Iterator
from typing import Any

from lazyfec import Code
from lazyfec._codes.options import TERMINATIONS
from lazyfec._decoding.config import new_config, suitable_algorithms

Facts = dict[str, Any]

_FORMAT_VERSION = 1
_LABEL, _LINE = 20, 80


def _algorithms(code: Code) -> dict[str, list[str]]:
    config = new_config(code, "auto", None, False)
    frames, streams = {}, suitable_algorithms(config, stream=True)
    for name, termination in TERMINATIONS.items():
        config.termination = termination
        frames[name] = suitable_algorithms(config, stream=False)
    return {**frames, "stream": streams}


def _trellis(code: Code) -> Facts:
    trellis = code.trellis
    return {
        "state_profile": trellis.state_profile,
        "branch_profile": trellis.branch_profile,
        "complexity": float(trellis.complexity),
        "conventional_complexity": float(trellis.conventional_complexity),
    }


def gather(code: Code, terms: int) -> Facts:
    """Find all that can be found. The rest is None, and the notes say why."""
    trellis = spectrum = None
    notes = []
    try:
        trellis = _trellis(code)
    except ValueError as error:
        notes.append(str(error))
    try:
        spectrum = dataclasses.asdict(code.spectrum(terms=terms))
    except ValueError as error:
        notes.append(str(error))
    spelling = ("taps", "matrix", "feedback", "invert", "puncture")
    sizes = ("inputs", "outputs", "constraint_length", "memory", "states")
    return {
        "format_version": _FORMAT_VERSION,
        "rate": f"{code.rate.numerator}/{code.rate.denominator}",
        **{name: getattr(code, name) for name in (*sizes, *spelling)},
        "trellis": trellis,
        "free_distance": spectrum and spectrum["weights"][0],
        "spectrum": spectrum,
        "algorithms": _algorithms(code),
        "notes": list(dict.fromkeys(notes)),
    }


def _spaced(items: Any) -> str:
    return " ".join(map(str, items))


def _properties(facts: Facts) -> Iterator[tuple[str, Any]]:
    yield "rate", f"{facts['rate']} (k={facts['inputs']}, n={facts['outputs']})"
    yield "memory", f"{facts['memory']} (K={facts['constraint_length']})"
    yield "states", facts["states"]
    if facts["taps"]:
        yield "taps", _spaced(facts["taps"])
    for index, row in enumerate(facts["matrix"]):
        yield "" if index else "matrix", _spaced(row)
    if any(facts["invert"]):
        yield "invert", _spaced(map(int, facts["invert"]))
    yield from ((name, facts[name]) for name in ("feedback", "puncture") if facts[name])
    if trellis := facts["trellis"]:
        yield "state profile", _spaced(trellis["state_profile"])
        yield "branch profile", _spaced(trellis["branch_profile"])
        minimal, conventional = trellis["complexity"], trellis["conventional_complexity"]
        yield (
            "complexity",
            f"{minimal:.7g} minimal, {conventional:.7g} conventional (symbols a bit)",
        )
    if facts["free_distance"]:
        yield "free distance", facts["free_distance"]
    for use, names in facts["algorithms"].items():
        label = {"zero": "zero-tail frames", "stream": "streams"}.get(use, f"{use} frames")
        yield label, ", ".join(names) or "no algorithm"
    yield from (("note", note) for note in facts["notes"])


def property_lines(facts: Facts) -> str:
    """Word all but the spectrum."""
    return "\n".join(
        textwrap.fill(
            str(value), _LINE, initial_indent=label.ljust(_LABEL), subsequent_indent=" " * _LABEL
        )
        for label, value in _properties(facts)
    )
