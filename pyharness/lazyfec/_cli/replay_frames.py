"""Decodes saved frames again, one at a time."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from lazyfec._base.arguments import Bits
from lazyfec._decoding.job import Job
from lazyfec.ber._failures import Failures

if TYPE_CHECKING:
    from lazyfec.boards import Board


def _differences(first: Bits, second: Bits, bits: int) -> list[int]:
    return list(map(int, np.flatnonzero(np.unpackbits(first ^ second, count=bits))))


def replayed(
    failures: Failures, algorithm: str, kernel: str | None, board: Board | None
) -> Iterator[dict[str, Any]]:
    """Give a row of plain data for each frame. A board's bits are compared with the host's."""
    code, link, _, settings = failures.entry
    make = partial(link.receiver, algorithm, settings)
    receiver = cache(partial(make, kernel=kernel, backend=board._backend if board else Job))
    host = cache(make)
    for frame in failures.frames:
        batch = frame.received[np.newaxis]
        decoded, matches = receiver(frame.ebn0_db)(batch), None
        if board:
            on_host = host(frame.ebn0_db)(batch)
            matches = not _differences(decoded.data[0], on_host.data[0], link.frame_bits)
        wrong = _differences(decoded.data[0], frame.data, link.frame_bits)
        yield {
            "code": code,
            "algorithm": algorithm,
            "ebn0_db": frame.ebn0_db,
            "frame": frame.number,
            "bits": link.frame_bits,
            "bit_errors": len(wrong),
            "wrong_bits": wrong,
            "given_up": bool(decoded.given_up),
            "work_per_bit": decoded.work / link.frame_bits,
            "matches_host": matches,
        }
