"""Counts the packets that a receiver loses, at each effort."""

from __future__ import annotations

import math
import time
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lazyfec._base.arguments import choice, integer_in
from lazyfec._families.distributions import CHANNELS
from lazyfec._families.noise import LAST_NUMBER, Source, channel_table
from lazyfec.ber._interval import share_interval
from lazyfec.ber._local import checked_workers, local_pool
from lazyfec.ber._settings import budgets
from lazyfec.packets import Framing, Receiver
from lazyfec.packets._framing import Transmitter

EFFORTS = ("fast", "thorough")

_BATCH_SYMBOLS = 1 << 18
_LEAST_BATCH_PACKETS = 16
_WAIT_SECONDS = 1.0


@dataclass(frozen=True)
class Loss:
    """The counts of one effort at one Eb/N0.

    Attributes:
        wrong: The packets that came out but were never sent.
        repeatable: False if the clock ended the point.
    """

    effort: str
    ebn0_db: float
    packets: int = 0
    lost: int = 0
    wrong: int = 0
    repeatable: bool = True

    def __add__(self, other: Loss) -> Loss:
        packets, lost = self.packets + other.packets, self.lost + other.lost
        return replace(self, packets=packets, lost=lost, wrong=self.wrong + other.wrong)

    @property
    def rate(self) -> float:
        """The share of the packets that were lost."""
        return self.lost / self.packets

    @property
    def bounds(self) -> tuple[float, float]:
        """The rate's 95% interval."""
        return share_interval(self.lost, self.packets)


class Limits(NamedTuple):
    """What ends a point: the first of these that is reached."""

    lost: int
    bits: float
    seconds: float


def checked_limits(lost: int, bits: int | None, seconds: float | None) -> Limits:
    """Fill in the budgets as a simulation of a code does."""
    bits, seconds = budgets(bits, seconds)
    return Limits(lost, bits or math.inf, seconds or math.inf)


class PacketLink:
    """Sends batches of the longest packets, end to end, and receives each batch as a recording."""

    def __init__(self, framing: Framing, channel: str, seed: int) -> None:
        choice("channel", channel, CHANNELS)
        self.framing, self.channel = framing, channel
        self.seed = integer_in("seed", seed, 0, LAST_NUMBER)
        size = framing._payload_sizes[-1]
        self.payload_bits, self.rate = 8 * size, framing._rate(size)
        self._packets = max(_LEAST_BATCH_PACKETS, _BATCH_SYMBOLS // framing._frame_symbols)

    def __call__(self, task: tuple[float, int]) -> tuple[tuple[float, int], list[Loss]]:
        """Run the batch of this number at this Eb/N0, with the same noise for every effort."""
        ebn0_db, batch = task
        # The packets at the two ends are not counted. The recording starts within the first.
        source, count = Source(self.seed, ebn0_db), self._packets + 2
        payloads = [row.tobytes() for row in source.data(batch * count, count, self.payload_bits)]
        frames = list(map(Transmitter(self.framing).send, payloads))
        start = int.from_bytes(payloads[0][:4], "big") % frames[0].size
        sent = np.concatenate(frames)[start:]
        middles = np.cumsum([frame.size for frame in frames]) - frames[0].size // 2 - start
        soft = np.empty((1, sent.size), np.int8)
        table = channel_table(self.channel, self.rate, ebn0_db)
        source.send(batch, table, np.packbits(sent)[np.newaxis], soft)
        losses = []
        for effort in EFFORTS:
            receiver = Receiver(self.framing, effort=effort)
            right, wrong = set(), 0
            for packet in receiver.push(soft[0]) + receiver.flush():
                number = int(middles.searchsorted(packet.position))
                if number < count and packet.data == payloads[number]:
                    right.add(number)
                else:
                    wrong += 1
            lost = self._packets - len(right - {0, count - 1})
            losses.append(Loss(effort, ebn0_db, self._packets, lost, wrong))
        return task, losses


def simulate_loss(
    link: PacketLink, levels: Sequence[float], limits: Limits, workers: int | None
) -> Generator[list[Loss], None, None]:
    """Give the efforts' counts as each Eb/N0 ends. Batches count in order, whoever ran them."""
    with closing(local_pool(link, checked_workers(workers))) as pool:
        waiting = 0

        def batches(ebn0_db: float) -> Iterator[list[Loss]]:
            nonlocal waiting
            done: dict[tuple[float, int], list[Loss]] = {}
            submitted = wanted = 0
            while True:
                for _ in range(pool.slots - waiting):
                    pool.submit((ebn0_db, submitted))
                    submitted += 1
                outcomes = pool.collect(_WAIT_SECONDS)
                waiting = pool.slots - len(outcomes)
                done.update(outcomes)
                while (ebn0_db, wanted) in done:
                    yield done.pop((ebn0_db, wanted))
                    wanted += 1

        for ebn0_db in levels:
            totals = [Loss(effort, ebn0_db) for effort in EFFORTS]
            deadline = time.monotonic() + limits.seconds
            for losses in batches(ebn0_db):
                totals = [total + loss for total, loss in zip(totals, losses)]
                enough = min(total.lost for total in totals) >= limits.lost
                if enough or totals[0].packets * link.payload_bits >= limits.bits:
                    break
                if time.monotonic() >= deadline:
                    totals = [replace(total, repeatable=False) for total in totals]
                    break
            yield totals
