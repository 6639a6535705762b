"""The results document as CSV: one plain table, each row of which names its run."""

from __future__ import annotations

import csv
import io
import itertools
import json
import re
from collections.abc import Mapping
from typing import Any

from lazyfec.ber._record import CHECK_FIELDS, ROW_FIELDS
from lazyfec.ber._settings import SEVERAL_CODES

Columns = tuple[tuple[str, ...], ...]

_BEFORE = ("format", "format_version", "label")
_AFTER = ("complete", "settings")
_KEY = ("code", "ebn0_db", "algorithm")
_OF_SEVERAL = ("code", "codes")
_USERS_TEXT = ("label", "code")
_TEXT = ("format", "algorithm", "stopped_by", "kernel")
# Words that a spreadsheet would turn into a truth value, a number or a date.
_NOT_TEXT = re.compile(
    r"(true|false|nan|inf|infinity)\s*$|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)\D*\d",
    re.IGNORECASE,
)


def _cell(column: str, value: Any) -> Any:
    if value is None:
        return ""
    if column in _USERS_TEXT:
        return value if value[:1].isalpha() and not _NOT_TEXT.match(value) else f"'{value}"
    is_json = column not in _TEXT and isinstance(value, (bool, list, dict, str))
    return json.dumps(value) if is_json else value


def _value(column: str, cell: str) -> Any:
    if not cell:
        return None
    if column in _USERS_TEXT:
        return cell.removeprefix("'")
    if column in _TEXT:
        return cell
    return json.loads(cell.lower() if cell in ("TRUE", "FALSE") else cell)


def _own_columns(version: Any) -> set[str]:
    """Name those that a version may have. Any other is the user's."""
    columns = {*_BEFORE, *_AFTER, *ROW_FIELDS}
    if version == SEVERAL_CODES:
        return {*columns, *_OF_SEVERAL}
    return columns - CHECK_FIELDS if version == 1 else columns


def to_csv(document: Mapping[str, Any], added: Columns) -> str:
    """Write a row for each point, with a user's columns last."""
    version, points = document["format_version"], document["points"]
    several = version == SEVERAL_CODES
    fields = dict.fromkeys(name for point in points for name in point)
    columns = [*_BEFORE, *fields, *["codes"] * several, *_AFTER]
    if taken := _own_columns(version).intersection(column[0] for column in added):
        raise ValueError(f"a file of several codes needs the column {min(taken)}: rename yours")
    text = io.StringIO()
    csv.writer(text).writerow([*columns, *(column[0] for column in added)])
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    for line, point in enumerate(points, 1):
        row = {**fields, **document, **point}
        if several:
            row["settings"] = document["settings"][point["code"]]
        cells = [_cell(column, row[column]) for column in columns]
        writer.writerow([*cells, *(column[line] for column in added)])
    return text.getvalue()


def _table(text: str) -> list[list[str]]:
    limit = csv.field_size_limit()
    csv.field_size_limit(max(limit, len(text)))  # a list of failures may be long
    try:
        return [row for row in csv.reader(io.StringIO(text, newline=""), strict=True) if any(row)]
    except csv.Error as error:
        raise ValueError(str(error)) from None
    finally:
        csv.field_size_limit(limit)


def heading_of_csv(text: str) -> dict[str, Any]:
    """Read the format and its version, which every version has as columns."""
    columns, *rows = _table(text)
    first = dict(zip(columns, rows[0])) if rows else {}
    return {name: _value(name, first[name]) for name in _BEFORE[:2] if name in first}


def from_csv(text: str) -> tuple[dict[str, Any], Columns]:
    """Undo to_csv, also after a spreadsheet has added columns, moved them or sorted the rows."""
    columns, *lines = _table(text)
    if any(len(line) != len(columns) for line in lines):
        raise ValueError(f"a row does not have {len(columns)} cells")
    version = heading_of_csv(text).get("format_version")
    ours, several = _own_columns(version).intersection(columns), version == SEVERAL_CODES
    if twice := sorted(name for name in ours if columns.count(name) > 1):
        raise ValueError(f"it has two columns named {twice[0]}")

    def row(line: list[str]) -> dict[str, Any]:
        return {name: _value(name, cell) for name, cell in zip(columns, line) if name in ours}

    pairs = [(row(line), line) for line in lines]
    first = pairs[0][0]
    codes = first["codes"] if several else [None]
    settings = {point.get("code"): point["settings"] for point, _ in pairs}
    if any(point["settings"] != settings[point.get("code")] for point, _ in pairs):
        raise ValueError("its rows come from different runs")
    order = (
        (code, *key)
        for code in codes
        if code in settings
        for key in itertools.product(settings[code]["ebn0_db"], settings[code]["algorithms"])
    )
    places: dict[Any, int] = {key: place for place, key in enumerate(order)}
    pairs.sort(key=lambda pair: places.get(tuple(map(pair[0].get, _KEY)), -1))
    points, lines_in_order = zip(*pairs)
    added = tuple(column for column in zip(columns, *lines_in_order) if column[0] not in ours)
    document = {name: first[name] for name in (*_BEFORE, *_AFTER)} | {"points": list(points)}
    return document | ({"codes": codes, "settings": settings} if several else {}), added
