"""What a benchmark needs to know of the relay link."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from lazyfec import relay
from lazyfec._base.arguments import Bits, choice
from lazyfec._families.workloads import Work, Workload
from lazyfec.relay._config import Config

if TYPE_CHECKING:
    from lazyfec.boards import Board

CODE = "relay"
SYMBOL_BITS = 2
DEFAULT_PERIOD = 4

_GRAY = np.array([[0, 0], [0, 1], [1, 1], [1, 0]], np.uint8)


class RelayWorkload(Workload):
    """Gray-coded QPSK over the paper's example link. Blocks come with the channel's tail."""

    FRAMES = "Blocks"
    symbol_bits = SYMBOL_BITS

    def __init__(
        self,
        shape: tuple[int, ...],
        ebn0_db: float,
        seed: int,
        *,
        period: int,
        settings: Mapping[str, int],
    ) -> None:
        random = np.random.default_rng(seed)
        self._link, self._settings = relay.example(ebn0_db, period=period), dict(settings)
        self._count = shape[-1] // SYMBOL_BITS
        sent = random.integers(0, 4, (*shape[:-1], self._count), dtype=np.uint8)
        if sent.ndim == 1:
            received = self._link.simulate(sent, rng=random)[: self._count]
        else:
            received = np.stack([self._link.simulate(block, rng=random) for block in sent])
        super().__init__(ebn0_db, self.bits_of(sent), self._link.quantize(received))

    def decoder(self, algorithm: str, kernel: str | None, board: Board | None = None) -> Any:
        """Make a block detector or a stream detector."""
        if kernel is not None:
            choice("kernel of a relay detector", kernel, {"scalar": None})
        blocks, stream = (
            (board.relay_detector, board.relay_stream_detector)
            if board
            else (relay.Detector, relay.StreamDetector)
        )
        make: Any = stream if self.is_stream else blocks
        return make(self._link, algorithm=algorithm, **self.settings(algorithm))

    def check(self, algorithm: str) -> None:
        """Plan for the whole block, on whose length the workspace depends."""
        config = Config(self._link, algorithm, **self.settings(algorithm))
        config.plan(0 if self.is_stream else self._count)

    def frame_call(self, decoder: Any) -> Callable[[Any], Bits]:
        """Tell the detector where the symbols end and the tail begins."""
        return partial(decoder.detect, count=self._count)

    def bits_of(self, output: Bits) -> Bits:
        """Undo the Gray code."""
        bits: Bits = _GRAY[output].reshape(*output.shape[:-1], -1)
        return bits

    def kernel(self, _report: Any, /) -> None:
        """Name none, since the build fixes it."""

    def settings(self, algorithm: str, /) -> dict[str, int]:
        """Give the work limit to the one detector that has it."""
        return self._settings if algorithm == "lazy" else {}

    def work(self, reports: Sequence[Any]) -> Work:
        """Count the nodes that were expanded, and name the detector."""
        return Work(
            expansions_per_bit=sum(each.expansions for each in reports) / self.bits.size,
            detector=reports[0].algorithm,
            exact=bool(reports[0].exact),
        )
