"""Puts a report in its folder, so that a failure changes nothing and no other file is lost."""

from __future__ import annotations

import itertools
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from lazyfec._base.atomic import check_writable, put_in_place
from lazyfec._reproduce.claims import Figure, Section
from lazyfec._reproduce.report import SIGNATURE, Origin, link_to, render

REPORT = "README.md"


@contextmanager
def drafting(folder: Path) -> Iterator[Path]:
    """Check that a report can go in `folder`, and give a hidden place there for its files."""
    with ExitStack() as cleanup:
        if folder.exists() and not folder.is_dir():
            raise ValueError(f"{folder} is a file: name a folder for the report")
        if not folder.exists():
            folder.mkdir(parents=True)
            cleanup.callback(_remove_if_empty, folder)
        _earlier_report(folder)
        check_writable(folder / REPORT)
        yield Path(cleanup.enter_context(tempfile.TemporaryDirectory(".part", ".lazyfec-", folder)))


def publish(sections: Sequence[Section], origin: Origin, draft: Path, folder: Path) -> None:
    """Write the report, and only then move it and its plots from `draft` to `folder`."""
    earlier = _earlier_report(folder)
    moves: dict[Path, Path] = {}

    def placed(figure: Figure) -> Figure:
        source, result = draft / figure.file_name, _under_free_name(figure, folder, earlier)
        source.stat()  # A missing plot must fail before anything has moved.
        moves[source] = folder / result.file_name
        return result

    sections = [replace(each, figures=list(map(placed, each.figures))) for each in sections]
    (draft / REPORT).write_text(render(sections, origin), encoding="utf-8")
    for source, target in {**moves, draft / REPORT: folder / REPORT}.items():
        put_in_place(source, target)


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()


def _earlier_report(folder: Path) -> str:
    path = folder / REPORT
    if not path.exists():
        return ""
    text = path.read_text(encoding="utf-8", errors="replace")
    if not text.startswith(SIGNATURE):
        raise ValueError(f"{path} is no report of lazyfec's, so it is kept: name another folder")
    return text


def _under_free_name(figure: Figure, folder: Path, earlier_report: str) -> Figure:
    """Number a plot's name if a file has it that the earlier report does not show."""
    name = Path(figure.file_name)
    numbered = (
        replace(figure, file_name=f"{name.stem}-{n}{name.suffix}") for n in itertools.count(2)
    )
    return next(
        each
        for each in itertools.chain([figure], numbered)
        if link_to(each) in earlier_report or not (folder / each.file_name).exists()
    )
