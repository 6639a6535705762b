"""Puts a board's refusal of a request into words."""

from __future__ import annotations

from lazyfec.boards._errors import BoardError, BoardLacksError, BoardMemoryError
from lazyfec.boards._packets import Fields, Result

_REASONS: dict[int, str] = {
    Result.UNKNOWN_MESSAGE: "its firmware lacks this kind of decoder: flash this release's",
    Result.UNKNOWN_ALGORITHM: "its firmware lacks this algorithm: flash this release's",
    Result.UNKNOWN_SETTING: "its firmware lacks one of the settings: flash this release's",
    Result.MALFORMED: "it found the request malformed",
    Result.NO_DECODER: "it has no such decoder configured",
    Result.STACK_OVERFLOW: "its stack ran out: give the server's task more, and restart the board",
    Result.BAD_COUNTER: (
        "its counter does not run as the server was told: "
        "check counter_max, counter_hz, counts_down and read_milliseconds"
    ),
}
_FAMILIES = {1: "convolutional codes", 2: "CCK", 3: "relay links", 4: "its own code"}


def _carried(body: Fields) -> str:
    names: dict[int, list[str]] = {}
    while not body.exhausted:
        (family,) = body.integers("B")
        names.setdefault(family, []).append(body.text())
    return "; ".join(
        ", ".join(listed) + (f" for {_FAMILIES[family]}" if family in _FAMILIES else "")
        for family, listed in names.items()
    )


def refusal(board: str, job: str, result: int, body: Fields) -> BoardError:
    """Make the error for a reply. A server lists what it carries if it was built without more."""
    if result == Result.NO_MEMORY:
        needed, available = body.integers("QQ")
        return BoardMemoryError(
            f"too little memory for {job}: it needs {needed} bytes and {board} has {available}"
        )
    lacks: dict[int, str] = {
        Result.UNKNOWN_MESSAGE: "this kind of decoder",
        Result.UNKNOWN_ALGORITHM: "this algorithm",
        Result.UNKNOWN_SETTING: "lists, which a check needs",
    }
    if result in lacks and not body.exhausted:
        return BoardLacksError(
            f"{board} refused {job}: its firmware lacks {lacks[result]}, "
            f"and was built with only {_carried(body)}: "
            "add to its server's algorithms, or flash this release's"
        )
    return BoardError(f"{board} refused {job}: {_REASONS.get(result, f'result {result}')}")
