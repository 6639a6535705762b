"""Knows which decoders give other bits than they did in an earlier version of lazyfec."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from typing import Any

from lazyfec._base.arguments import brief
from lazyfec.ber._link import Link

Version = tuple[int, ...]


def _sends_late(link: Link) -> bool:
    taps = link.code.taps if link.code else None
    return bool(taps and all(digits.startswith("0") for digits in taps))


# Add a row whenever a version changes a decoder's bits, so that two decoders' counts are not added.
_CHANGES: list[tuple[Version, str, Callable[[Link], bool]]] = [
    ((0, 2, 0), "auto", lambda link: bool(link.code and link.code.taps)),
    ((0, 2, 0), "fano", _sends_late),
]


def version_number(text: Any) -> Version:
    """Turn a version such as "0.1.0" into numbers that can be compared."""
    if not isinstance(text, str) or not re.fullmatch(r"[0-9]{1,9}(\.[0-9]{1,9})+", text):
        raise ValueError(f"library_version must be a version such as 0.1.0, not {brief(text)}")
    return tuple(map(int, text.split(".")))


def changed_since(version: str, link: Link, algorithms: Iterable[str]) -> list[str]:
    """Pick the algorithms that give other bits on this link than they did in that version."""
    then = version_number(version)
    changed = {name for since, name, applies in _CHANGES if then < since and applies(link)}
    return [name for name in algorithms if name in changed]
