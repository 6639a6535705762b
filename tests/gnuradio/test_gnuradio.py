"""The system's GNU Radio runs the blocks, installed as the manual says.

GNU Radio belongs to the system's Python, so the checks in inside/ run in a pytest of their own.
"""

import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from support import recordings
from support.checkout import copy_checkout
from support.manual import ROOT, blocks

pytestmark = pytest.mark.slow

PAGE = ROOT / "docs/gnuradio.md"
SYSTEM_PYTHON = "/usr/bin/python3"
SECONDS_TO_CALL_A_HANG = 900


class Home:
    """A user's home folder, whose environment is in `radio`."""

    def __init__(self, folder):
        self.folder = folder

    def run(self, *command, cwd, **settings):
        kept = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHON", "GRC_", "XDG_"))}
        home = {"HOME": str(self.folder), "PATH": f"{self.folder}/radio/bin:/usr/bin:/bin"}
        result = subprocess.run(
            command,
            cwd=cwd,
            env={**kept, **home, **settings},
            capture_output=True,
            text=True,
            timeout=SECONDS_TO_CALL_A_HANG,
        )
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout


@pytest.fixture(scope="session")
def home(shared_folder):
    with shared_folder("radio-home") as folder:
        home, source = Home(folder), folder / "source"
        if not (folder / "ready").exists():
            home.run(SYSTEM_PYTHON, "-c", "import gnuradio.gr", cwd="/")
            copy_checkout(source)
            steps = blocks(PAGE, "sh")[0].replace("~/", f"{folder}/").splitlines()
            # The real home has pip's settings, and the real path the compiler's cache.
            real = {"HOME": str(Path.home()), "PATH": os.environ["PATH"]}
            install = "\n".join([*steps[:-1], "pip install pytest"])
            home.run("bash", "-ec", install, cwd=source, **real)
            shutil.rmtree(source)
            home.run("bash", "-ec", steps[-1], cwd=folder)
            (folder / "ready").touch()
    return home


def test_installing_keeps_the_systems_numpy(home, tmp_path):
    where = "import numpy; print(numpy.__file__)"
    ours = home.run("python", "-c", f"import lazyfec.gnuradio; {where}", cwd=tmp_path)
    assert ours == home.run(SYSTEM_PYTHON, "-c", where, cwd=tmp_path)


@pytest.mark.parametrize("name", ["decoder", "receiver", "recordings"])
def test_flowgraphs(home, name, tmp_path):
    if name == "recordings":
        recordings.folder("meteor-lrpt")  # A skip must show here, and not only inside.
    checks = Path(__file__).with_name("inside") / f"check_{name}.py"
    alone = ["-c", os.devnull, "--noconftest", "-p", "no:cacheprovider", "--basetemp", "files"]
    home.run("pytest", *alone, checks, cwd=tmp_path, PYTHONPATH=str(ROOT / "tests"))


def compiled(home, name, folder):
    home.run("python", "/usr/bin/grcc", ROOT / f"examples/gnuradio/{name}.grc", cwd=folder)
    return f"{name}.py"


def test_the_link_example_decodes_the_stock_encoder(home, tmp_path):
    home.run("python", compiled(home, "noisy_link", tmp_path), cwd=tmp_path)
    assert (tmp_path / "decoded.txt").read_bytes() == b"Hello, lazyfec!\n" * 100


def test_the_packet_example_prints_a_recordings_packets(home, tmp_path):
    (-recordings.soft("ao73").astype(np.float32)).tofile(tmp_path / "pass.f32")
    program = compiled(home, "receive_packets", tmp_path)
    printed = home.run("python", program, "--framing", "ao40", cwd=tmp_path)
    dump = "".join(re.findall(r"(?m)^[0-9a-f]{4}: (.*)", printed))
    assert bytes.fromhex(dump) == b"".join(data for _, data in recordings.packets("ao73"))


def test_companion_passes_on_an_algorithms_setting(home, tmp_path):
    text = (ROOT / "examples/gnuradio/noisy_link.grc").read_text()
    pruned = text.replace("    packed:", "    algorithm: ma\n    m: '48'\n    packed:")
    (tmp_path / "pruned.grc").write_text(pruned)
    home.run("python", "/usr/bin/grcc", "--run", "pruned.grc", cwd=tmp_path)
    assert "m=48" in (tmp_path / "noisy_link.py").read_text()
    assert (tmp_path / "decoded.txt").read_bytes() == b"Hello, lazyfec!\n" * 100


def test_the_definitions_go_to_a_folder_of_ones_choice(home, tmp_path):
    home.run("python", "-m", "lazyfec.gnuradio", "my/blocks", cwd=tmp_path)
    names = sorted(path.name for path in (tmp_path / "my/blocks").iterdir())
    assert names == ["lazyfec_decoder.block.yml", "lazyfec_receiver.block.yml"]


def test_the_manuals_examples_run(home, tmp_path):
    program = "\n".join(blocks(PAGE, "python"))
    assert "Decoder(" in program
    home.run("python", "-c", program, cwd=tmp_path)


def test_the_benchmark_compares_equal_error_rates(home, tmp_path):
    brief = ["--ebn0", "2", "--bits", "500000", "--repeats", "1", "--rounds", "1"]
    table = home.run("python", ROOT / "tools/gnuradio_speed.py", *brief, cwd=tmp_path)
    stock, ours = map(float, table.splitlines()[2].split("|")[2:4])
    assert 0.003 < stock < 0.01
    assert ours == pytest.approx(stock, rel=0.1)  # Errors come in a few hundred bursts.
