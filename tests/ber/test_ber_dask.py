"""Runs on a real Dask scheduler and workers, all on loopback."""

import json
import os
import socket
import subprocess
import sys
from contextlib import nullcontext
from types import SimpleNamespace

import pytest

import lazyfec
from lazyfec import ber
from lazyfec.ber import _cluster
from support.runs import counts, wait_for

RUN = {"algorithms": "auto", "ebn0_db": [2, 3, 3.5], "max_bits": 10**7, "keep_failures": 30}


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes, self.protocol = folder, [], "tcp"

    def _start(self, role, *options):
        command = [sys.executable, "-m", "dask", role, "--host", "127.0.0.1", "--no-dashboard"]
        with open(self.folder / "log", "a") as log:
            process = subprocess.Popen(
                [
                    *command,
                    "--protocol",
                    self.protocol,
                    "--dashboard-address",
                    "127.0.0.1:0",
                    *options,
                ],
                cwd=self.folder,
                env=os.environ | {"DASK_TEMPORARY_DIRECTORY": str(self.folder)},
                stdout=log,
                stderr=log,
            )
        self.processes.append(process)
        return process

    def start_scheduler(self):
        file = self.folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", file)
        wait_for(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def start_worker(self):
        return self._start("worker", self.address, "--no-nanny", "--nthreads", "1")

    def wait_for_workers(self, count):
        wait_for(lambda: (self.folder / "log").read_text().count("Registered to:") >= count)

    def stop(self):
        for process in self.processes:
            process.kill()
            process.wait()


@pytest.fixture
def dask(tmp_path):
    started = Cluster(tmp_path)
    try:
        started.start_scheduler()
        yield started
    finally:
        started.stop()


def once_under_way(action):
    """Make a progress function that acts once, in mid-run."""

    def progress(progress):
        if progress.points and progress.fraction < 1 and not acted:
            acted.append(action())

    acted = []
    return progress, acted


def test_the_life_of_a_cluster(dask, tmp_path, monkeypatch):
    """One test, since a cluster takes seconds to start."""
    monkeypatch.setattr("lazyfec.ber._simulate._PROGRESS_SECONDS", 0)
    run = RUN | {"scheduler": dask.address}
    expected = counts(ber.simulate("ccsds", **RUN, workers=1))

    with monkeypatch.context() as patch:
        patch.setattr(_cluster, "_FIRST_WORKER_SECONDS", 0)
        with pytest.raises(ConnectionError, match=r"no workers.*dask worker tcp://127"):
            ber.simulate("ccsds", **run)

    first, _ = dask.start_worker(), dask.start_worker()
    dask.wait_for_workers(2)
    progress, acted = once_under_way(first.kill)
    assert counts(ber.simulate("ccsds", **run, progress=progress)) == expected
    assert acted

    both = {"code": ["gsm", "cck-11"], "ebn0_db": 2, "max_bits": 20_000}
    on_cluster = ber.simulate(**both, scheduler=dask.address)
    for code, alone in ber.simulate(**both, workers=1).by_code.items():
        assert counts(on_cluster.by_code[code]) == counts(alone)

    with monkeypatch.context() as patch:
        patch.setattr(lazyfec, "__version__", "99.0")
        with pytest.raises(RuntimeError, match=r"worker has lazyfec .* needs 99\.0"):
            ber.simulate("ccsds", **run)

    with monkeypatch.context() as patch:
        patch.setattr(_cluster, "sys", SimpleNamespace(version_info=(3, 99, 0)))
        patch.delattr(_cluster.DaskPool, "submit")
        with pytest.raises(RuntimeError, match=r"runs Python 3\.\d+, and this is Python 3\.99"):
            ber.simulate("ccsds", **run)

    monkeypatch.setattr(_cluster, "_CONNECT_SECONDS", 2)
    output = tmp_path / "run.json"
    progress, _ = once_under_way(dask.scheduler.kill)
    with pytest.raises(ConnectionError, match="lost the Dask scheduler"):
        ber.simulate("ccsds", **run, progress=progress, output=output)
    assert counts(ber.simulate("ccsds", **RUN, workers=1, output=output, resume=True)) == expected


def test_tls_from_dasks_configuration_and_one_line_for_each_fault(tmp_path, monkeypatch):
    def start(*options):
        command = [sys.executable, "-m", "lazyfec", "ber", "--code", "gsm", "--ebn0", "12"]
        options += ("--max-bits", "1e15", "--scheduler", secure.address)
        return subprocess.Popen([*command, *options], stderr=subprocess.PIPE, text=True)

    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    request = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost"
    subprocess.run([*request.split(), "-keyout", key, "-out", certificate], check=True)
    monkeypatch.setenv("DASK_DISTRIBUTED__COMM__TLS__CA_FILE", str(certificate))
    for role in ("SCHEDULER", "WORKER", "CLIENT"):
        monkeypatch.setenv(f"DASK_DISTRIBUTED__COMM__TLS__{role}__CERT", str(certificate))
        monkeypatch.setenv(f"DASK_DISTRIBUTED__COMM__TLS__{role}__KEY", str(key))
    secure, output = Cluster(tmp_path), tmp_path / "run.json"
    secure.protocol = "tls"
    try:
        secure.start_scheduler()
        secure.start_worker()
        secure.processes.append(client := start("-o", output))
        wait_for(lambda: output.exists() and ber.load(output).points)
        secure.scheduler.kill()
        (line,) = client.communicate()[1].splitlines()
        assert "lost the Dask scheduler at tls://" in line
    finally:
        secure.stop()

    key.unlink()
    (line,) = start().communicate()[1].splitlines()
    assert "cannot be loaded" in line
    monkeypatch.undo()
    (line,) = start().communicate()[1].splitlines()
    assert "needs certificates, and Dask's configuration has none" in line


@pytest.mark.parametrize(("python", "fits"), [("{}.{}.99.final.0", True), ("{}.{}0.1", False)])
def test_each_workers_python_counts_but_for_its_patch_level(python, fits):
    ours = {"host": {"python": ".".join(map(str, sys.version_info))}}
    theirs = {"host": {"python": python.format(*sys.version_info)}}
    versions = {"scheduler": ours, "workers": {"one": ours, "two": theirs}}
    with nullcontext() if fits else pytest.raises(RuntimeError, match="worker two runs Python"):
        _cluster._check_pythons(versions)


def test_a_worker_without_the_kernel_says_so(monkeypatch):
    settings = ber.simulate("ccsds", ebn0_db=0, max_bits=1, workers=1)._record.settings
    monkeypatch.setattr(lazyfec, "kernels", lambda: ["other"])
    answer = _cluster._remote_function(settings)((0, 0, 1, 0))
    assert f"cannot run the kernel {settings.kernel}" in answer


def test_an_unreachable_scheduler_is_named(monkeypatch):
    monkeypatch.setattr(_cluster, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(ConnectionError, match=f"no Dask scheduler answers at {address}"):
            ber.simulate("ccsds", scheduler=address)


@pytest.mark.parametrize("address", ["", "8786", "tcp://", "127.0.0.1:99999", "ftp://127.0.0.1:1"])
def test_a_bad_address_is_refused(address):
    with pytest.raises(ValueError, match="such as tcp://HOST:8786"):
        _cluster.check_address(address)


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setattr("lazyfec._base.extras.find_spec", lambda name: None)
    with pytest.raises(ImportError, match=r"pip install 'lazyfec\[cluster\]'"):
        _cluster.check_address("tcp://127.0.0.1:8786")
