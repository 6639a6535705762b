"""Reads just enough C to find the names that a file declares, and to change them.

Both sides of each #if are read, since the result is for any CPU.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

_TOKEN = re.compile(
    r"""(?P<blank>/\*.*?\*/|//[^\n]*|\\\n)
    |^[ \t]*(?P<directive>\#[ \t]*\w+)
    |"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|\w+|->|\.\.\.|\n|\S""",
    re.DOTALL | re.MULTILINE | re.VERBOSE,
)
_WITHOUT_NAMES = ("#include", "#pragma", "#error")
_TAGGED = ("struct", "union", "enum")
_KEYWORD = re.compile(
    "void|char|short|int|long|signed|unsigned|float|double|const|volatile|static|inline|extern"
)


class Token(NamedTuple):
    """A word or a mark, and where it ends in the file."""

    text: str
    end: int


class Macro(NamedTuple):
    """One #define."""

    parameters: list[str]
    body: list[Token]


class _Place(NamedTuple):
    """A token, with its neighbours and the brackets around it, the innermost last."""

    token: Token
    before: str
    after: str
    within: tuple[str, ...]
    is_declarator: bool  # as the name in `int name;`, `int name(void)` or `int (*name)(void)`


def _places(tokens: Sequence[Token]) -> Iterator[_Place]:
    """Braces are known by the keyword that leads to them, or else as "{"."""
    texts = ["", "", *(token.text for token in tokens), "", "", ""]
    within: tuple[str, ...] = ()
    for index, token in enumerate(tokens):
        earlier, before, text, after, later, last = texts[index : index + 6]
        if text in ")]}":
            within = within[:-1]
        elif text == "{":
            within += (next((word for word in (before, earlier) if word in _TAGGED), "{"),)
        elif text in "([":
            is_attribute = (earlier, before) == ("__attribute__", "(")
            is_operand = later == "]" and last.startswith('"')  # of inline assembly
            foreign = is_attribute or is_operand
            within += ("foreign" if foreign else "offsetof" if before == "offsetof" else text,)
        if within[-1:] == ("(",) and after == ")" and later in ("(", "[") and before in "(*":
            yield _Place(token, before, after, within[:-1], True)
        else:
            ends = after in ("(", "[", "=", ";", ",", ":")
            yield _Place(token, before, after, within, ends and before != ":")


def _ordinary(tokens: Sequence[Token]) -> Iterator[Token]:
    """Leave out members and such, whose spelling no declaration of the file governs."""
    for token, before, _, within, is_declarator in _places(tokens):
        inner = within[-1] if within else ""
        if not (
            before in (".", "->")
            or inner == "foreign"
            or (inner == "offsetof" and before == ",")
            or (inner in ("struct", "union") and is_declarator)
        ):
            yield token


def _arguments(places: Sequence[_Place]) -> list[str]:
    """Give the last word of each argument, from the places after a call's opening bracket."""
    found = []
    for token, before, _, within, _ in places:
        if not within or (token.text == "," and len(within) == 1):
            found.append(before)
        if not within:
            break
    return found


def _declared(tokens: Sequence[Token], macros: Mapping[str, Macro]) -> Iterator[str]:
    places = list(_places(tokens))
    in_value = False
    for index, (token, before, after, within, is_declarator) in enumerate(places):
        text = token.text
        if not within and text in "=,;":
            in_value = text == "="
        if in_value or not text.isidentifier() or not set(within) <= set(_TAGGED):
            continue
        if within[-1:] == ("enum",):
            yield from [text] * (before in "{,")
        elif before in _TAGGED and after == "{":
            yield text
        elif within or not is_declarator or _KEYWORD.fullmatch(text):
            continue
        elif text in macros:
            macro = macros[text]
            given = dict(zip(macro.parameters, _arguments(places[index + 2 :])))
            others = {name: other for name, other in macros.items() if name != text}
            yield from (given.get(name, name) for name in _declared(macro.body, others))
        elif before != "#":  # A pasted name is out of reach, and stays as it is.
            yield text


class CText:
    """A file's text, split into its code, its macros and its conditions."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.macros: dict[str, Macro] = {}
        self._code: list[Token] = []
        directives: list[tuple[str, list[Token]]] = []
        current = self._code
        for match in _TOKEN.finditer(text):
            if match["directive"]:
                current = []
                directives.append(("".join(match[0].split()), current))
            elif match[0] == "\n":
                current = self._code
            elif not match["blank"]:
                current.append(Token(match[0], match.end()))
        named = [tokens for kind, tokens in directives if kind not in _WITHOUT_NAMES]
        self._uses = sorted(
            (token for tokens in (self._code, *named) for token in _ordinary(tokens)),
            key=lambda token: token.end,
        )
        for kind, tokens in directives:
            if kind == "#define":
                self._define(*tokens)

    def _define(self, name: Token, *rest: Token) -> None:
        texts = [token.text for token in rest]
        start = texts.index(")") + 1 if self.text.startswith("(", name.end) else 0
        self.macros[name.text] = Macro(texts[1:start:2], list(rest[start:]))

    def declared(self, macros: Mapping[str, Macro]) -> set[str]:
        """Find the macros, functions, objects, types and constants that have file scope."""
        return {*self.macros, *_declared(self._code, {**macros, **self.macros})}

    def reached_through(self, macros: Mapping[str, Macro]) -> set[str]:
        """Find the names that other files' macros bring into this one."""
        found: set[str] = set()
        waiting = {token.text for token in self._uses} & macros.keys()
        while waiting:
            macro = macros[waiting.pop()]
            new = {token.text for token in _ordinary(macro.body)} - {*macro.parameters, *found}
            found |= new
            waiting |= new & macros.keys()
        return found

    def with_endings(self, endings: Mapping[str, str]) -> str:
        """Give the text with something added to each use of these names."""
        pieces, done = [], 0
        for text, end in self._uses:
            if text in endings:
                pieces += [self.text[done:end], endings[text]]
                done = end
        return "".join([*pieces, self.text[done:]])
