"""Measures the worst calls on the emulated Cortex-M4, for docs/real-time.md.

python tools/real_time.py pushes    a short push of bounded, beside one of viterbi
python tools/real_time.py passes    what a limit on tail-biting's passes costs and saves
"""

from __future__ import annotations

import sys
from typing import Any

import numpy as np

import lazyfec
from lazyfec import Code
from lazyfec._families.simulation import transmit
from lazyfec.boards import Board

BOARD = "qemu:mps2-an386"
PUSH = 16
PRESETS = ["ccsds", "lte", "dab", "wifi-3/4", "dvb-s-7/8", "lr-fhss-5/6"]
CODES = {f"`{name}`": Code.named(name) for name in PRESETS} | {
    "`dab` punctured to 1/2": Code.named("dab").with_puncture("1100"),
    "`dab` punctured to 8/9": Code.named("dab").with_puncture("1100" + "1000" * 7),
    "171, 136": Code.from_octal(7, [0o171, 0o136]),
    "171, 136 punctured to 3/4": Code.from_octal(7, [0o171, 0o136], puncture="111001"),
}
LTE, BITS, FRAMES = Code.named("lte"), 40, 400_000


def row(*cells: object) -> None:
    """Print a line of a table."""
    print(
        "|", " | ".join(f"{x:,}" if isinstance(x, int) else str(x) for x in cells), "|", flush=True
    )


def worst_push(stream: Any) -> int:
    """Push zeros, on which every state ties, and then noise, for two blocks each."""
    per_step = 1 / stream.code.rate
    stream.push(np.zeros(int(stream.delay * per_step), np.int8))
    shape = int(2 * (stream.latency - stream.delay) * per_step) // PUSH + 1, PUSH
    noise = np.random.default_rng(1).integers(-128, 128, shape, dtype=np.int8)
    costs = []
    for chunk in [*np.zeros_like(noise), *noise]:
        stream.push(chunk)
        costs.append(int(stream.report.count))
    return max(costs)


def worst_flush(stream: Any) -> int:
    """Flush a stream that holds all it can."""
    stream.reset()
    stream.push(np.zeros(int((stream.latency - 2) / stream.code.rate), np.int8))
    stream.flush()
    return int(stream.report.count)


def pushes(board: Board) -> None:
    """Print the table of streams."""
    row("Code", "`viterbi`", "`bounded`", "With details", "Flush", "With details")
    for title, code in CODES.items():
        worst, flushes = [worst_push(board.stream_decoder(code, algorithm="viterbi"))], []
        for details in (False, True):
            options = {"details": details, "differential": details}
            stream = board.stream_decoder(code, algorithm="bounded", **options)
            worst.append(worst_push(stream))
            flushes.append(worst_flush(stream))
        row(title, *worst, *flushes)


def passes(board: Board) -> None:
    """Print the table of limits. Every row decodes the same frames."""
    random, crc = np.random.default_rng(1), lazyfec.Crc.named("lte-2-ports")
    bits = crc.append(random.integers(0, 2, (FRAMES, BITS - crc.width), dtype=np.uint8))
    weak, fair = (transmit(LTE, bits, level, random, "tail-biting").soft for level in (2, 4))
    noise = random.integers(-128, 128, (200, 3 * BITS), dtype=np.int8)
    row("Limit", "Noise", "Met at 2 dB", "Lost at 2 dB", "Lost at 4 dB", "Lost at 2 dB, list of 64")
    for limit in (1, 2, 4, 8, None):
        options: Any = {"algorithm": "viterbi", "termination": "tail-biting", "work_limit": limit}
        remote: Any = board.decoder(LTE, **options)
        plain: Any = lazyfec.Decoder(LTE, **options)
        listing = lazyfec.Decoder(LTE, check=crc, list_size=64, **options)
        remote.decode(noise)
        lost = [
            int(np.any(decoder.decode(soft) != bits, axis=1).sum())
            for decoder, soft in ((plain, fair), (plain, weak), (listing, weak))
        ]
        met = f"{np.mean(~plain.report.ok):.1%}"
        row(limit or "None", int(remote.report.count.max()), met, lost[1], lost[0], lost[2])


if __name__ == "__main__":
    tables = {"pushes": pushes, "passes": passes}
    if sys.argv[1:] not in ([name] for name in tables):
        sys.exit(__doc__)
    with Board(BOARD) as opened:
        tables[sys.argv[1]](opened)
