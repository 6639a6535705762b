"""`lazyfec codes`."""

import textwrap
from itertools import starmap

from lazyfec import Code, presets
from lazyfec._cli.chip_files import CODES
from lazyfec._cli.display import show, table
from lazyfec._cli.options import examples
from lazyfec._families.family import Family
from lazyfec._families.registry import listed_schemes

EXAMPLES = examples("lazyfec codes", "lazyfec codes | grep wifi")

_TAPS_WIDTH = 32


def _spelling(code: Code) -> str:
    words = [f"~{taps}" if inverted else taps for taps, inverted in zip(code.taps, code.invert)]
    if not code.taps:
        words = ["; ".join(",".join(map(str, row)) for row in code.matrix)]
    if code.feedback:
        words.append(f"/ {code.feedback}")
    if code.puncture:
        words.append(f"[{code.puncture}]")
    return textwrap.fill(" ".join(words), _TAPS_WIDTH)


def _row(name: str, description: str) -> list[str]:
    code = Code.named(name)
    rate = f"{code.rate.numerator}/{code.rate.denominator}"
    return [name, str(code.constraint_length), rate, _spelling(code), description]


def _chip_row(code: Family) -> list[str]:
    return [code.name, str(code.symbol_bits), str(code.symbol_bits / code.rate), code.about]


def codes() -> None:
    """List the preset codes."""
    chips = map(_chip_row, CODES.values())
    others = [each for each in listed_schemes() if each.about and each.name not in CODES]
    show(
        table(
            ["name", "K", "rate", "taps or matrix", "used in"], [], starmap(_row, presets().items())
        ),
        "\nTaps are in transmission order, the newest input bit leftmost.",
        "A matrix has a row for each input, where bit d of an entry stands for D^d.",
        "~ marks an inverted output; in brackets is the puncturing pattern.\n",
        table(["name", "bits a symbol", "chips a symbol", "used in"], [], chips),
        *(f"\n`lazyfec bench` also takes --code {each.name}: {each.about}." for each in others),
    )
