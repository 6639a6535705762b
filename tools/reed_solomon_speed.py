"""Prints the CPU time of decoding a Reed-Solomon word, beside libfec's on the same words.

Usage: python tools/reed_solomon_speed.py. It needs a C compiler and Debian's libfec-dev.
"""

from __future__ import annotations

import ctypes
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from lazyfec.packets import ReedSolomon

Words = NDArray[np.uint8]
Decode = Callable[[Words], Words]

WORDS, ROUNDS = 2000, 7
# The loop is in C, so that libfec does not pay for a call from Python with each word.
LOOP = """
#include <fec.h>
void dual(unsigned char *w, int n) { for (; n--; w += 255) decode_rs_ccsds(w, 0, 0, 0); }
void conventional(unsigned char *w, int n) { for (; n--; w += 255) decode_rs_8(w, 0, 0, 0); }
"""


def _libfec(library: ctypes.CDLL, code: ReedSolomon, words: Words) -> Words:
    words = words.copy()
    library[code.basis](ctypes.c_void_p(words.ctypes.data), len(words))
    return words[:, : code.k]


def _lazyfec(code: ReedSolomon, words: Words) -> Words:
    return code.decode(words).data


def _microseconds(decode: Decode, words: Words, wanted: Words) -> float:
    start = time.thread_time()
    data = decode(words)
    seconds = time.thread_time() - start
    if not np.array_equal(data, wanted):
        raise SystemExit(f"{decode} gave wrong data")
    return 1e6 * seconds / len(words)


def main() -> None:
    """Time both in turns, and keep the best round of each."""
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "loop.so"))
        command = ["cc", "-O2", "-shared", "-fPIC", "-xc", "-", "-lfec", "-o", path]
        subprocess.run(command, input=LOOP, text=True, check=True)
        library = ctypes.CDLL(path)
    random = np.random.default_rng(1)
    print("| Basis | Wrong bytes | libfec, µs | lazyfec, µs | Ratio |\n|---|--:|--:|--:|--:|")
    for basis in ("conventional", "dual"):
        code = ReedSolomon(255, 223, basis=basis)
        data = random.integers(0, 256, (WORDS, code.k), np.uint8)
        for errors in (0, 8, 16):
            words = code.encode(data)
            for word in words:
                places = random.choice(code.n, errors, replace=False)
                word[places] ^= random.integers(1, 256, errors, np.uint8)
            rivals = partial(_libfec, library, code), partial(_lazyfec, code)
            rounds = [[_microseconds(each, words, data) for each in rivals] for _ in range(ROUNDS)]
            theirs, ours = np.min(rounds, axis=0)
            print(f"| {basis} | {errors} | {theirs:.1f} | {ours:.2f} | {theirs / ours:.1f} |")


if __name__ == "__main__":
    main()
