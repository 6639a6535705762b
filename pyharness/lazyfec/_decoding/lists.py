"""What a frame decoder needs for lists: their settings, and the best paths of each frame."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lazyfec._base.arguments import Bits, Soft
from lazyfec._base.memory import require_memory
from lazyfec._base.native import BYTES, SOFT, ffi, workspace
from lazyfec._codes.crc import as_crc, crc_struct
from lazyfec._codes.options import CATALOGUE
from lazyfec._decoding.config import frame_workspace
from lazyfec._decoding.job import Job, Order

NUMBERS = ffi.typeof("uint32_t[]")
_ADVICE = "use shorter frames, or a smaller list"


class Setup:
    """Configures jobs as frame decoders, or where the settings have a check, as list decoders."""

    def __init__(self, config: Any, settings: Mapping[str, Any]) -> None:
        check, self._config = settings.get("check"), config
        self.check = None if check is None else as_crc(check)
        self.list_size = int(settings.get("list_size") or 1)
        limit = int(settings.get("metric_limit") or 0)
        if limit and self.check is None:
            raise ValueError("metric_limit is part of a check: give check too")
        self._crc = ffi.NULL if self.check is None else crc_struct(self.check)
        self._list = ffi.new("lfec_list_config *", (config, self._crc, self.list_size, limit))
        self.prefix = "lfec_decoder" if self.check is None else "lfec_list"

    def configure(self, job: Job) -> int:
        """Start a job afresh with the config as it is now, and give the library's status."""
        if job.order.prefix == "lfec_list":
            return job.configure(self._list, allocate=partial(workspace, advice=_ADVICE))
        return job.configure(self._config, allocate=partial(frame_workspace, self._config))


class Lister:
    """Finds the best paths of frames, on the host. It follows `config`, which it borrows."""

    def __init__(self, config: Any, list_size: int) -> None:
        self._config, self._size = config, list_size
        self._setup = Setup(config, {"list_size": list_size})
        self._job = Job(Order(CATALOGUE, "lfec_list", ""))
        self._max_bits = 0

    def make_room(self) -> int:
        """Follow the config's `max_bits`, and give the library's status."""
        if self._max_bits == self._config.max_bits:
            return 0
        status = self._setup.configure(self._job)
        self._max_bits = 0 if status else self._config.max_bits
        return status

    def paths(
        self, frame: Any, symbols: Soft, bits: int, length: int
    ) -> tuple[int, Bits, NDArray[np.int64]]:
        """Give the status, the paths of so many bits in `length` bytes each, and their metrics."""
        *batch, per_frame = symbols.shape
        frames, count = math.prod(batch), ffi.new("size_t *", min(self._size, 1 << min(bits, 32)))
        size = frames * self._size * (length + 12)
        require_memory(f"{self._size} paths for each of {frames} frames", size, _ADVICE)
        paths = np.empty((*batch, self._size, length), np.uint8)
        metrics = np.zeros((*batch, self._size), np.uint32)
        status = self.make_room()
        for index in np.ndindex(*batch):
            status = status or self._job.candidates(
                frame,
                ffi.from_buffer(SOFT, symbols[index]),
                per_frame,
                ffi.from_buffer(BYTES, paths[index]),
                self._size * length,
                ffi.from_buffer(NUMBERS, metrics[index]),
                count,
            )
        found = np.ascontiguousarray(paths[..., : count[0], :])
        return status, found, metrics[..., : count[0]].astype(np.int64)
