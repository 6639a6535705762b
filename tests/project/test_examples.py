"""The examples and the README's snippets run. Each checks its own result."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from support.boards import shared_cache  # noqa: F401
from support.manual import PAGES, blocks, name_of

ROOT = Path(__file__).resolve().parents[2]
COMPILERS = {".c": ["cc", "-std=c99"], ".cpp": ["c++", "-std=c++11"]}
STRICT = ["-pedantic", "-Wall", "-Wextra", "-Werror", "-O2"]
# tests/gnuradio runs that page, with the Python that has GNU Radio.
RUN_HERE = [p for p in PAGES if blocks(p, "python", "c", "console") and p.name != "gnuradio.md"]


def run(command, folder):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    result = subprocess.run(
        command, cwd=folder, env={**os.environ, "PATH": path}, capture_output=True, text=True
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def run_program(source, folder):
    if source.suffix == ".py":
        return run([sys.executable, source], folder)
    library = ["-I", ROOT / "csrc/include", ROOT / "build/host/liblazyfec.a"]
    run([*COMPILERS[source.suffix], *STRICT, source, *library, "-o", "program"], folder)
    return run([folder / "program"], folder)


@pytest.mark.parametrize("source", sorted(ROOT.glob("examples/*.*")), ids=lambda path: path.name)
def test_an_example_runs(source, tmp_path):
    assert run_program(source, tmp_path)


@pytest.mark.parametrize("page", RUN_HERE, ids=name_of)
def test_a_pages_examples_run(page, tmp_path):
    """They share a folder, and each Python block goes on from those before it."""
    for session in blocks(page, "console"):
        for command, shown in re.findall(r"(?m)^\$ (.*)\n((?:[^$].*\n)*)", session):
            assert run(["bash", "-o", "pipefail", "-c", command], tmp_path) == shown
    if python := blocks(page, "python"):
        (tmp_path / "snippet.py").write_text("\n".join(python))
        run_program(tmp_path / "snippet.py", tmp_path)
    for program in blocks(page, "c"):
        (tmp_path / "snippet.c").write_text(program)
        run_program(tmp_path / "snippet.c", tmp_path)
