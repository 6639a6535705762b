"""What makes a release's material and checks it again, with public names only."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

HERE = Path(__file__).resolve().parents[1]
ROOT = HERE.parents[1]
RELEASES = sorted(HERE.glob("[0-9]*"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def read(path):
    return json.loads(path.read_text())


def write(path, entries):
    """Writes a mapping as JSON with an entry on each line."""
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def scons(checkout, *arguments):
    return run(sys.executable, "-m", "SCons", "--silent", *arguments, cwd=checkout)


def build_firmware(checkout, folder):
    scons(checkout, "board=linux", f"build_dir={folder}", "CFLAGS=-O0")  # far quicker to compile
    return Path(folder) / "firmware.elf"
