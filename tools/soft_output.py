"""Times SoftDecoder at K=7 against the BCJR decoders of IT++ and komm, where they are installed."""

from __future__ import annotations

import ctypes
import importlib
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import lazyfec
from lazyfec._reproduce.running import cpu_name

TAPS, BITS, FRAMES, EBN0_DB, SCALE, ROUNDS = (0o133, 0o171), 2048, 16, 3.0, 8, 5
SIGMA = 10 ** (-EBN0_DB / 20)
Array = NDArray[Any]
Decode = Callable[[Array], Array]


class Entrant(NamedTuple):
    """A decoder of batches. One that works in max-log must give our very values."""

    name: str
    decode: Decode
    recursive: bool = False
    max_log: bool = False


def code_of(recursive: bool) -> lazyfec.Code:
    """Give the code, or its recursive systematic form, which has the same trellis."""
    taps = [f"{number:07b}" for number in TAPS]
    return lazyfec.Code.from_taps(taps, feedback=taps[0] if recursive else None)


def one_by_one(decode: Decode, soft: Array) -> Array:
    """Make a call for each frame."""
    return np.array([decode(frame) for frame in soft])


def itpp(folder: Path) -> Iterator[Entrant]:
    """Compile the wrappers, if IT++ is there."""
    source, built = Path(__file__).parent / "peers/itpp_bcjr.cpp", folder / "itpp.so"
    command = ["c++", "-O2", "-shared", "-fPIC", str(source), "-litpp", "-o", str(built)]
    try:
        subprocess.run(command, check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError):
        print("IT++ is left out: it needs a C++ compiler and Debian's libitpp-dev")
        return
    library = ctypes.CDLL(str(built))

    def call(function: Any, metric: str, frame: Array) -> Array:
        ratios, values = frame / SCALE, np.empty(frame.size // 2)
        taps = np.array(TAPS, np.intc)
        function(metric.encode(), taps.ctypes, ratios.ctypes, values.size, values.ctypes)
        return SCALE * values[:BITS]

    for name, function, metric in (
        ("SISO", library.siso, "logMAP"),
        ("SISO", library.siso, "maxlogMAP"),
        ("Rec_Syst_Conv_Code", library.turbo, "LOGMAP"),
        ("Rec_Syst_Conv_Code", library.turbo, "LOGMAX"),
    ):
        decode = partial(one_by_one, partial(call, function, metric))
        yield Entrant(f"IT++ {name}, {metric}", decode, name != "SISO", "max" in metric.lower())


def komm() -> Iterator[Entrant]:
    """Set up komm, if it is there. Its taps have the newest bit lowest."""
    try:
        peer = importlib.import_module("komm")
    except ImportError:
        print("komm is left out: it needs `pip install komm`")
        return
    code = peer.ConvolutionalCode([[int(f"{number:07b}"[::-1], 2) for number in TAPS]])
    decoder = peer.BCJRDecoder(peer.TerminatedConvolutionalCode(code, BITS, "zero-termination"))
    yield Entrant(f"komm {peer.__version__}, batch", lambda soft: decoder.decode(soft / SCALE))


def race(peers: list[Entrant]) -> dict[str, float]:
    """Give the least CPU time for a bit, in nanoseconds, of rounds in which all take turns."""
    rng = np.random.default_rng(0)
    data = rng.integers(0, 2, (FRAMES, BITS))
    soft, exact = {}, {}
    for recursive in (False, True):
        sent = 1.0 - 2 * code_of(recursive).encode(data)
        ratios = 2 * (sent + rng.normal(0, SIGMA, sent.shape)) / SIGMA**2
        soft[recursive] = lazyfec.quantize(ratios, scale=SCALE)
        exact[recursive] = lazyfec.SoftDecoder(code_of(recursive)).decode(soft[recursive])
    ours = lazyfec.SoftDecoder(code_of(False)).decode
    entrants = [
        Entrant("lazyfec, batch", ours),
        Entrant("lazyfec, single frames", partial(one_by_one, ours)),
        *peers,
    ]
    times = dict.fromkeys((entrant.name for entrant in entrants), np.inf)
    for name, decode, recursive, max_log in entrants * ROUNDS:
        start = time.process_time()
        values = decode(soft[recursive])
        times[name] = min(times[name], 1e9 * (time.process_time() - start) / data.size)
        if np.mean((values < 0) != data) > 0.005:
            raise SystemExit(f"{name} did not decode the frames")
        if max_log and not np.allclose(values, exact[recursive]):
            raise SystemExit(f"{name} and SoftDecoder give different values")
    return times


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        results = race([*itpp(Path(scratch)), *komm()])
    batch, single, *_ = results.values()
    print(f"{cpu_name()}, kernel {lazyfec.kernels()[0]}, {FRAMES} frames of {BITS} bits")
    print(f"{'':34}{'ns a bit':>10}{'/ batch':>10}{'/ single':>10}")
    for label, nanoseconds in results.items():
        print(
            f"{label:34}{nanoseconds:10.1f}{nanoseconds / batch:10.1f}{nanoseconds / single:10.1f}"
        )
