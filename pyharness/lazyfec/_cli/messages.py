"""Lines for standard error, in which a user's text cannot drive the terminal."""

from __future__ import annotations

import sys

from lazyfec._base.printable import printable


def tell(message: object) -> None:
    """Print one line on standard error."""
    if sys.stderr is not None:
        print(f"lazyfec: {printable(str(message))}", file=sys.stderr, flush=True)
