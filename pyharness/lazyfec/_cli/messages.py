"""Lines for standard error, in which a user's text cannot drive the terminal."""

from __future__ import annotations

import re
import sys

# Controls, line separators, changes of writing direction, and a name's undecodable bytes.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """Spell out control characters, as Python does in a quoted string."""
    return _UNSAFE.sub(lambda match: ascii(match[0])[1:-1], text)


def tell(message: object) -> None:
    """Print one line on standard error."""
    if sys.stderr is not None:
        print(f"lazyfec: {printable(str(message))}", file=sys.stderr, flush=True)
