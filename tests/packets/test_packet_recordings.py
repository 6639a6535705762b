"""Real recordings give every listed packet, and no other."""

import pytest

from lazyfec import packets
from support import recordings


@pytest.mark.parametrize(
    ("name", "framing", "data_bytes"),
    [
        ("ccsds-ks1q", "ccsds", 223),
        ("ccsds-trisat", "ccsds", 223),
        ("meteor-lrpt", "meteor-lrpt", 892),
        ("ao73", "ao40", None),
        ("usp", "usp", None),
        ("dora", "openlst", None),
    ],
)
def test_the_framings_name_is_enough(name, framing, data_bytes):
    receiver = packets.Receiver(packets.Framing.named(framing))
    found = receiver.push(recordings.soft(name)) + receiver.flush()
    assert [(each.position, each.data) for each in found] == recordings.packets(name, data_bytes)
