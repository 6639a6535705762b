"""The command line. Each command is a module, and reports bad input as a ValueError."""

from __future__ import annotations

import signal
import sys
import warnings
from collections.abc import Sequence
from typing import Annotated, Any, NoReturn

import typer

import lazyfec
from lazyfec._cli import (
    amalgamate,
    bench,
    ber,
    codes,
    decode,
    demo,
    encode,
    framings,
    generate,
    identify,
    inspect,
    plot,
    receive,
    replay,
    reproduce,
    transmit,
)
from lazyfec._cli.messages import tell
from lazyfec._cli.options import examples
from lazyfec._cli.repeats import WarningCommand

_BAD_INPUT = 2

# Typer exports only a subclass, and where the class itself lives depends on Typer's version.
_UsageError: Any = typer.BadParameter.__base__

app = typer.Typer(
    add_completion=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog=examples("lazyfec demo", "lazyfec decode pass.s8 -o pass.bin --code ccsds"),
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
# In the order of the help. A module's command is its function of the same name.
_COMMANDS = (
    *(demo, codes, inspect, encode, identify, decode, framings, transmit, receive, generate),
    *(amalgamate, bench, ber, plot, replay, reproduce),
)
for _module in _COMMANDS:
    _function = getattr(_module, _module.__name__.rpartition(".")[2])
    app.command(cls=WarningCommand, epilog=_module.EXAMPLES)(_function)


@app.callback(invoke_without_command=True)
def _lazyfec(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Show the version.")] = False,
) -> None:
    """Channel decoders whose work follows the noise."""
    if version:
        typer.echo(f"lazyfec {lazyfec.__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        typer.echo(context.get_help())


def _fail(message: str) -> int:
    tell(message)
    return _BAD_INPUT


def run(arguments: Sequence[str]) -> int:
    """Run one command, and return its exit status."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", UserWarning)
            warnings.showwarning = lambda message, *_, **__: tell(message)
            return int(app(list(arguments), prog_name="lazyfec", standalone_mode=False) or 0)
    except _UsageError as error:
        command = error.ctx.command_path if error.ctx else "lazyfec"
        return _fail(f"{error.format_message()} (see `{command} --help`)")
    except ValueError as error:
        return _fail(str(error))
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        return _fail(f"{place}{error.strerror or error}")
    except MemoryError as error:
        explained = type(error) is MemoryError and error.args  # NumPy's is a subclass
        advice = error if explained else "use shorter frames or fewer of them, or a stream"
        return _fail(f"out of memory: {advice}")


def main() -> NoReturn:
    """Run the command line of this process."""
    # Leaving by an exception removes a half-written output file.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    sys.exit(run(sys.argv[1:]))
