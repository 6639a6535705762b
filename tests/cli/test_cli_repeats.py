"""An option that takes one value, given twice."""

import pytest
import typer

from lazyfec._cli import app, run

COMMANDS = typer.main.get_command(app).commands
LISTS = {("reproduce", "paper"), ("ber", "code"), ("replay", "code")}


def last_value(option):
    return "200" if option.name == "symbols" else "2"


@pytest.mark.parametrize("name", COMMANDS)
def test_every_option_of_one_value_draws_a_warning(name, capsys):
    command = COMMANDS[name]
    options = [each for each in command.params if each.opts[0].startswith("-")]
    arguments = ["x" for each in command.params if each not in options]
    for option in options:
        values = ([], []) if option.is_flag else (["1"], [last_value(option)])
        arguments += [option.opts[-1], *values[0], option.opts[0], *values[1]]
    command.make_context(name, arguments)
    assert capsys.readouterr().err.splitlines() == [
        f"lazyfec: {option.opts[0]} takes one value and was given 2 times: using the last, "
        f"'{last_value(option)}'"
        for option in options
        if not option.is_flag and (name, option.name) not in LISTS
    ]


def test_the_last_value_wins(capsys):
    assert run(["inspect", "--code", "ccsds"]) == 0
    once = capsys.readouterr()
    assert run(["inspect", "--code=gsm", "--code", "ccsds"]) == 0
    twice = capsys.readouterr()
    assert (twice.out, once.err) == (once.out, "")
    assert "--code takes one value" in twice.err


def test_a_value_that_looks_like_an_option_is_no_repeat(capsys):
    COMMANDS["ber"].make_context("ber", ["--label", "--seed", "--seed", "1"])
    assert capsys.readouterr().err == ""
