"""Joins C files into one, in which each keeps its private names apart from the others'.

A source or a header with an include guard owns the names that it declares, and they get an ending
of its own. A header with no guard is a template, and counts as part of each file that includes it.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from lazyfec._amalgamate.c_text import CText, Macro

_INCLUDE = re.compile(r'^[ \t]*#[ \t]*include[ \t]*(["<].+?)[">].*\n', re.MULTILINE)
_GUARD = re.compile(r"(?:\s|/\*(?:(?!\*/).)*\*/)*#ifndef (\w+)\n#define \1\n", re.DOTALL)
_CONDITION = re.compile(r"^[ \t]*#[ \t]*(if|endif)", re.MULTILINE)


@dataclass(frozen=True)
class _Owner:
    text: str  # with its templates in place, and its names changed
    endings: dict[str, str]  # for its own names and those of its headers
    macros: dict[str, Macro]  # likewise
    aliased: list[str]  # its names that a header's macro spells; no member may share one


class Joiner:
    """Follows the includes that lie in some folders. Names in the public ones are kept."""

    def __init__(self, public: Sequence[Path], private: Sequence[Path]) -> None:
        self._public = public
        self._folders = [*public, *private]
        self._owners: dict[Path, _Owner] = {}
        self._endings: set[str] = set()
        self._taken: set[str] = set()
        self._pasted: set[Path] = set()  # where no #if can have hidden them

    def join(self, files: Iterable[Path]) -> str:
        """Give the text of these files, and of any headers that no earlier call gave."""
        ordered = sorted(files, key=Path.as_posix)
        return "".join(piece for path in ordered for piece in self._paste(path, True))

    def _find(self, include: str, includer: Path) -> Path | None:
        folders = self._public if include[0] == "<" else (includer.parent, *self._folders)
        places = (folder / include[1:] for folder in folders)
        return next((place for place in places if place.is_file()), None)

    def _label(self, path: Path) -> str:
        folder = next(folder for folder in self._folders if folder in path.parents)
        return path.relative_to(folder).as_posix()

    def _new_ending(self, path: Path) -> str:
        parts = Path(self._label(path).replace("kernels/", "")).with_suffix("").parts
        ending = "__" + re.sub(r"\W", "_", "_".join(parts[-2:]))
        while ending in self._endings:
            ending += "_"
        self._endings.add(ending)
        return ending

    def _must_change(self, name: str, path: Path, text: str) -> bool:
        if name.startswith("_") or any(folder in path.parents for folder in self._public):
            return False
        if name.startswith("lfec_"):  # Only a static one is sure to be no other file's.
            static = rf"\b(static|\w+_TEMPLATE)\b[^;=({{]*\b{name}\b"
            return name in self._taken and re.search(static, text) is not None
        # A plain name may also clash with a system header that only another file includes.
        return name in self._taken or not name.startswith("LFEC_")

    def _with_templates(self, path: Path) -> str:
        def expand(include: re.Match[str]) -> str:
            header = self._find(include[1], path)
            if header is None or _GUARD.match(header.read_text(encoding="utf-8")):
                return include[0]
            return f"/* {self._label(header)} */\n{self._with_templates(header)}"

        return _INCLUDE.sub(expand, path.read_text(encoding="utf-8").rstrip() + "\n")

    def _owner(self, path: Path) -> _Owner:
        if path in self._owners:
            return self._owners[path]
        code = CText(self._with_templates(path))
        endings: dict[str, str] = {}
        macros: dict[str, Macro] = {}
        for include in _INCLUDE.findall(code.text):
            if header := self._find(include, path):
                macros.update(self._owner(header).macros)
                for name, ending in self._owner(header).endings.items():
                    if endings.setdefault(name, ending) != ending:
                        raise ValueError(f"{path} includes two headers that declare {name}")
        own = code.declared(macros) - endings.keys()
        changed = {name for name in own if self._must_change(name, path, code.text)}
        self._taken |= own
        endings.update(dict.fromkeys(own, ""), **dict.fromkeys(changed, self._new_ending(path)))
        aliased = sorted(changed & code.reached_through(macros))
        owner = _Owner(code.with_endings(endings), endings, {**macros, **code.macros}, aliased)
        return self._owners.setdefault(path, owner)

    def _paste(self, path: Path, always: bool) -> Iterator[str]:
        if path in self._pasted:
            return
        if always:
            self._pasted.add(path)
        owner, label = self._owner(path), self._label(path)
        aliases = "".join(f"#define {n} {n}{owner.endings[n]}\n" for n in owner.aliased)
        no_aliases = "".join(f"#undef {name}\n" for name in owner.aliased)
        yield f"\n/* ---- {label} ---- */\n{aliases}"
        depth, done = -1 if _GUARD.match(owner.text) else 0, 0
        for include in _INCLUDE.finditer(owner.text):
            if header := self._find(include[1], path):
                text, done = owner.text[done : include.start()], include.end()
                depth += sum(1 if word == "if" else -1 for word in _CONDITION.findall(text))
                yield text
                if inside := "".join(self._paste(header, always and depth == 0)):
                    yield f"{no_aliases}{inside}\n/* ---- {label}, continued ---- */\n{aliases}"
        yield owner.text[done:] + no_aliases
