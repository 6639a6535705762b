"""Each way to install gives a package that runs on its own, outside the checkout."""

import os
import shutil
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

import pytest

import wheel_hook
from support.checkout import copy_checkout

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
    copy_checkout(tmp_path / "source")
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
    path = distribution(source, "sdist")
    with tarfile.open(path) as archive:
        names = {name.partition("/")[2] for name in archive.getnames()}
    assert {"CMakeLists.txt", "library.json", "zephyr/module.yml"} < names
    return path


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
    if requirement is wheel:
        run(site / "bin/lazyfec", "amalgamate", **outside)
        run("cc", "-fsyntax-only", "lazyfec.c", cwd=tmp_path)


@pytest.mark.parametrize(
    ("python", "machine", "wanted", "tag", "oldest"),
    [
        ("macosx-10.9-universal2", "arm64", "", "macosx_11_0_arm64", "11.0"),
        ("macosx-10.9-universal2", "x86_64", "", "macosx_10_13_x86_64", "10.13"),
        ("macosx-14.0-arm64", "arm64", "13.4", "macosx_13_0_arm64", "13.4"),
        ("macosx-11.0-arm64", "x86_64", "12", "macosx_12_0_arm64", "12.0"),
    ],
)
def test_a_macos_wheel_is_tagged_for_what_is_built(
    python, machine, wanted, tag, oldest, monkeypatch
):
    monkeypatch.setattr("sysconfig.get_platform", lambda: python)
    monkeypatch.setattr("platform.machine", lambda: machine)
    monkeypatch.setenv("MACOSX_DEPLOYMENT_TARGET", wanted)
    monkeypatch.setenv("CFLAGS", "-g")
    cpu = tag.split("_", 3)[3]
    variables = {"CFLAGS": f"-arch {cpu} -g", "MACOSX_DEPLOYMENT_TARGET": oldest}
    assert wheel_hook.platform_settings() == (tag, ".dylib", variables)
