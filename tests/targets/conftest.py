"""Builds each cross target once a run, for all the workers."""

import functools

import pytest

from cross.builds import ROOT, TARGETS, Build
from support.vectors import FAMILIES, host_digests


@pytest.fixture(scope="session")
def built(shared_folder):
    """A function from a target's name to its default build."""

    def build_once(name):
        with shared_folder(f"target-{name}") as folder:
            build = Build(name, folder)
            if not build.archive.exists():
                build.scons()
        return build

    return build_once


@pytest.fixture(params=TARGETS)
def build(request, built):
    return built(request.param)


@pytest.fixture(scope="session")
def on_host(tmp_path_factory):
    """A function from a program of tests/vectors to its digests with the ordinary build."""

    @functools.cache
    def run_family(source):
        program = tmp_path_factory.mktemp("vectors") / source.stem
        return host_digests(source, ROOT / "build/host/liblazyfec.a", program)

    return run_family


@pytest.fixture(params=FAMILIES, ids=lambda path: path.stem.removeprefix("vectors_"))
def family(request):
    return request.param
