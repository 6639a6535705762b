"""Signals from satellites give the packets that other decoders found in them."""

import numpy as np
import pytest
from flowgraphs import file, received

from lazyfec.gnuradio import Receiver
from support import recordings


@pytest.mark.parametrize("most_items", [333, 10**7])
@pytest.mark.parametrize(
    ("name", "framing", "data_bytes"),
    [
        ("ccsds-ks1q", "ccsds", 223),
        ("meteor-lrpt", "meteor-lrpt", 892),
        ("ao73", "ao40", None),
        ("usp", "usp", None),
        ("dora", "openlst", None),
    ],
)
def test_a_recording(name, framing, data_bytes, most_items, tmp_path):
    symbols = recordings.soft(name) / np.float32(-32)
    found = received(*file(symbols, tmp_path), Receiver(framing), most_items=most_items)
    assert [(position, data) for data, position, _ in found] == recordings.packets(name, data_bytes)
