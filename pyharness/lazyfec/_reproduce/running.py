"""Runs the papers' modules, one after another, and publishes what they find."""

from __future__ import annotations

import importlib
import platform
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

import lazyfec
from lazyfec._base.arguments import choice
from lazyfec._base.extras import lack_of
from lazyfec._reproduce import PAPERS
from lazyfec._reproduce.claims import Context, Depth, Section
from lazyfec._reproduce.folder import drafting, publish
from lazyfec._reproduce.report import Origin
from lazyfec.ber._local import usable_cores


def cpu_name() -> str:
    """Give the processor's model, or its architecture where the system does not tell."""
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text(errors="replace").splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()


def write_report(
    folder: Path,
    papers: Sequence[str],
    *,
    depth: Depth,
    seed: int,
    command: str,
    workers: int | None = None,
    progress: Callable[[str, str], None] = lambda paper, step: None,
) -> list[Section]:
    """Regenerate the named papers' results in `folder`. Whatever is amiss is raised first."""
    modules = {name: choice("paper", name, PAPERS) for name in papers}
    if lack := lack_of("plot", "the report", "matplotlib"):
        raise ValueError(lack)
    workers, start = workers or usable_cores(), time.monotonic()
    with drafting(folder) as draft:
        sections: list[Section] = [
            importlib.import_module(f"lazyfec._reproduce.{module}").reproduce(
                Context(draft, seed, workers, depth, partial(progress, name))
            )
            for name, module in modules.items()
        ]
        kernel, seconds = lazyfec.kernels()[0], time.monotonic() - start
        origin = Origin(command, lazyfec.__version__, cpu_name(), kernel, workers, seconds)
        publish(sections, origin, draft, folder)
    return sections
