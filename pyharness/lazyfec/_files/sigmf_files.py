"""SigMF pairs and archives.

The `sigmf` package interprets the metadata. The samples are read here, since it maps or loads a
whole dataset.
"""

from __future__ import annotations

import hashlib
import lzma
import re
import tarfile
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from lazyfec._base.arguments import brief, integer_in, warn
from lazyfec._base.extras import lack_of
from lazyfec._files import raw
from lazyfec._files.columns import select_channels
from lazyfec._files.layout import Layout, Samples
from lazyfec._files.source import Source, opened

_META, _DATA = ".sigmf-meta", ".sigmf-data"
_MOST_META_BYTES = 1 << 24


class _Dataset(NamedTuple):
    dtype: np.dtype[Any]
    parts: int
    channels: int
    headers: list[tuple[int, int]]  # the sample before which each lies, and its bytes
    trailing_bytes: int
    described_samples: int  # as far as the last capture or annotation
    sha512: str | None
    file_name: str | None


class _Member(NamedTuple):
    name: str
    size: int
    extract: Callable[[], Any]


def _count(fields: Any, key: str) -> int:
    return integer_in(key, fields.get(key, 0), 0, 1 << 62)


def _interpret(text: bytes) -> _Dataset:
    from sigmf import sigmffile

    meta = sigmffile.SigMFFile(metadata=text.decode("utf-8-sig"))
    fields = meta.get_global_info()
    datatype = fields.get("core:datatype")
    if not re.fullmatch(r"[rc]((f32|f64|[iu]32|[iu]16)_[lb]e|[iu]8(_[lb]e)?)", str(datatype)):
        raise ValueError(f"core:datatype is {brief(datatype)}, not one such as rf32_le or ci8")
    info = sigmffile.dtype_info(datatype)
    offset, captures = _count(fields, "core:offset"), meta.get_captures()
    starts = [max(0, _count(capture, "core:sample_start") - offset) for capture in captures]
    ends = [
        _count(note, "core:sample_start") + _count(note, "core:sample_count") - offset
        for note in meta.get_annotations()
    ]
    sizes = [_count(capture, "core:header_bytes") for capture in captures]
    return _Dataset(
        info["component_dtype"],
        2 if info["is_complex"] else 1,
        integer_in("core:num_channels", fields.get("core:num_channels", 1), 1, 1 << 16),
        sorted((start, size) for start, size in zip(starts, sizes) if size),
        _count(fields, "core:trailing_bytes"),
        max([0, *starts, *ends]),
        str(fields["core:sha512"]).lower() if fields.get("core:sha512") else None,
        Path(fields["core:dataset"]).name if fields.get("core:dataset") else None,
    )


def _dataset(meta: Source) -> _Dataset:
    from sigmf.error import SigMFError

    if (meta.size or 0) > _MOST_META_BYTES:
        raise ValueError(f"its SigMF metadata has over {_MOST_META_BYTES} bytes")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return _interpret(meta.read(_MOST_META_BYTES))
    except (
        SigMFError,
        ValueError,
        TypeError,
        LookupError,
        AttributeError,
        RecursionError,
    ) as error:
        raise ValueError(f"its SigMF metadata is not valid: {error}") from None


def _sample_bytes(data: Source, dataset: _Dataset) -> Iterator[bytes]:
    size = dataset.dtype.itemsize * dataset.parts * dataset.channels
    other_bytes = dataset.trailing_bytes + sum(header for _, header in dataset.headers)
    last_header = max((start for start, _ in dataset.headers), default=0)
    data.require(last_header * size + other_bytes)
    samples = ((data.size or 0) - other_bytes) // size
    is_trimmed = 0 < samples < dataset.described_samples
    if is_trimmed:
        unchecked = ", so core:sha512 is not checked" if dataset.sha512 else ""
        warn(
            f"{data.name}: it seems to have been trimmed: its SigMF metadata describes "
            f"{dataset.described_samples} samples, and it holds {samples}{unchecked}"
        )
    runs, done = [], 0
    for start, header in dataset.headers:
        runs += [((start - done) * size, True), (header, False)]
        done = start
    runs += [((data.size or 0) - other_bytes - done * size, True), (dataset.trailing_bytes, False)]
    digest = hashlib.sha512()
    for count, is_samples in runs:
        for piece in data.pieces(count):
            if dataset.sha512:
                digest.update(piece)
            if is_samples:
                yield piece
    if not is_trimmed and dataset.sha512 not in (None, digest.hexdigest()):
        raise ValueError("its samples do not match core:sha512: they are cut short or changed")


def _sibling(path: Path, suffix: str) -> str:
    """Find the other file of a pair, in any letter case."""
    wanted = path.with_suffix(suffix)
    if not wanted.exists():
        for other in path.parent.iterdir():
            if other.stem == path.stem and other.suffix.lower() == suffix:
                return str(other)
    return str(wanted)


def _pair(source: Source, stack: ExitStack) -> tuple[_Dataset, Source]:
    path = Path(source.name)
    if path.suffix.lower() == _DATA:
        other = stack.enter_context(opened(_sibling(path, _META)))
        dataset, data = _dataset(other), source
    else:
        dataset = _dataset(source)
        name = str(path.parent / dataset.file_name) if dataset.file_name else _sibling(path, _DATA)
        data = other = stack.enter_context(opened(name))
    data.files = source.files + other.files
    return dataset, data


@contextmanager
def _archive_faults(name: str, kind: str) -> Iterator[None]:
    try:
        yield
    except (tarfile.TarError, zipfile.BadZipFile, EOFError, zlib.error, lzma.LZMAError):
        raise ValueError(f"{name}: it is no {kind} archive, or is damaged or cut short") from None


def _tar_members(name: str, stack: ExitStack) -> list[_Member]:
    stack.enter_context(_archive_faults(name, "tar"))
    archive = stack.enter_context(tarfile.open(name))  # noqa: SIM115
    files = (entry for entry in archive if entry.isfile())
    return [_Member(file.name, file.size, partial(archive.extractfile, file)) for file in files]


def _zip_members(name: str, stack: ExitStack) -> list[_Member]:
    def extract(entry: zipfile.ZipInfo) -> Any:
        try:
            return stack.enter_context(archive.open(entry))
        except RuntimeError:
            raise ValueError("it is encrypted, or packed by a rare method: unpack it") from None

    stack.enter_context(_archive_faults(name, "zip"))
    try:
        archive = stack.enter_context(zipfile.ZipFile(name))
    except NotImplementedError as error:
        raise zipfile.BadZipFile from error
    return [_Member(e.filename, e.file_size, partial(extract, e)) for e in archive.infolist()]


def _archived(source: Source, stack: ExitStack) -> tuple[_Dataset, Source]:
    is_zip = source.peek(4) == b"PK\x03\x04"
    members = (_zip_members if is_zip else _tar_members)(source.name, stack)

    def member(ending: str) -> Source:
        found = [
            entry
            for entry in members
            if entry.name.lower().endswith(ending.lower())
            and not Path(entry.name).name.startswith("._")  # macOS adds these
        ]
        if len(found) != 1:
            raise ValueError(f"it holds {len(found)} {ending} files: unpack it and name one")
        return Source(source.name, found[0].extract(), found[0].size)

    dataset = _dataset(member(_META))
    data = member(dataset.file_name or _DATA)
    data.files = source.files
    return dataset, data


def read(source: Source, layout: Layout, stack: ExitStack) -> tuple[Samples, Source]:
    """Read the recording of which `source` is a file. Also give the source of its samples."""
    if lack := lack_of("sigmf", "SigMF", "sigmf"):
        raise ValueError(lack)
    if source.size is None or not Path(source.name).is_file():
        raise ValueError("SigMF is read from files: name one, or give the samples' --input-format")
    is_pair = Path(source.name).suffix.lower() in (_META, _DATA) or source.peek(2) in (
        b'{"',
        b"{\n",
    )
    dataset, data = (_pair if is_pair else _archived)(source, stack)
    width = dataset.parts * dataset.channels
    pieces = raw.numbers(_sample_bytes(data, dataset), dataset.dtype, width)
    if dataset.dtype.kind == "u" and layout.values in (None, "signed"):
        pieces = raw.centred(pieces)
    return Samples(select_channels(pieces, dataset.channels, dataset.parts, layout.column)), data
