"""Regroups pieces of any size into whole units: samples, bytes or frames."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray


class Grouper:
    """Passes on whole groups of `size` items, and keeps the rest for the next piece."""

    def __init__(self, size: int, dtype: DTypeLike = np.uint8) -> None:
        self._size = size
        self._held: list[NDArray[Any]] = [np.empty(0, dtype)]
        self._count = 0

    @property
    def rest(self) -> NDArray[Any]:
        """The items that make no whole group yet."""
        return np.concatenate(self._held)

    def drop_rest(self) -> None:
        """Forget the items that make no whole group."""
        self._held, self._count = [self.rest[:0]], 0

    def add(self, piece: NDArray[Any]) -> NDArray[Any]:
        """Return the groups that this piece completes, one a row."""
        self._held.append(piece)
        self._count += piece.size
        if self._count < self._size:
            return piece[:0].reshape(0, self._size)
        items = piece if self._count == piece.size else self.rest
        self._count %= self._size
        whole = items.size - self._count
        self._held = [items[whole:]]
        return items[:whole].reshape(-1, self._size)
