"""Refuses overlapping calls, which would corrupt a workspace while the GIL is released."""

from __future__ import annotations

import threading


class Exclusive:
    """A `with` block that raises where a lock would wait."""

    __slots__ = ("_lock",)

    def __init__(self) -> None:
        self._lock = threading.Lock()

    def __enter__(self) -> None:
        if not self._lock.acquire(False):
            raise RuntimeError(
                "another call is still using this object: give each thread its own "
                "encoder or decoder (a Code can be shared)"
            )

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        self._lock.release()
