"""The SCons build: its warnings, its exported names and its refusals."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


def scons(*arguments):
    command = [sys.executable, "-m", "SCons", "-Q", *arguments]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True)


def declared_names(cdef):
    functions = re.findall(r"\b(lfec_\w+)\(", cdef)
    objects = [re.findall(r"(\w+)[,;]", line) for line in re.findall(r"extern [^;]*;", cdef)]
    return set(functions).union(*objects)


@pytest.mark.parametrize("compiler", ["cc", "clang"])
def test_a_build_has_no_warnings_and_exports_just_the_public_names(compiler, tmp_path):
    result = scons(f"build_dir={tmp_path}", f"CC={compiler}")
    assert (result.returncode, result.stderr) == (0, "")
    assert (tmp_path / "liblazyfec.a").is_file()
    listing = subprocess.check_output(
        ["nm", "--dynamic", "--defined-only", tmp_path / "liblazyfec.so"], text=True
    )
    exported = {line.split()[-1] for line in listing.splitlines()}
    assert exported == declared_names((tmp_path / "lazyfec.cdef").read_text())


@pytest.mark.parametrize(
    ("argument", "message"),
    [("target=z80", "unknown target 'z80'.*host"), ("tagret=host", "unknown option.*target")],
)
def test_an_unknown_name_is_refused_with_the_choices(argument, message):
    result = scons(argument)
    assert result.returncode != 0
    assert re.search(message, result.stderr)


def test_help_lists_the_targets():
    listed = scons("--help").stdout.split()
    assert all(path.parent.name in listed for path in ROOT.glob("targets/*/target.ini"))
    assert "host" in listed


@pytest.mark.full
def test_a_compiler_for_microsofts_abi_gets_one_line(tmp_path):
    result = scons(f"build_dir={tmp_path}", "CC=clang --target=x86_64-pc-windows-msvc")
    (line,) = result.stderr.splitlines()
    assert result.returncode != 0
    assert "needs the GCC of MinGW-w64" in line


@pytest.mark.full
@pytest.mark.parametrize(
    ("triple", "suffix"), [("arm64-apple-macos11", "dylib"), ("x86_64-w64-mingw32", "dll")]
)
def test_the_libraries_are_named_for_the_compilers_system(triple, suffix, tmp_path):
    plan = scons("--dry-run", f"build_dir={tmp_path}", f"CC=clang --target={triple}").stdout
    assert set(re.findall(r"Linking .*\.(\w+)", plan)) == {suffix}
