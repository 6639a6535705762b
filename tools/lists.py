"""Measures the gain and the cost of CRC-aided lists, for docs/lists.md.

python tools/lists.py gain docs/lists.svg    the gain on three links, as a table and a plot
python tools/lists.py time                   the time beside viterbi's, where 1% of frames fail
"""

from __future__ import annotations

import sys
import time
from typing import Any, NamedTuple

import numpy as np

import lazyfec
from lazyfec import ber
from lazyfec._base.plotting import line_style, new_figure, save_figure
from lazyfec._families.simulation import AMPLITUDE, noise_deviation

TARGET = 0.01  # the frame error rate at which curves are compared
SIZES = (1, 64, 1024)


class Link(NamedTuple):
    """A standard's frame. `plain_db` is about where it loses 1% of frames without a list."""

    title: str
    code: str
    termination: str
    bits: int
    check: str
    plain_db: float


LINKS = [
    Link("LTE broadcast", "lte", "tail-biting", 40, "lte-2-ports", 2.0),
    Link("GSM control", "gsm", "zero", 224, "gsm-control", 4.0),
    Link("M17 link setup", "m17-lsf", "zero", 240, "m17", 4.75),
]
CCSDS = Link("CCSDS", "ccsds", "zero", 1024, "ccsds", 3.75)


def curve(link: Link, size: int) -> list[ber.Point]:
    """Simulate rising levels of Eb/N0, until one is well past the target."""
    points: list[ber.Point] = []
    while not points or points[-1].fer > TARGET / 2:
        points += ber.simulate(
            link.code,
            "viterbi",
            link.plain_db - 3 + len(points) / 4,
            frame_bits=link.bits,
            termination=link.termination,
            check=link.check,
            list_size=size,
            frame_errors=400,
            max_bits=10**9,
            workers=1,
        ).points
    return points


def crossing(points: list[ber.Point]) -> float:
    """Interpolate the Eb/N0 at which the target is met."""
    rates, levels = np.log([each.fer for each in points]), [each.ebn0_db for each in points]
    return float(np.interp(-np.log(TARGET), -rates, levels))


def gain(path: str) -> None:
    """Print the gains, and draw the curves."""
    figure, panels = new_figure(len(LINKS))
    figure.set_size_inches(10, 3.6)
    for link, axes in zip(LINKS, panels):
        curves = {size: curve(link, size) for size in SIZES}
        plain = crossing(curves[1])
        for index, (size, points) in enumerate(curves.items()):
            label = f"list of {size}" if size > 1 else "no list"
            levels, rates = [each.ebn0_db for each in points], [each.fer for each in points]
            axes.semilogy(levels, rates, label=label, **line_style(index))
            level = crossing(points)
            print(f"{link.title}, {label}: {level:.2f} dB, a gain of {plain - level:.2f} dB")
        axes.axhline(TARGET, color="#555555", linestyle=":", linewidth=1)
        axes.set(title=link.title, xlabel="Eb/N0 (dB)", ylim=(2e-3, 1))
    panels[0].set_ylabel("Frame error rate")
    panels[0].legend()
    save_figure(figure, path)


def batch(link: Link, plain: lazyfec.Decoder, frames: int) -> Any:
    """Make noisy frames, of which exactly 1% fail the first pass."""
    random, crc = np.random.default_rng(0), lazyfec.Crc.named(link.check)
    framed = crc.append(random.integers(0, 2, (3 * frames, link.bits - crc.width)))
    signs = 1 - 2 * plain.code.encode(framed, termination=link.termination).astype(np.float32)
    signs += noise_deviation(plain.code, link.plain_db) * random.standard_normal(signs.shape, "f")
    soft = np.rint(AMPLITUDE * signs).clip(-127, 127).astype(np.int8)
    holds, failing = np.asarray(crc.holds(plain.decode(soft))), frames // 100
    chosen = np.concatenate([soft[~holds][:failing], soft[holds][: frames - failing]])
    if len(chosen) != frames:
        raise SystemExit(f"too few of {link.title}'s frames fail at {link.plain_db} dB")
    return random.permutation(chosen)


def timing() -> None:
    """Print the least time of many turns with a list of 64, over that of viterbi."""
    for link in [*LINKS, CCSDS]:
        code, ending = lazyfec.Code.named(link.code), link.termination
        decoders = [lazyfec.Decoder(code, algorithm="viterbi", termination=ending)]
        decoders += (
            lazyfec.Decoder(
                code, algorithm=name, termination=ending, check=link.check, list_size=64
            )
            for name in ("auto", "viterbi")
        )
        decoders.append(lazyfec.Decoder(code, termination=ending))
        soft = batch(link, decoders[0], 100 * (20000 // link.bits))
        least = [np.inf] * len(decoders)
        for _ in range(30):
            for index, decoder in enumerate(decoders):
                start = time.thread_time()
                decoder.decode(soft)
                least[index] = min(least[index], time.thread_time() - start)
        print(
            f"{link.title}: viterbi takes {least[0] * 1e9 / len(soft) / link.bits:.2f} ns a bit; "
            f"with a list, auto takes {least[1] / least[0]:.2f} times that, "
            f"and viterbi {least[2] / least[0]:.2f}; auto alone takes {least[3] / least[0]:.2f}"
        )


if __name__ == "__main__":
    if sys.argv[1:] == ["time"]:
        timing()
    elif len(sys.argv) == 3 and sys.argv[1] == "gain":
        gain(sys.argv[2])
    else:
        raise SystemExit(__doc__)
