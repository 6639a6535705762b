"""Measures the packet receiver: frames lost, bursts found, packets in noise, speed and scaling."""

from __future__ import annotations

import argparse
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from lazyfec import Code, Decoder
from lazyfec.packets import Framing, Packet, Receiver, ReedSolomon

Soft = NDArray[np.int8]

AMPLITUDE = 32
CHUNK = 1 << 18
NAMES = ("ccsds", "meteor-lrpt", "ao40", "usp", "openlst", "cc1101")
CCSDS = Code.named("ccsds")


def noise(rng: np.random.Generator, count: int, deviation: float) -> NDArray[np.float32]:
    return np.float32(deviation) * rng.standard_normal(count, np.float32)


def to_soft(values: NDArray[np.float32]) -> Soft:
    return np.clip(np.rint(AMPLITUDE * values), -127, 127).astype(np.int8)


def through(rng: np.random.Generator, bits: NDArray[np.uint8], rate: float, ebn0: float) -> Soft:
    deviation = (2 * rate * 10 ** (ebn0 / 10)) ** -0.5
    return to_soft(noise(rng, bits.size, deviation) + (1 - 2 * bits.astype(np.int8)))


def receive(framing: Framing, soft: Soft, effort: str = "thorough") -> list[Packet]:
    receiver = Receiver(framing, effort=effort)
    found = [receiver.push(soft[at : at + CHUNK]) for at in range(0, soft.size, CHUNK)]
    return [packet for some in (*found, receiver.flush()) for packet in some]


def tally(payloads: list[bytes], found: list[Packet]) -> str:
    received, sent = {packet.data for packet in found}, set(payloads)
    return f"{len(sent - received)} lost, {len(received - sent)} wrong"


def streams(rng: np.random.Generator, size: float) -> Iterator[str]:
    sequence = [1] * 8
    while len(sequence) < 8 * 1020:
        sequence.append(sequence[-1] ^ sequence[-3] ^ sequence[-5] ^ sequence[-8])
    for depth, ebn0, frames in ((1, 2.2, int(5000 * size)), (4, 1.9, int(600 * size))):
        framing, outer = Framing.ccsds(depth=depth), ReedSolomon(255, 223, depth=depth)
        payloads = [rng.bytes(223 * depth) for _ in range(frames)]
        soft = through(rng, framing.encode(payloads), 223 / 510, ebn0)
        bits = Decoder(CCSDS, algorithm="viterbi", termination="truncated").decode(soft)
        words = np.packbits(bits.reshape(frames, -1)[:, 32:] ^ sequence[: 2040 * depth], axis=1)
        told = f"depth {depth} at {ebn0} dB: {(~outer.decode(words).ok).sum()} of {frames} lost"
        hidden = np.concatenate([to_soft(noise(rng, 1001, 1.3)), -soft])
        for effort in ("fast", "thorough"):
            yield f"{told} when told; {effort}: {tally(payloads, receive(framing, hidden, effort))}"


def bursts(rng: np.random.Generator, size: float) -> Iterator[str]:
    """Eb/N0 is 3 dB with the parity charged, and the noise between bursts is twice as loud."""
    count, gap = int(400 * size), 500
    outer = ReedSolomon(124, 92)
    for marker in ("0100111101011010", f"{0x1ACFFC1D:032b}"):
        framing = Framing.burst(marker=marker, code=CCSDS, data_bytes=92, reed_solomon=outer)
        payloads = [rng.bytes(92) for _ in range(count)]
        frames = through(rng, framing.encode(payloads), 92 / 248, 3).reshape(count, -1)
        bits = Decoder(CCSDS, algorithm="viterbi").decode(frames[:, len(marker) :])
        told = (~outer.decode(np.packbits(bits, axis=1)).ok).sum()
        soft = np.hstack([to_soft(noise(rng, count * gap, 2.6)).reshape(count, -1), frames]).ravel()
        for effort in ("fast", "thorough"):
            found = tally(payloads, receive(framing, soft, effort))
            yield f"marker of {len(marker)}: {told} of {count} lost when told; {effort}: {found}"


def false_packets(rng: np.random.Generator, size: float) -> Iterator[str]:
    receivers = {name: Receiver(Framing.named(name)) for name in NAMES}
    counts = dict.fromkeys(NAMES, 0)
    millions = int(100 * size)
    for _ in range(millions):
        soft = to_soft(noise(rng, 10**6, 1))
        for name, receiver in receivers.items():
            counts[name] += len(receiver.push(soft))
    yield f"packets in {millions} million symbols of noise: {counts}"


def command_seconds(path: Path, *arguments: str) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [sys.executable, "-m", "lazyfec", *arguments, str(path), "-o", "-"]
    subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=False)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def speed(rng: np.random.Generator, size: float) -> Iterator[str]:
    """The CPU time of whole commands, their start included."""
    bits = Framing.named("ccsds").encode(rng.bytes(223) for _ in range(1000))
    inputs = {f"{ebn0} dB": through(rng, bits, 223 / 510, ebn0) for ebn0 in (5, 12)}
    inputs["noise"] = to_soft(noise(rng, bits.size, 1))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "input.s8")
        for name, soft in inputs.items():
            np.tile(soft, max(1, int(24 * size))).tofile(path)
            ours = command_seconds(path, "receive", "--framing", "ccsds")
            theirs = command_seconds(path, "decode", "--code", "ccsds", "--sync")
            yield f"{name}: receive {ours:.2f} s, decode --sync {theirs:.2f} s, {theirs / ours:.2f}"


def scaling(rng: np.random.Generator, size: float) -> Iterator[str]:
    framing = Framing.named("ccsds")
    soft = through(rng, framing.encode(rng.bytes(223) for _ in range(250)), 223 / 510, 4)
    for pushes in (max(1, int(10 * size)), 10 * max(1, int(10 * size))):
        receiver, start = Receiver(framing), time.process_time()
        packets = sum(len(receiver.push(soft)) for _ in range(pushes))
        seconds = time.process_time() - start
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        yield f"{pushes * soft.size} symbols: {packets} packets, {seconds:.3f} s, peak {peak} KiB"


MEASUREMENTS: dict[str, Callable[[np.random.Generator, float], Iterator[str]]] = {
    "scaling": scaling,
    "streams": streams,
    "bursts": bursts,
    "noise": false_packets,
    "speed": speed,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=MEASUREMENTS, default=list(MEASUREMENTS))
    parser.add_argument("--size", type=float, default=1, help="a factor on the amount of input")
    parser.add_argument("--seed", type=int, default=2)
    options = parser.parse_args()
    for name in options.only:
        for line in MEASUREMENTS[name](np.random.default_rng(options.seed), options.size):
            print(line, flush=True)


if __name__ == "__main__":
    main()
