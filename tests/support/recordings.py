"""Readers of the sample recordings, which lie outside the repository."""

import csv
import os
from pathlib import Path

import numpy as np
import pytest

DEFAULT_ROOT = Path(__file__).resolve().parents[3] / "shared" / "recordings"


def folder(name):
    path = Path(os.environ.get("LAZYFEC_RECORDINGS", DEFAULT_ROOT)) / name
    if not path.is_dir():
        reason = f"no recording at {path}; set LAZYFEC_RECORDINGS to the folder that holds {name}"
        if os.environ.get("CI"):
            pytest.fail(reason)
        pytest.skip(reason)
    return path


def soft(name):
    return np.fromfile(folder(name) / "soft.s8", np.int8)


def _table(name, file="expected.tsv"):
    with (folder(name) / file).open(newline="") as lines:
        return list(csv.DictReader(lines, delimiter="\t"))


def _hex_bits(text):
    return np.unpackbits(np.frombuffer(bytes.fromhex(text), np.uint8))


def ao40_frames():
    """The frames' symbols and their data bits."""
    expected = np.unpackbits(np.fromfile(folder("ao40-fec") / "expected.bin", np.uint8))
    return soft("ao40-fec").reshape(3, 5132), expected.reshape(3, 2560)


def lte_blocks():
    """The blocks' symbols and their data bits."""
    expected = np.array([list(map(int, row["bits"])) for row in _table("lte-pbch")], np.uint8)
    return soft("lte-pbch").reshape(245, 120), expected


def wifi_packets():
    """Each packet's symbols, puncturing pattern and data bits without the tail."""
    symbols = soft("wifi-ofdm")
    return [
        (
            symbols[int(row["offset"]) :][: int(row["symbols"])],
            row["pattern"],
            _hex_bits(row["decoded_hex"])[: int(row["bits"]) - 6],
        )
        for row in _table("wifi-ofdm", "frames.tsv")
    ]


def undo_differential(bits):
    return bits ^ np.concatenate([[0], bits[:-1]]).astype(np.uint8)


def stream_mistakes(name, decode):
    """Marks the wrong bits in each listed frame, where `decode` turns a whole stream into bits."""
    symbols, rows = soft(name), _table(name)
    pairings = {int(row["symbol_offset"]) % 2 for row in rows}
    decoded = {
        first: decode(symbols[first:][: (len(symbols) - first) // 2 * 2]) for first in pairings
    }
    errors = []
    for row in rows:
        start, pairing = divmod(int(row["symbol_offset"]), 2)
        expected = _hex_bits(row["frame_hex"]) ^ int(row["inverted"])
        errors.append(decoded[pairing][start:][: len(expected)] != expected)
    return errors


def stream_errors(name, decode):
    """The number of wrong bits in each listed frame."""
    return [np.count_nonzero(frame) for frame in stream_mistakes(name, decode)]


def stream_frames(name):
    """The bits of each listed frame, from its marker on."""
    return [_hex_bits(row["frame_hex"]) for row in _table(name)]


def packets(name, data_bytes=None):
    """Each listed packet's position and payload. A stream's table has them still scrambled."""
    bits = [1] * 8
    while len(bits) < 8 * (data_bytes or 0):
        bits.append(bits[-1] ^ bits[-3] ^ bits[-5] ^ bits[-8])

    def payload(row):
        if data_bytes is None:
            return bytes.fromhex(row["data_hex"])
        return np.packbits(_hex_bits(row["frame_hex"])[32:][: len(bits)] ^ bits).tobytes()

    return [(int(row["symbol_offset"]), payload(row)) for row in _table(name)]


def stream_starts(name):
    """The first symbol of each listed frame."""
    return [int(row["symbol_offset"]) for row in _table(name)]
