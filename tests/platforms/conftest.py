"""The distributions that the tests of every platform install."""

import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
# Settings that a user may have exported. Any that reached a wheel would break it.
USERS_SETTINGS = {"CC": "false", "CFLAGS": "-march=native", "SCONSFLAGS": "CFLAGS=-march=native"}


@pytest.fixture(scope="session")
def distributions(shared_folder):
    """The folder that `tools/wheels` fills, or one that LAZYFEC_DIST names, which it has filled."""
    if built := os.environ.get("LAZYFEC_DIST"):
        return Path(built).resolve()
    with shared_folder("dist") as folder:
        if not folder.is_dir():
            partial = folder.with_suffix(".partial")
            command = [ROOT / "tools/wheels", "--output", partial]
            subprocess.run(command, env={**os.environ, **USERS_SETTINGS}, check=True)
            partial.rename(folder)
        return folder
