"""Chooses a file's format, and opens it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from numpy.typing import NDArray

from lazyfec._base.arguments import choice
from lazyfec._files import hard, magic, npy, raw, text, wav
from lazyfec._files.columns import ALL
from lazyfec._files.layout import Layout, Samples
from lazyfec._files.pipe import Stopped
from lazyfec._files.source import STANDARD, Source, Watch, opened

_CONTAINERS = {"npy": npy.read, "wav": wav.read, "text": text.read}
FORMATS = (*raw.FORMATS, *hard.READERS, "npy", "wav", "sigmf", "text")
CHIP_FORMATS = ("cs8", "cs16", "cf32", "npy", "wav", "sigmf", "text")
_SYNONYMS = {
    **dict.fromkeys(["soft", "s"], "s8"),
    **dict.fromkeys(["txt", "csv", "tsv"], "text"),
    **dict.fromkeys(["sigmf-meta", "sigmf-data"], "sigmf"),
}


class Recording(NamedTuple):
    """An open file: its samples, the source that they come from, and the name of its format."""

    samples: Samples
    source: Source
    format: str


def extension(name: str) -> str:
    """Give a file's extension, in lower case and without the dot."""
    return Path(name).suffix.lower().removeprefix(".")


def _named_format(name: str, source: Source, formats: tuple[str, ...]) -> str:
    ending = _SYNONYMS.get(extension(name), extension(name))
    if name.lower().endswith((".sigmf.gz", ".sigmf.xz", ".sigmf.zip")):
        return "sigmf"
    if ending in formats:
        return ending
    if source.size is None or name in (STANDARD, "/dev/stdin"):
        return formats[0]
    raise ValueError(
        magic.foreign(source)
        or f"its extension names no format: give --input-format, one of {', '.join(formats)}"
    )


def _refuse_disguise(name: str, source: Source) -> None:
    """Refuse an input that shows itself not to have the format that its name suggests."""
    if name in ("npy", "wav", "sigmf"):
        return
    insist = f"if it does hold {name}, give --input-format {name}"
    if foreign := magic.foreign(source):
        raise ValueError(f"{foreign}; {insist}")
    if name not in ("text", "bits") and magic.holds_text(source):
        raise ValueError(
            "it holds text: give --input-format text for numbers, "
            f"or --input-format bits for 0s and 1s; {insist}"
        )


def _refuse_needless(name: str, layout: Layout) -> None:
    given = {} if name == "text" else {"--lines": layout.lines, "--decimal": layout.decimal}
    if name in hard.READERS:
        given.update({"--column": layout.column, "--values": layout.values})
    for option, value in given.items():
        if value is not None:
            raise ValueError(f"{option} does not apply to the format {name}: leave it out")


@contextmanager
def blaming(source: Source) -> Iterator[None]:
    """Put the input's name before what is wrong with it."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{source.name}: {error}") from None


def checked(pieces: Iterator[NDArray[Any]], source: Source) -> Iterator[NDArray[Any]]:
    """Pass on the pieces, of which only those that mark a pause are empty. Refuse empty input."""
    with blaming(source):
        empty = True
        try:
            for piece in pieces:
                empty = empty and not piece.size
                if piece.size:
                    yield piece
                if source.paused and not empty:
                    yield piece[:0]
        except Stopped:
            if empty:
                raise
            source.stopped = True
        if empty:
            raise ValueError("it holds no data" if source.position else "it is empty")


def _recording(name: str, source: Source, layout: Layout, stack: ExitStack) -> Recording:
    if name == "sigmf":
        from lazyfec._files import sigmf_files  # which loads tarfile

        return Recording(*sigmf_files.read(source, layout, stack), name)
    if name in hard.READERS:
        return Recording(Samples(hard.READERS[name](source), "hard"), source, name)
    if name in raw.FORMATS:
        return Recording(raw.read(name, source, layout), source, name)
    return Recording(_CONTAINERS[name](source, layout), source, name)


@contextmanager
def open_recording(
    name: str, layout: Layout, formats: tuple[str, ...] = FORMATS, watch: Watch | None = None
) -> Iterator[Recording]:
    """Open a file, or "-", in one of `formats`. A pipe holds the first of them by default."""
    chosen = layout.format
    if chosen is not None:
        chosen = (
            _SYNONYMS.get(chosen.lower(), chosen.lower()) if isinstance(chosen, str) else chosen
        )
        choice("--input-format", chosen, dict.fromkeys(formats))
    with ExitStack() as stack:
        source = stack.enter_context(opened(name, watch))
        with blaming(source):
            if not source.peek(1):
                raise ValueError("it is empty")
            if chosen is None:
                chosen = _named_format(name, source, formats)
                _refuse_disguise(chosen, source)
            _refuse_needless(chosen, layout)
            if formats == CHIP_FORMATS and chosen in raw.FORMATS and layout.column is None:
                layout = replace(layout, column=ALL)  # some payloads' chips are all real
            recording = _recording(chosen, source, layout, stack)
        yield recording
