"""The installed files, used as docs/building.md describes."""

import re
import shutil

import pytest

import lazyfec
from cross.builds import BARE_METAL, SEMIHOSTING, Build, CommandError, run, scons
from support.cmake import configure, parent
from support.stdio_server import SERVER_PROGRAM, assert_measures

GREETING = "Hello from orbit\n"


def on_microbit(program):
    return run("qemu-system-arm", "-M", "microbit", *SEMIHOSTING, program)


@pytest.fixture(scope="session")
def prefix(tmp_path_factory):
    """An installation for the Cortex-M0 that has been moved, and whose build is gone."""
    folder = tmp_path_factory.mktemp("install")
    Build("cortex-m0", folder / "build").scons("install", f"prefix={folder / 'first'}")
    shutil.rmtree(folder / "build")
    return (folder / "first").rename(folder / "moved")


@pytest.fixture
def example(tmp_path):
    stale = shutil.ignore_patterns("*.elf", "build")
    return shutil.copytree(BARE_METAL, tmp_path / "example", ignore=stale)


def test_the_example_builds_with_pkg_config(prefix, example, monkeypatch):
    monkeypatch.setenv("PKG_CONFIG_PATH", str(prefix / "lib/pkgconfig"))
    assert run("pkg-config", "--modversion", "lazyfec").strip() == lazyfec.__version__
    assert run("make", "--silent", "--no-print-directory", "run", cwd=example) == GREETING


def test_the_example_builds_with_cmake(prefix, example, monkeypatch):
    monkeypatch.delenv("CFLAGS", raising=False)
    run("cmake", "-S", example, "-B", example / "build", f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", example / "build")
    assert on_microbit(example / "build/receiver.elf") == GREETING


@pytest.mark.parametrize(
    ("wanted", "found"),
    [
        ("", True),
        ("0.0.1", True),
        (f"{lazyfec.__version__} EXACT", True),
        ("0.0.1 EXACT", False),
        ("999", False),
        ("0.0.1...999", True),
        (f"0.0.1...<{lazyfec.__version__}", False),
    ],
)
def test_cmake_compares_versions(prefix, wanted, found, tmp_path):
    (tmp_path / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.19)\nproject(user NONE)\n"
        f'find_package(lazyfec {wanted} QUIET NO_DEFAULT_PATH PATHS "{prefix}")\n'
        'message(STATUS "found=${lazyfec_FOUND}")\n'
    )
    assert f"found={found:d}" in run("cmake", "-S", tmp_path, "-B", tmp_path / "build")


def test_the_host_library_is_staged_under_destdir(tmp_path, monkeypatch, bench):
    monkeypatch.setenv("DESTDIR", str(tmp_path / "stage"))
    scons(
        "install",
        f"build_dir={tmp_path / 'build'}",
        f"prefix={tmp_path / 'final'}",
        "CFLAGS=-O0",  # as in test_packaging.py, so that a compiler cache has the objects
    )
    assert not (tmp_path / "final").exists()
    staged = f"{tmp_path}/stage{tmp_path}/final"
    monkeypatch.setenv("PKG_CONFIG_PATH", f"{staged}/lib/pkgconfig")
    flags = run("pkg-config", "--cflags", "--libs", "lazyfec").split()
    run("cc", BARE_METAL / "main.c", *flags, "-o", tmp_path / "receiver")
    assert run(tmp_path / "receiver") == GREETING
    lines = f"""find_package(lazyfec REQUIRED)
        add_executable(server {SERVER_PROGRAM})
        target_link_libraries(server PRIVATE lazyfec::server)"""
    (tmp_path / "user").mkdir()
    configure(parent(tmp_path / "user", "C", lines), f"-DCMAKE_PREFIX_PATH={staged}")
    run("cmake", "--build", tmp_path / "user/build")
    assert_measures(tmp_path / "user/build/server", bench)


def test_a_cross_target_has_a_default_prefix_of_its_own(tmp_path):
    plan = Build("i686", tmp_path / "build").scons("install", "--dry-run", f"DESTDIR={tmp_path}")
    assert f"{tmp_path}/usr/local/i686/lib/liblazyfec.a" in plan


def test_a_prefix_that_cannot_be_made_is_named(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(CommandError, match=re.escape(str(tmp_path / "file"))):
        Build("cortex-m3", tmp_path / "build").scons("install", f"prefix={tmp_path / 'file'}")
