"""Fills in the templates."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Iterator
from functools import cache
from typing import TYPE_CHECKING, Any

from lazyfec._base.native import lib, text
from lazyfec._codes.code import Code, presets
from lazyfec._codes.crc import crc_text
from lazyfec._generate import search
from lazyfec._generate.design import BLOCK, Design
from lazyfec._generate.layout import BUCKETS, Layout
from lazyfec._generate.register import mirrored

if TYPE_CHECKING:
    import jinja2

_LINE = 100


def _wrapped(words: str, first: str, others: str, end: str = "") -> str:
    lines = textwrap.wrap(
        words,
        _LINE - len(end),
        initial_indent=first,
        subsequent_indent=others,
        break_long_words=False,
        break_on_hyphens=False,
    )
    return f"{end}\n".join(lines)


def _items(values: Iterable[Any]) -> str:
    return _wrapped(", ".join(map(str, values)), " " * 4, " " * 4)


def _filtered(word: str, taps: int) -> list[str]:
    """The terms that pass a word of bits, the newest lowest, through a filter."""
    return [
        f"{word} >> {age}" if age else word for age in range(taps.bit_length()) if taps >> age & 1
    ]


@cache
def _environment() -> jinja2.Environment:
    import jinja2  # on use, so that decoding does not wait for it

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("lazyfec._generate"),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(items_of=_items, wrapped=_wrapped)
    environment.globals.update(filtered=_filtered, mirrored=mirrored, lib=lib, units=search)
    return environment


def _code_words(code: Code) -> Iterator[str]:
    names = (name for name in presets() if Code.named(name) == code)
    if preset := next(names, None):
        yield f"--code {preset}"
        return
    yield f"--taps {','.join(code.taps)}"
    if any(code.invert):
        yield f"--invert {','.join(str(int(flag)) for flag in code.invert)}"
    if code.puncture:
        yield f"--puncture {code.puncture}"


def _command(design: Design, name: str) -> str:
    options = {
        "--max-bits": design.max_bits,
        "--termination": design.termination,
        "--algorithm": design.algorithm,
        "--optimize": design.optimize,
        "--target": design.target,
        "--check": design.check and crc_text(design.check),
        "--list-size": design.check and design.list_size,
    }
    words = [f"{option} {value}" for option, value in options.items() if value is not None]
    return " ".join(
        ["lazyfec generate", name, *_code_words(design.code), *words, *["--stream"] * design.stream]
    )


def render(design: Design, name: str) -> dict[str, str]:
    """Give the text of the header and of the source, by their file names."""
    facts = {
        "name": name,
        "NAME": name.upper(),
        "design": design,
        "register": design.register,
        "hop": design.hop,
        "search": design.search,
        "check": design.check,
        "pattern": design.code.puncture,
        "layout": Layout.of(design),
        "command": _command(design, name),
        "version": text(lib.lfec_version()),
        "block": BLOCK,
        "buckets": BUCKETS,
    }
    return {
        f"{name}.{kind}": _environment().get_template(f"file.{kind}.jinja").render(facts)
        for kind in "hc"
    }
