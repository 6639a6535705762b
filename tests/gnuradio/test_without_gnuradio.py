"""What holds where GNU Radio is missing."""

import re
import subprocess
import sys
from pathlib import Path

import lazyfec
from lazyfec._codes.options import CATALOGUE
from lazyfec.packets._receiver import EFFORTS

DEFINITIONS = Path(lazyfec.__file__).with_name("gnuradio") / "grc"


def without_gnuradio(program):
    hidden = "import sys; sys.modules['gnuradio'] = sys.modules['pmt'] = None"
    command = [sys.executable, "-c", f"{hidden}; {program}"]
    return subprocess.run(command, capture_output=True, text=True)


def test_the_rest_of_the_package_imports():
    result = without_gnuradio("from lazyfec import *; import lazyfec._cli")
    assert result.returncode == 0, result.stderr


def test_the_blocks_say_what_they_lack():
    error = without_gnuradio("import lazyfec.gnuradio").stderr.splitlines()[-1]
    assert error.startswith("ImportError: lazyfec.gnuradio needs GNU Radio 3.10")
    assert "--system-site-packages" in error


def choices(block):
    text = (DEFINITIONS / f"lazyfec_{block}.block.yml").read_text()
    return set(re.search(r"options: \[(.*)\]", text)[1].split(", "))


def test_companion_offers_every_algorithm_for_streams_and_every_effort():
    assert choices("decoder") == set(CATALOGUE.algorithms) - {"astar", "fano"}
    assert choices("receiver") == set(EFFORTS)
