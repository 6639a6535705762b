"""The folders show the design: they stay few, depend one way, and use each name once."""

import re
from collections import defaultdict
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
CSRC = ROOT / "csrc"
SOURCES = {path.relative_to(CSRC): path.read_text() for path in CSRC.rglob("*.[ch]")}


@pytest.mark.parametrize(
    ("pattern", "most"), [("pyharness/lazyfec/*.py", 10), ("tests/*.py", 10), ("csrc/*", 9)]
)
def test_a_newcomer_meets_few_names(pattern, most):
    found = [path for path in ROOT.glob(pattern) if path.suffix == ".py" or path.is_dir()]
    assert 0 < len(found) <= most


@pytest.mark.parametrize("depth", range(1, max(len(path.parts) for path in SOURCES)))
def test_c_folders_include_each_other_in_no_cycle(depth):
    """A folder at this depth stands for all that is under it."""
    needs = defaultdict(set)
    for path, text in SOURCES.items():
        for header in map(Path, re.findall(r'#\s*include "(.+)"', text)):
            assert header in SOURCES, f"{path} does not name {header} from csrc/"
            user, used = ("/".join(file.parent.parts[:depth]) for file in (path, header))
            needs[user] |= {used} - {user}
    assert list(TopologicalSorter(needs).static_order())  # a CycleError names the folders


def shared(owners_and_names):
    owners = defaultdict(set)
    for owner, name in owners_and_names:
        owners[name].add(str(owner))
    assert owners
    return {name: found for name, found in owners.items() if len(found) > 1}


def test_c_files_have_names_of_their_own():
    """Kernels are named after their instruction sets, in every family."""
    assert not shared((path, path.name) for path in SOURCES if path.parent.name != "kernels")


def test_c_types_of_different_folders_have_different_names():
    tag = re.compile(r"\b(?:struct|union|enum) (?:lfec_)?(\w+) \{")
    assert not shared(
        (path.parent, name) for path, text in SOURCES.items() for name in tag.findall(text)
    )
