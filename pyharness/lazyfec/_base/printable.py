"""Keeps a user's text from driving a terminal or breaking a plot's file."""

from __future__ import annotations

import re

# Controls, line separators, changes of direction, undecodable bytes, and the two that XML forbids.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Spell out control characters, as Python does in a quoted string."""
    return _UNSAFE.sub(lambda match: ascii(match[0])[1:-1], text)
