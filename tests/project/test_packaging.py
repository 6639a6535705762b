"""Each way to install gives a package that runs on its own, outside the checkout."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
WHICH_LIBRARY = "import lazyfec; lazyfec.kernels(); print(open('/proc/self/maps').read())"


def run(*command, cwd, **environment):
    result = subprocess.run(
        command, cwd=cwd, env={**os.environ, **environment}, capture_output=True, text=True
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.fixture
def source(tmp_path):
    """A copy of the files that git tracks or would add."""
    names = run("git", "ls-files", "--cached", "--others", "--exclude-standard", cwd=ROOT)
    for name in names.splitlines():
        if (ROOT / name).is_file():
            (tmp_path / "source" / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(ROOT / name, tmp_path / "source" / name)
    return tmp_path / "source"


def distribution(source, kind):
    run(sys.executable, "-m", "build", "--no-isolation", f"--{kind}", cwd=source)
    (path,) = (source / "dist").iterdir()
    return path


def folder(source):
    return source


def wheel(source):
    path = distribution(source, "wheel")
    assert "-py3-none-linux_" in path.name
    with zipfile.ZipFile(path) as archive:
        assert "lazyfec/_lib/lazyfec.cdef" in archive.namelist()
    return path


def sdist(source):
    return distribution(source, "sdist")


def git_url(source):
    settings = ["-c", "user.name=test", "-c", "user.email=test@invalid", "-c", "commit.gpgsign=0"]
    run("git", "init", cwd=source)
    run("git", "add", ".", cwd=source)
    run("git", *settings, "commit", "--message=Test", cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("requirement", [folder, wheel, sdist, git_url])
def test_an_installed_package_runs_the_demo(requirement, source, tmp_path, monkeypatch):
    monkeypatch.setenv("CFLAGS", "-O0")  # Several times quicker to compile.
    site = tmp_path / "site"
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir"]
    pip = [sys.executable, "-m", "pip", "install", *offline, "--target", site]
    run(*pip, requirement(source), cwd=tmp_path)
    shutil.rmtree(source)

    outside = {"cwd": tmp_path, "PYTHONPATH": str(site)}
    loaded = run(sys.executable, "-c", WHICH_LIBRARY, **outside)
    assert str(site / "lazyfec/_lib/liblazyfec.so") in loaded
    assert "viterbi" in run(site / "bin/lazyfec", "demo", **outside)
