"""The command line's commands, arguments, options and choices, as a user finds them."""

import io
import os
import re
import runpy
import signal
import sys
from contextlib import redirect_stderr, redirect_stdout
from unittest import mock

_NONSENSE = "nonsense"
_BER = "ber --ebn0 0 --workers 1 --frame-bits 96 --frame-errors 1 --max-bits 96"
# Quick commands, and those of their options whose values are names.
_PROBES = {
    "decode in.s8 -o out --code gsm": "--algorithm --input-format --output-format --values "
    "--decimal",
    "decode in.s8 -o out --code gsm --frame-bits 44": "--termination --start-state --end-state",
    "decode in.s8 -o out --code cck-11 --input-format cs8": "--algorithm",
    "decode in.s8 -o out --code cck-11": "--input-format",
    "encode in.s8 -o out --code gsm --frame-bits 96": "--termination --input-format "
    "--output-format",
    "encode in.s8 -o out --code cck-11": "--output-format",
    "encode in.s8 -o out": "--code",
    f"{_BER} --code gsm": "--algorithm --channel --termination",
    f"{_BER} --code cck-11": "--algorithm",
    f"{_BER} --code relay": "--algorithm",
}


def call(*arguments):
    """Runs `python -m lazyfec` in this process, and gives its status, output and error."""
    out, error = (io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True) for _ in range(2))
    handler, status = signal.getsignal(signal.SIGTERM), 0
    argv = ["lazyfec", *map(str, arguments)]
    with mock.patch.object(sys, "argv", argv), redirect_stdout(out), redirect_stderr(error):
        try:
            runpy.run_module("lazyfec", run_name="__main__")
        except SystemExit as stop:
            status = stop.code or 0
        finally:
            signal.signal(signal.SIGTERM, handler)
    return status, out.buffer.getvalue().decode(), error.buffer.getvalue().decode()


def _help(*command):
    status, text, error = call(*command, "--help")
    assert status == 0, error
    return text.partition("Examples:")[0]


def _rows(text):
    """Yields each option's spellings, the name of its value, and its whole entry."""
    for entry in re.findall(r"(?m)^  -.*(?:\n   .*)*", text):
        head = entry.strip().split("  ")[0].splitlines()[0]
        names, value = re.match(r"((?:-[\w-]+(?:, | / )?)+) ?(.*)", head).groups()
        yield re.findall(r"-[\w-]+", names), value, " ".join(re.sub(r"-\n +", "-", entry).split())


def options():
    """Maps each command to its arguments, and each option to what it takes."""
    found = {}
    for command in ["", *re.findall(r"(?m)^  (\w+)  ", _help().partition("Commands:")[2])]:
        text = _help(*command.split())
        usage = text.split("\n\n")[0].partition("[OPTIONS]")[2].split()
        found[f"lazyfec {command}".strip()] = [
            f"argument {index}" + ("..." if "..." in word else "")
            for index, word in enumerate(usage)
        ] + [f"may omit {index}" for index, word in enumerate(usage) if word[0] == "["]
        for names, value, entry in _rows(text):
            facts = ["value" if value else "flag", *re.findall(r"\[(default: [^];]*)", entry)]
            facts += ["optional"] * ("required]" not in entry)
            facts += re.findall(r"[\w.+/-]+", value) if "|" in value else []
            found |= {" ".join(["lazyfec", *command.split(), name]): facts for name in names}
    return found


def _answer(line, value, scratch):
    (scratch / "in.s8").write_bytes(bytes([100, 156] * 96))
    before = os.getcwd()
    os.chdir(scratch)
    try:
        status, _, error = call(*line.split(), value)
    finally:
        os.chdir(before)
    return error if status else None


def known(line, values, scratch):
    """The values that work, or that are refused otherwise than a name that means nothing."""
    refusal = _answer(line, _NONSENSE, scratch)
    assert refusal, f"`{line}` takes any name"

    def gist(error, value):
        return error and set(re.findall(r"[\w./+-]*[\w+]", error)) - {value, _NONSENSE}

    return [
        value
        for value in values
        if gist(_answer(line, value, scratch), value) != gist(refusal, value)
    ]


def record_choices(scratch):
    """Tries every word of an option's help and of its refusal."""
    import lazyfec

    found = {}
    for command, probed in _PROBES.items():
        for names, _, entry in _rows(_help(command.split()[0])):
            for name in set(names) & set(probed.split()):
                line = f"{command} {name}"
                text = f"{entry} {_answer(line, _NONSENSE, scratch)}"
                words = set(re.findall(r"(?<![\w-])[a-z](?:[\w./-]*[\w+])?", text))
                words |= set(lazyfec.presets()) if name == "--code" else set()
                found[line] = known(line, sorted(words), scratch)
    return {line: values for line, values in found.items() if values}
