"""A family's algorithms and their settings. Python, the command line and boards all read these."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, TypeVar

from lazyfec._base.arguments import choice, integer_in
from lazyfec._base.native import ffi, lib

MOST_SETTING = 0xFFFFFFFF

_Function = TypeVar("_Function", bound=Callable[..., Any])


class Setting(NamedTuple):
    """A positive number, or a name, that tunes some algorithms.

    Attributes:
        name: The Python keyword, the uint32_t field of the C config, and the key on the wire.
        algorithms: Those that take it.
        help: For the command line's option. Without it, the setting is for Python's decoders only.
        needed: What it means, if its algorithms cannot do without it.
        spelling: If it takes names, what checks a value and gives its usual name.
        in_config: False if it is no field of the C config, and its decoder sees to it.
        requires: Another setting, without which it does nothing in a command or a simulation.
    """

    name: str
    algorithms: tuple[str, ...]
    help: str = ""
    metavar: str = "N"
    highest: int = MOST_SETTING
    needed: str = ""
    frames: bool = True
    streams: bool = True
    spelling: Callable[[object], str] | None = None
    in_config: bool = True
    requires: str = ""

    @property
    def annotation(self) -> str:
        """Of its keyword."""
        return "Any" if self.spelling else "int | None"

    def stored(self, value: object) -> int | str:
        """Give a value as files hold it. Its decoder checks a number's range."""
        return self.spelling(value) if self.spelling else integer_in(self.name, value, 0, 2**63 - 1)

    def field(self, value: object) -> int:
        """Check a value, and translate it for C."""
        return integer_in(self.name, value, 1, self.highest)


class Catalogue:
    """The algorithms of one family, the default first, and their settings."""

    def __init__(self, prefix: str, algorithms: Iterable[str], *settings: Setting) -> None:
        # Each name maps to the symbol that stands for it in C.
        self.algorithms = {name: prefix + name.replace("+", "_plus") for name in algorithms}
        self.settings = {setting.name: setting for setting in settings}

    @property
    def config_fields(self) -> list[str]:
        """The settings that are fields of the C config."""
        return [name for name, setting in self.settings.items() if setting.in_config]

    def native(self, algorithm: str) -> Any:
        """Give an algorithm's address."""
        return ffi.addressof(lib, choice("algorithm", algorithm, self.algorithms))

    def names(self, *, stream: bool) -> list[str]:
        """Name the settings of frames, or those of streams."""
        settings = self.settings.values()
        return [each.name for each in settings if (each.streams if stream else each.frames)]

    def types(self, *, stream: bool) -> dict[str, str]:
        """Give the annotations of those settings."""
        return {name: self.settings[name].annotation for name in self.names(stream=stream)}

    def taken_by(self, algorithm: str, given: Mapping[str, Any]) -> dict[str, Any]:
        """Pick the settings that an algorithm takes."""
        return {name: given[name] for name in given if algorithm in self.settings[name].algorithms}

    def fields(self, algorithm: str, given: Mapping[str, Any], *, stream: bool) -> dict[str, int]:
        """Check a decoder's keywords, and give the config's fields for those that are not None."""
        for name, value in given.items():
            setting = self.settings.get(name)
            if stream and setting and not (setting.streams or setting.in_config or value is None):
                raise ValueError(f"{name} is for frames, not for a stream: use a Decoder")
        if given:
            check_keywords(given, self.names(stream=stream))
        fields = {}
        for name, value in given.items():
            if value is not None and not self.settings[name].spelling:
                fields[name] = self.settings[name].field(value)
                if algorithm not in (takers := self.settings[name].algorithms):
                    raise ValueError(f"{name} is for {', '.join(takers)}, not for {algorithm}")
        return {name: value for name, value in fields.items() if name in self.config_fields}


def check_keywords(given: Iterable[str], known: Iterable[str]) -> None:
    """Refuse what Python would if the known keywords stood in place of `**settings`."""
    if unknown := set(given).difference(known):
        raise TypeError(f"got an unexpected keyword argument {min(unknown)!r}")


def with_keywords(
    names: Iterable[str] | Mapping[str, Any], *, after: str | None = None
) -> Callable[[_Function], _Function]:
    """Spell out a function's `**settings` for `help` and Typer. A mapping gives their types."""
    types = dict(names) if isinstance(names, Mapping) else dict.fromkeys(names, "int | None")

    def spell_out(function: Any) -> Any:
        signature = inspect.signature(function)
        *own, _ = signature.parameters.values()
        place = len(own) if after is None else list(signature.parameters).index(after) + 1
        own[place:place] = (
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=kind)
            for name, kind in types.items()
        )
        function.__signature__ = signature.replace(parameters=own)
        function.__annotations__.update(types)
        return function

    return spell_out
