"""pip must not be allowed to pick a version that is known to fail."""

import re
from pathlib import Path

import pytest
from packaging.requirements import Requirement

PYPROJECT = Path(__file__).resolve().parents[2] / "pyproject.toml"


@pytest.mark.parametrize(
    ("name", "version", "fault"),
    [
        ("unicorn", "2.1.1", "has no ctl_set_tcg_buffer_size"),
        ("unicorn", "2.1.3", "swallows Ctrl-C in a hook"),
        ("typer", "0.12.0", "reflows the examples in --help"),
        ("typer", "0.17.4", "passes None for a missing argument, with a recent Click"),
    ],
)
def test_a_faulty_version_is_ruled_out(name, version, fault):
    requirements = re.findall(rf'"({name}[<>=][^"]*)"', PYPROJECT.read_text())
    assert requirements
    assert not any(version in Requirement(text).specifier for text in requirements), fault
