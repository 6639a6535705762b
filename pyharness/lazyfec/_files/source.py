"""Bytes from a file or a pipe, in pieces of bounded size."""

from __future__ import annotations

import os
import stat
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

STANDARD = "-"
_PIECE_BYTES = 1 << 18

# Given a pipe's descriptor, makes what reads it, such as a LivePipe.
Watch = Callable[[int], Any]


class Source:
    """An open input that can be looked at before it is read.

    Attributes:
        name: What messages call it.
        size: Its bytes, or None for a pipe or a device.
        position: The bytes consumed so far.
        files: The regular files behind it, which no output may replace.
        paused: Whether all is consumed and a live pipe is silent. An empty piece announces it.
        stopped: Whether a live pipe was cut off on purpose.
    """

    def __init__(self, name: str, file: Any, size: int | None) -> None:
        self.name, self.size = name, size
        self.position = 0
        self.files: list[os.stat_result] = []
        self.paused = self.stopped = False
        self._file = file
        self._ahead = b""
        self._pause_is_due = False

    def _fetch(self, count: int) -> bool:
        """Add what has arrived to the bytes ahead, or note a pause. False means the end."""
        # read1 returns what has arrived, so a live pipe is never kept waiting for a full piece.
        piece = self._file.read1(count)
        self.paused, self._pause_is_due = False, piece is None
        self._ahead += piece or b""
        return bool(piece != b"")

    def peek(self, count: int) -> bytes:
        """Show the next `count` bytes, or fewer at the end."""
        while len(self._ahead) < count and self._fetch(count - len(self._ahead)):
            pass
        return self._ahead[:count]

    def glance(self, count: int) -> bytes:
        """Show the next `count` bytes, or fewer at the end or at a pause."""
        while len(self._ahead) < count and not self._pause_is_due:
            if not self._fetch(count - len(self._ahead)):
                break
        return self._ahead[:count]

    def wait_for(self, count: int, most: int = 0) -> Iterator[bytes]:
        """Wait until `count` bytes or the end have come, with an empty piece for each pause."""
        while len(self._ahead) < count:
            if self._pause_is_due:
                self.paused = True
                yield b""
            if not self._fetch(max(count - len(self._ahead), most)):
                break

    def unread(self, data: bytes) -> None:
        """Put back the bytes that were taken last."""
        self._ahead = data + self._ahead
        self.position -= len(data)

    def read(self, count: int) -> bytes:
        """Take the next `count` bytes, or fewer at the end."""
        data = self.peek(count)
        self._ahead = self._ahead[count:]
        self.position += len(data)
        return data

    def read_ahead(self, offset: int, count: int) -> bytes:
        """Show bytes that lie `offset` beyond the position, in an input that has a size."""
        self._file.seek(offset - len(self._ahead) + (place := self._file.tell()))
        data: bytes = self._file.read(count)
        self._file.seek(place)
        return data

    def pieces(self, count: int | None = None, *, large: bool = False) -> Iterator[bytes]:
        """Take all that is left, or exactly `count` bytes.

        `large` pieces suit bytes that need no conversion, where a piece's overhead would show.
        """
        most = _PIECE_BYTES * (8 if large else 1)
        end = sys.maxsize if count is None else self.position + count
        while room := min(most, end - self.position):
            yield from self.wait_for(1, room)
            if not self._ahead:
                break
            piece, self._ahead = self._ahead[:room], self._ahead[room:]
            self.position += len(piece)
            yield piece
        if count is not None and self.position < end:
            raise self.cut_short(end)

    def skip(self, count: int) -> None:
        """Pass over exactly `count` bytes."""
        for _ in self.pieces(count):
            pass

    def cut_short(self, promised: int) -> ValueError:
        """Describe an input that ends before the byte that its header promised."""
        actual = self.position if self.size is None else self.size
        return ValueError(f"it is cut short: its header promises {promised} bytes, not {actual}")

    def require(self, count: int) -> None:
        """Refuse now, where the size is known, an input with fewer than `count` bytes left."""
        if self.size is not None and self.position + count > self.size:
            raise self.cut_short(self.position + count)


def _source(name: str, file: Any, watch: Watch | None) -> Source:
    status = os.fstat(file.fileno())
    if not stat.S_ISREG(status.st_mode):
        return Source(name, watch(file.fileno()) if watch else file, None)
    source = Source(name, file, status.st_size - file.tell())
    source.files.append(status)
    return source


@contextmanager
def opened(name: str, watch: Watch | None = None) -> Iterator[Source]:
    """Open a file, or standard input for "-"."""
    if name != STANDARD:
        with Path(name).open("rb") as file:
            yield _source(name, file, watch)
    elif sys.stdin is None:
        raise ValueError("standard input is closed: name a file")
    else:
        yield _source("standard input", sys.stdin.buffer, watch)
