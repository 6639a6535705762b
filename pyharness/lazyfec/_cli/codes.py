"""`lazyfec codes`."""

import textwrap
from itertools import starmap

from lazyfec import Code, presets
from lazyfec._cli.display import show, table
from lazyfec._cli.options import examples
from lazyfec.cck._options import CHIPS, CODES, mode_of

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


def _cck_row(name: str) -> list[str]:
    rate = CODES[name]
    return [name, str(mode_of(rate).bits), str(CHIPS), f"IEEE 802.11b at {rate} Mb/s"]


def codes() -> None:
    """List the preset codes."""
    show(
        table(
            ["name", "K", "rate", "taps or matrix", "used in"], [], starmap(_row, presets().items())
        ),
        "\nTaps are in transmission order, the newest input bit leftmost.",
        "A matrix has a row for each input, where bit d of an entry stands for D^d.",
        "~ marks an inverted output; in brackets is the puncturing pattern.\n",
        table(["name", "bits a symbol", "chips a symbol", "used in"], [], map(_cck_row, CODES)),
        "\n`lazyfec bench` also takes --code relay: QPSK over a half-duplex relay link.",
    )
