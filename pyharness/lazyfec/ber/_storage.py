"""Reads and writes results files."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from lazyfec._base.arguments import brief
from lazyfec._base.atomic import replacing
from lazyfec.ber._record import FORMAT, Record, from_document, to_document
from lazyfec.ber._settings import FORMAT_VERSIONS
from lazyfec.ber._table import Columns, from_csv, heading_of_csv, to_csv


def checked_path(name: Any) -> Path:
    """Accept the name of a results file to write."""
    if not isinstance(name, (str, os.PathLike)):
        raise TypeError(f"a results file needs a name such as 'run.json', not {brief(name)}")
    path = Path(name)
    if path.suffix.lower() not in (".json", ".csv"):
        raise ValueError(f"a results file's name ends in .json or .csv, unlike '{path}'")
    if path.exists() and not path.is_file():
        raise ValueError(f"{path} is not a regular file: name another")
    return path


def _joined_columns(records: Sequence[Record]) -> Columns:
    """Put a user's columns together again, with empty cells for a code that is new."""
    headings = max(([column[0] for column in each.added_columns] for each in records), key=len)
    columns = [[heading] for heading in headings]
    for record in records:
        for index, column in enumerate(columns):
            own = record.added_columns
            column += own[index][1:] if own else [""] * record.row_count
    return tuple(map(tuple, columns))


def _with_columns(records: Sequence[Record], columns: Columns) -> Iterator[Record]:
    end = 1
    for record in records:
        start, end = end, end + record.row_count
        own = tuple((column[0], *column[start:end]) for column in columns)
        yield replace(record, added_columns=own)


def write(records: Sequence[Record], path: Path) -> None:
    """Replace a file at one stroke, in the format that its name gives."""
    document = to_document(records)
    if path.suffix.lower() == ".csv":
        text = to_csv(document, _joined_columns(records))
    else:
        text = json.dumps(document, indent=1) + "\n"
    with replacing(path) as file:
        file.write(text.encode())
        file.flush()
        os.fsync(file.fileno())


class _UnreadableError(ValueError):
    """The file is not damaged, but is not for this version of lazyfec."""


def _check_heading(heading: Any) -> None:
    if not isinstance(heading, dict) or heading.get("format") != FORMAT:
        raise _UnreadableError("is not a results file of lazyfec")
    version = heading["format_version"]
    if version not in FORMAT_VERSIONS:
        raise _UnreadableError(
            f"has format version {brief(version)}, and this lazyfec reads up to version "
            f"{FORMAT_VERSIONS[-1]}: upgrade lazyfec"
        )


def _parse(content: bytes) -> list[Record]:
    if FORMAT.encode() not in content:
        _check_heading(None)
    text = content.decode("utf-8-sig")
    if text.lstrip().startswith("{"):
        document = json.loads(text)
        _check_heading(document)
        return from_document(document)
    _check_heading(heading_of_csv(text))
    document, added_columns = from_csv(text)
    return list(_with_columns(from_document(document), added_columns))


def read(path: Path) -> list[Record]:
    """Read a record for each code from either format, whatever the file's name."""
    content = path.read_bytes()
    try:
        return _parse(content)
    except _UnreadableError as error:
        raise ValueError(f"{path} {error}") from None
    except KeyError as error:
        raise ValueError(f"{path} is damaged: it lacks {error}") from None
    except (ValueError, TypeError, AttributeError, OverflowError, RecursionError) as error:
        raise ValueError(f"{path} is damaged: {error}") from None
