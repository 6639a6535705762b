"""Pins a release: `python tests/release/pin.py CHECKOUT` writes the folder of its version."""

import sys
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from pinning import HERE, ROOT, build_firmware, scons, write


def pin(checkout, scratch):
    scons(checkout)
    firmware = build_firmware(checkout, ROOT / "build/release-firmware")
    sys.path.insert(0, str(checkout / "pyharness"))
    from pinning import c_names, commands, decoding, python_names, stored, transcript, wire

    import lazyfec

    assert checkout in Path(lazyfec.__file__).parents, f"{lazyfec.__file__} is not the checkout's"
    folder = HERE / lazyfec.__version__
    if folder.exists():
        sys.exit(f"{folder} exists already, and a pinned release does not change")
    folder.mkdir()
    with closing(wire.Firmware(firmware)) as line:
        write(folder / "serial.json", transcript.record(line))
        write(folder / "python.json", python_names.record(checkout, wire.Port(line.exchange)))
    write(folder / "messages.json", wire.MESSAGES)
    write(folder / "c.json", c_names.record(checkout, scratch))
    write(folder / "scons.json", c_names.build_choices(checkout))
    write(folder / "commands.json", commands.options())
    write(folder / "choices.json", commands.record_choices(scratch))
    write(folder / "bits.json", decoding.record())
    write(folder / "stored.json", stored.record(folder))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with TemporaryDirectory() as temporary:
        pin(Path(sys.argv[1]).resolve(), Path(temporary))
