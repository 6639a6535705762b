"""Warns of an option that takes one value and is given more than once."""

from __future__ import annotations

from collections import Counter
from typing import Any

from typer.core import TyperCommand

from lazyfec._base.arguments import brief
from lazyfec._cli.messages import tell


class WarningCommand(TyperCommand):
    """A command that says so when an option's last value hides an earlier one."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Parse as usual, and then warn."""
        given = list(args)  # Parsing uses the list up.
        rest = super().parse_args(ctx, args)
        # Only the parser can tell an option from a value that looks like one.
        values, _, occurrences = self.make_parser(ctx).parse_args(given)
        for option, times in Counter[Any](occurrences).items():
            if times > 1 and not (option.multiple or option.is_flag):
                tell(
                    f"{option.opts[0]} takes one value and was given {times} times: "
                    f"using the last, {brief(values[option.name])}"
                )
        return rest
