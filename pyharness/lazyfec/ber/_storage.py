"""Reads and writes results files."""

from __future__ import annotations

import json
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from lazyfec._base.arguments import brief
from lazyfec._base.atomic import replacing
from lazyfec.ber._record import FORMAT, Record
from lazyfec.ber._settings import FORMAT_VERSIONS
from lazyfec.ber._table import from_csv, heading_of_csv, to_csv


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


def write(record: Record, path: Path) -> None:
    """Replace a file at one stroke, in the format that its name gives."""
    document = record.to_json()
    is_csv = path.suffix.lower() == ".csv"
    text = (
        to_csv(document, record.added_columns) if is_csv else json.dumps(document, indent=1) + "\n"
    )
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


def _parse(content: bytes) -> Record:
    if FORMAT.encode() not in content:
        _check_heading(None)
    text = content.decode("utf-8-sig")
    if text.lstrip().startswith("{"):
        document = json.loads(text)
        _check_heading(document)
        return Record.from_json(document)
    _check_heading(heading_of_csv(text))
    document, added_columns = from_csv(text)
    return replace(Record.from_json(document), added_columns=added_columns)


def read(path: Path) -> Record:
    """Read either format, whatever the file's name."""
    content = path.read_bytes()
    try:
        return _parse(content)
    except _UnreadableError as error:
        raise ValueError(f"{path} {error}") from None
    except KeyError as error:
        raise ValueError(f"{path} is damaged: it lacks {error}") from None
    except (ValueError, TypeError, AttributeError, OverflowError, RecursionError) as error:
        raise ValueError(f"{path} is damaged: {error}") from None
