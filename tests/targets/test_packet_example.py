"""examples/packet_receiver.c on the emulated Cortex-M4, and the figures that the manual gives."""

import re

import pytest

from cross.builds import ROOT
from cross.footprint import flash

CALLED = ["lfec_receiver_init", "lfec_receiver_push", "lfec_receiver_flush"]
NAMED = ["lfec_fast", "lfec_code_cc1101"]


def test_the_example_receives_in_the_memory_that_the_manual_gives(built, tmp_path):
    build = built("cortex-m4")
    program = build.link(tmp_path / "receiver", ROOT / "examples/packet_receiver.c")
    workspace, *packets = build.emulate(program).splitlines()
    assert packets == [
        "At symbol 45, with 3 corrected: Battery 3.9 V",
        "At symbol 395, with 2 corrected: Panel 41 mA",
    ]
    measured = [flash(build, CALLED + NAMED, tmp_path), int(re.search(r"\d+", workspace)[0])]
    manual = (ROOT / "docs/receiving.md").read_text()
    stated = re.search(r"(\d+) KB of flash and\s(\d+) KB of workspace", manual).groups()
    assert measured == pytest.approx([1000 * int(each) for each in stated], rel=0.1)
