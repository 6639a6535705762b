"""New firmware answers a release's messages, and the new harness works with its firmware."""

from contextlib import closing

import pytest
from pinning import (
    ROOT,
    build_firmware,
    decoding,
    each_release,
    python_names,
    read,
    transcript,
    wire,
)

from lazyfec.boards import Board

# Costs, sizes, and what describes the build or the computer.
VARYING = {"count", "empty", "stack", "instructions", "workspace", "buffer", "needed", "available"}
VARYING |= {"memory", "counter", "counter_bits", "counter_hz", "compiler", "flags", "library"}


@pytest.fixture
def line(shared_folder):
    with shared_folder("release-firmware") as folder:
        program = folder / "firmware.elf"
        if not program.exists():
            build_firmware(ROOT, folder)
    with closing(wire.Firmware(program)) as firmware:
        yield firmware


def old_firmware(release, line):
    replies = (reply for _, reply in read(release / "serial.json").values())
    hello = next(reply for reply in replies if "library" in reply)
    return wire.as_released(line.exchange, read(release / "messages.json"), hello)


@each_release
def test_new_firmware_repeats_the_transcript(release, line):
    assert line.announcement == (1, wire.REPLY, 0, 0, 3, 0, b"")
    messages = read(release / "messages.json")
    for step, (request, old) in read(release / "serial.json").items():
        new = transcript.answer(line, int(step.split()[0]), request, messages)
        if "families" in old:
            new["families"] &= old["families"]
            new["max_body"] = min(new["max_body"], old["max_body"])
        assert new | {name: old[name] for name in VARYING & set(old) & set(new)} == old, step


@each_release
def test_the_harness_decodes_with_old_firmware(release, line):
    old = read(release / "bits.json")
    cases = [case for case in old if not case.startswith("reed-muller") and " ccsds " not in case]
    with Board(wire.Port(old_firmware(release, line))) as board:
        assert (board.description.version, board.description.conditions) == (release.name, "")
        for case in cases:
            assert decoding.digest(decoding.decode(case, board)) == old[case], case


@each_release
def test_old_firmware_is_given_nothing_that_it_did_not_know(release):
    class Recorder:
        def exchange(self, request):
            self.request = request
            return [request._replace(kind=request.kind | wire.REPLY, body=bytes(40))]

    exchange = old_firmware(release, line := Recorder())
    request = wire.Packet(1, 5, 1, 2, 0, 1, bytes(9))
    assert (len(exchange(request)[0].body), len(line.request.body)) == (4, 4)
    assert (exchange(request._replace(kind=99))[0].kind, line.request.kind) == (0x80 + 99, 0x7F)
    layout = wire.MESSAGES["2.1"][0]
    exchange(request._replace(kind=1, body=wire.pack(layout, {"algorithm": "newer"})))
    assert wire.unpack(layout, line.request.body)[0]["algorithm"] == "?"


@each_release
def test_python_names_and_signatures_are_kept(release, line):
    """This is here because the objects that a board returns need firmware."""
    old, new = read(release / "python.json"), python_names.describe(wire.Port(line.exchange))
    assert [path for path in old if path not in new] == []
    faults = {path: python_names.breaks(old[path], new[path]) for path in old}
    assert {path: found for path, found in faults.items() if found} == {}
