"""Settings that every test shares: all randomness is seeded, and nothing is timed."""

import fcntl
import json
import os
import re
import zlib
from contextlib import contextmanager

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

pytest.register_assert_rewrite("support")

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

# What --quick leaves out, besides tests marked `full`: patterns for ids, from under tests/.
FULL_ONLY = [
    # They need a cross compiler or QEMU.
    r"targets/(?!test_vectors.py::test_the_hosts_kernels)",
    r"boards/test_(board|cycle)",
    r"ber/test_ber_cli.py::test_a_board|cli/test_reproduce.py::test_strongarm",
    # They need clang, g++, openssl, or another library to compare with.
    r"ber/test_ber_dask.py::test_tls",
    r".*\[(.*-)?clang",
    r"fuzz/|project/test_peers|project/test_examples.*(docs/|\.cpp)",
    r"libfec/(?!.*(too_large_for_memory|functions_alone))",
    r"generate/(?!test_generate_command|.*(viterbi_gives.*-7-|streams.*-7-auto))",
    # They build the whole library again.
    r"c/.*under_the_sanitizers",
    r"project/test_packaging|project/test_build.py::test_a_build",
    # They are slow, and other tests cover their subjects.
    r"ber/test_ber_dask.py::test_the_life|cli/test_reproduce.py::test_every_paper",
    r"convolutional/test_(auto_promises|error_rates)|relay/test_relay_rates",
    r"release/test_release_firmware.py::test_new_firmware",
]


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="only fast tests that need only gcc")
    parser.addoption("--slow", action="store_true", help="only the tests that are marked slow")


def pytest_collection_modifyitems(config, items):
    left_out = {i for i in items if bool(i.get_closest_marker("slow")) != config.getoption("slow")}
    if config.getoption("quick"):
        listed = re.compile(f"tests/({'|'.join(FULL_ONLY)})")
        left_out |= {i for i in items if listed.match(i.nodeid) or i.get_closest_marker("full")}
    config.hook.pytest_deselected(items=list(left_out))
    items[:] = [item for item in items if item not in left_out]


@pytest.fixture(scope="session")
def shared_folder(tmp_path_factory):
    """Locks and gives a named path that all workers share, so that they build a thing once."""
    base = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        base = base.parent

    @contextmanager
    def locked(name):
        with open(base / f"{name}.lock", "w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            yield base / name

    return locked


@pytest.fixture
def rng(request):
    """A generator seeded by the test's name, so that a test repeats when run alone."""
    return np.random.default_rng(zlib.crc32(request.node.name.encode()))


@pytest.fixture
def cli(tmp_path, monkeypatch, capsysbinary):
    """Runs a command line in an empty folder, and returns its output or its one-line error."""
    from lazyfec._cli import run  # late, since tests of the build run without the library

    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("FORCE_COLOR", raising=False)
    # Small, odd pieces put seams inside samples, bytes and frames.
    monkeypatch.setattr("lazyfec._files.source._PIECE_BYTES", 37)

    def call(line, status=0):
        result = run(line.split())
        closes = line.startswith(("decode", "receive")) and not {"--help", "--quiet"} & set(
            line.split()
        )
        out, error = capsysbinary.readouterr()
        assert result == status, error
        assert error.count(b"\n") == (1 if status or closes else 0)
        return error.decode() if status else out

    return call


@pytest.fixture
def bench(capsysbinary):
    from lazyfec._cli import run  # late, as above

    def call(options, status=0):
        assert run(["bench", *options.split()]) == status
        out, error = capsysbinary.readouterr()
        return json.loads(out) if "--json" in options else (out + error).decode()

    return call
