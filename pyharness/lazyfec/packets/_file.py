"""Reads framing files. docs/packets.md is the format's reference."""

from __future__ import annotations

import difflib
import re
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

from lazyfec._base.arguments import binary_string, brief, choice, integer_in, listed
from lazyfec._base.printable import printable
from lazyfec._codes.code import Code
from lazyfec._codes.crc import Crc
from lazyfec._codes.options import TERMINATIONS
from lazyfec.packets._reed_solomon import ReedSolomon
from lazyfec.packets._stages import (
    MAX_DEPTH,
    MAX_MARKER,
    MAX_PAYLOAD,
    MAX_SYMBOLS,
    SCRAMBLERS,
    Length,
    Scrambler,
    Stages,
    checked_places,
)

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

VERSION = 1
MAX_FILE_BYTES = 1 << 20

_Value = TypeVar("_Value")
_ORDERS = {"big": False, "little": True}
_KEYS = {
    "marker": ("bits", "hex", "coded", "spacing", "skip", "qpsk"),
    "header": ("bits", "hex", "data_bytes"),
    "length": ("bytes", "extra", "order", "checked"),
    "check": ("name", "width", "polynomial", "init", "xor_out", "reflect", "order"),
    "reed_solomon": ("parity", "depth", "basis", "field", "first_root", "root_step"),
    "scrambler": ("name", "delays", "seed", "low_bit_first", "self_synchronising"),
    "pad": ("byte", "multiple"),
    "code": ("name", "taps", "invert", "feedback", "puncture", "termination", "differential"),
    "interleaver": ("places", "rows", "columns", "group"),
}
_TOP_KEYS = ("version", "description", "data_bytes", *_KEYS)


class _Table:
    """A table of the file, whose complaints name the key."""

    def __init__(self, name: str, values: Any, keys: tuple[str, ...]) -> None:
        if not isinstance(values, dict):
            raise ValueError(f"{name} must be a table, written [{name}], not {brief(values)}")
        self.name, self._values = name, values
        for key in values:
            if key not in keys:
                homes = [f"under [{table}]" for table, known in _KEYS.items() if key in known]
                homes += ["above the first table"] * (key in _TOP_KEYS)
                hints = [f"did you mean {close}?" for close in difflib.get_close_matches(key, keys)]
                hints += [f"it belongs {' or '.join(homes)}"] * bool(homes)
                hints += [f"choose from {', '.join(keys)}"]
                raise ValueError(f"unknown key {self.key(key[:60])}: {hints[0]}")

    def __contains__(self, key: str) -> bool:
        return key in self._values

    def key(self, key: str) -> str:
        return f"{self.name}.{key}" if self.name else key

    def get(self, key: str, default: Any = None) -> Any:
        """Give a value, which is required if there is no default."""
        if key not in self and default is None:
            raise ValueError(f"{self.key(key)} is missing")
        return self._values.get(key, default)

    def given(self, *keys: str) -> dict[str, Any]:
        return {key: self._values[key] for key in keys if key in self}

    def integer(self, key: str, lowest: int, highest: int, default: int | None = None) -> int:
        return integer_in(self.key(key), self.get(key, default), lowest, highest)

    def flag(self, key: str, default: bool = False) -> bool:
        if not isinstance(value := self.get(key, default), bool):
            raise ValueError(f"{self.key(key)} must be true or false, not {brief(value)}")
        return value

    def choice(self, key: str, choices: Mapping[str, _Value], default: str | None = None) -> _Value:
        return choice(self.key(key), self.get(key, default), choices)

    def has_first(self, first: str, *instead: str) -> bool:
        """Tell which of two ways to say something is used, and refuse a mixture."""
        others = list(self.given(*instead))
        if first in self and others:
            raise ValueError(f"{self.key(others[0])} does not go with {self.key(first)}")
        if first not in self and not others:
            raise ValueError(f"{self.name} needs {self.key(first)} or {self.key(instead[0])}")
        return first in self

    def bits(self) -> str:
        if self.has_first("bits", "hex"):
            return binary_string(self.key("bits"), self.get("bits"))
        digits = self.get("hex")
        if not isinstance(digits, str) or not re.fullmatch("[0-9A-Fa-f]+", digits):
            raise ValueError(
                f'{self.key("hex")} must be hex digits in quotes, such as "1ACFFC1D", '
                f"not {brief(digits)}"
            )
        return f"{int(digits, 16):0{4 * len(digits)}b}"

    def make(self, function: Callable[..., _Value], *arguments: Any, **options: Any) -> _Value:
        """Call a constructor whose arguments are named as the keys are."""
        try:
            return function(*arguments, **options)
        except (TypeError, ValueError) as error:
            key = re.match(r"(?:unknown )?(\w*)", str(error))
            blamed = "name" if str(error).startswith(f"unknown {self.name}") else key and key[1]
            where = self.key(blamed) if blamed and blamed in self else self.name
            raise ValueError(f"{where}: {error}") from None


def _header(entries: Any) -> tuple[tuple[str, int], ...]:
    if not isinstance(entries, list) or not 1 <= len(entries) <= 256:
        raise ValueError("header must be 1 to 256 tables, each written [[header]]")
    words: dict[str, int] = {}
    for index, entry in enumerate(entries):
        table = _Table(f"header[{index}]", entry, _KEYS["header"])
        word = table.bits()
        if len(word) > MAX_MARKER or len(word) != len(next(iter(words), word)):
            raise ValueError(
                f"{table.name} has {len(word)} bits, but all words must have one length, "
                f"of at most {MAX_MARKER}"
            )
        if word in words:
            raise ValueError(f"{table.name} has the same bits as an earlier word")
        words[word] = table.integer("data_bytes", 1, MAX_PAYLOAD)
    return tuple(words.items())


def _marker(table: _Table) -> dict[str, Any]:
    coded = table.flag("coded")
    return {
        "marker": table.bits(),
        "coded_marker": coded,
        "spacing": table.integer("spacing", 1, MAX_SYMBOLS, 1),
        "skip": table.integer("skip", 0, MAX_SYMBOLS, 0),
        "qpsk": table.flag("qpsk", coded),
    }


def _length(table: _Table) -> dict[str, Any]:
    size, extra = table.integer("bytes", 1, 2, 1), table.integer("extra", -255, 65535, 0)
    order, checked = table.choice("order", _ORDERS, "big"), table.flag("checked", True)
    return {"length": Length(size, extra, order, checked)}


def _check(table: _Table) -> dict[str, Any]:
    if table.has_first("name", "width", "polynomial", "init", "xor_out", "reflect"):
        check = table.make(Crc.named, table.get("name"))
    else:
        options = table.given("init", "xor_out", "reflect")
        check = table.make(Crc, table.get("width"), table.get("polynomial"), **options)
    little = table.choice("order", _ORDERS, "little" if check.reflect else "big")
    return {"check": check, "check_reversed": little != check.reflect}


def _reed_solomon(table: _Table) -> dict[str, Any]:
    data = 255 - table.integer("parity", 1, 254)
    depth = table.integer("depth", 1, MAX_DEPTH, 1)
    options = table.given("basis", "field", "first_root", "root_step")
    return {"reed_solomon": table.make(ReedSolomon, 255, data, depth=depth, **options)}


def _scrambler(table: _Table) -> dict[str, Any]:
    if table.has_first("name", *_KEYS["scrambler"][1:]):
        return {"scrambler": table.choice("name", SCRAMBLERS)}
    given = listed(table.key("delays"), table.get("delays"), "[4, 9]")
    delays = sorted(integer_in("each of scrambler.delays", delay, 1, 32) for delay in given)
    if not delays or len(set(delays)) < len(delays):
        raise ValueError(f"scrambler.delays must be one or more different numbers, not {delays}")
    feeds_back = table.flag("self_synchronising")
    usual = ("0" if feeds_back else "1") * delays[-1]
    seed = binary_string(table.key("seed"), table.get("seed", usual))
    if len(seed) != len(usual):
        raise ValueError(
            f"scrambler.seed must have {len(usual)} bits, as the longest delay, not {len(seed)}"
        )
    return {"scrambler": Scrambler(tuple(delays), seed, table.flag("low_bit_first"), feeds_back)}


def _pad(table: _Table) -> dict[str, Any]:
    return {"pad": (table.integer("byte", 0, 255), table.integer("multiple", 1, 256, 1))}


def _code(table: _Table) -> dict[str, Any]:
    stages: dict[str, Any] = {"differential": table.flag("differential")}
    if list(table.given(*_KEYS["code"])) == ["differential"]:
        return stages
    if table.has_first("name", "taps", "invert", "feedback"):
        code = table.make(Code.named, table.get("name"))
    else:
        code = table.make(Code.from_taps, table.get("taps"), **table.given("invert", "feedback"))
    if "puncture" in table:
        code = table.make(code.with_puncture, table.get("puncture"))
    if "termination" in table:
        table.choice("termination", TERMINATIONS)
    return {**stages, "code": code, **table.given("termination")}


def _interleaver(table: _Table) -> dict[str, Any]:
    if table.has_first("places", "rows", "columns"):
        places = checked_places(table.key("places"), table.get("places"))
    else:
        rows = table.integer("rows", 1, MAX_SYMBOLS)
        columns = table.integer("columns", 1, MAX_SYMBOLS // rows)
        places = tuple(j % rows * columns + j // rows for j in range(rows * columns))
    group = table.integer("group", 1, MAX_SYMBOLS // len(places), 1)
    return {"interleaver": tuple(place * group + i for place in places for i in range(group))}


_READERS = {
    "marker": _marker,
    "length": _length,
    "check": _check,
    "reed_solomon": _reed_solomon,
    "scrambler": _scrambler,
    "pad": _pad,
    "code": _code,
    "interleaver": _interleaver,
}


def _stages(document: dict[str, Any]) -> Stages:
    if "version" not in document:
        raise ValueError(f"version is missing: begin the file with version = {VERSION}")
    if type(version := document["version"]) is not int or version != VERSION:
        raise ValueError(f"version is {brief(version)}, but this lazyfec reads version {VERSION}")
    top = _Table("", document, _TOP_KEYS)
    if not isinstance(top.get("description", ""), str):
        raise ValueError("description must be text in quotes")
    top.get("marker")
    stages: dict[str, Any] = {}
    for name, read in _READERS.items():
        if name in top:
            stages.update(read(_Table(name, top.get(name), _KEYS[name])))
    if "header" in top and top.has_first("header", "data_bytes"):
        header = _header(top.get("header"))
        return Stages(data_bytes=max(size for _, size in header), header=header, **stages)
    return Stages(data_bytes=top.integer("data_bytes", 1, MAX_PAYLOAD), **stages)


def parse(text: str, source: str) -> Stages:
    """Read a framing file's text. Any fault is a ValueError that begins with `source`."""
    try:
        return _stages(tomllib.loads(text))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        cause = f"not valid TOML: {error}"
    except (TypeError, ValueError) as error:
        cause = str(error)
    raise ValueError(printable(f"{source}: {cause}"))


def read(path: Path) -> Stages:
    """Read a framing file. It may begin with the byte order mark that Windows's editors write."""
    with path.open("rb") as file:
        content = file.read(MAX_FILE_BYTES + 1)
    if len(content) > MAX_FILE_BYTES:
        raise ValueError(printable(f"{path}: a framing file has at most {MAX_FILE_BYTES} bytes"))
    try:
        text = content.decode("utf-8-sig")
    except UnicodeDecodeError:
        raise ValueError(printable(f"{path}: a framing file must be text in UTF-8")) from None
    return parse(text, str(path))


def named_files() -> dict[str, str]:
    """Give the text of each named framing."""
    paths = sorted(Path(__file__).with_name("framings").glob("*.toml"))
    return {path.stem: path.read_text(encoding="utf-8") for path in paths}


def description(text: str) -> str:
    """Give the description in a valid framing file."""
    return str(tomllib.loads(text).get("description", ""))
