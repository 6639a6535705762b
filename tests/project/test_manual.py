"""The manual names the whole public API, and its links and commands lead somewhere."""

import inspect
import re
import shlex

import pytest
import typer

import lazyfec
from lazyfec._cli import app
from support.manual import PAGES, ROOT, blocks, name_of

MANUAL = "\n".join(page.read_text() for page in PAGES)
COMMANDS = typer.main.get_command(app).commands


def unmentioned(names):
    return [name for name in names if not re.search(rf"(?<![\w-]){name}(?![\w-])", MANUAL)]


def public_names(module):
    for name in module.__all__:
        yield name
        value = getattr(module, name)
        if inspect.ismodule(value):
            yield from public_names(value)
        elif inspect.isclass(value) and not issubclass(value, Exception):
            members = [*dir(value), *getattr(value, "__annotations__", {})]
            yield from (member for member in members if not member.startswith("_"))


def test_every_python_name_is_in_the_manual():
    assert unmentioned(public_names(lazyfec)) == []


def test_every_c_function_is_in_the_manual():
    functions = re.findall(r"\b(lfec_\w+)\(", (ROOT / "build/host/lazyfec.cdef").read_text())
    assert "lfec_decode" in functions
    assert unmentioned(functions) == []


@pytest.mark.parametrize("name", COMMANDS)
def test_every_option_is_in_the_manual(name):
    spellings = [option.opts for option in COMMANDS[name].params if option.opts[0][0] == "-"]
    assert f"lazyfec {name}" in MANUAL
    assert [flags for flags in spellings if unmentioned(flags) == flags] == []


def test_the_commands_shown_are_well_formed():
    shown = [block for page in PAGES for block in blocks(page, "sh")]
    shown += [command.epilog for command in COMMANDS.values()]
    lines = re.findall(r"\blazyfec ([a-z]+)([^|>#\n]*)", "\n".join(shown).replace("\\\n", ""))
    assert len(lines) > len(COMMANDS)
    for name, arguments in lines:
        COMMANDS[name].make_context(name, shlex.split(arguments))


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text())
    return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    prose = re.sub(r"(?ms)^```.*?^```|`[^`\n]*`", "", page.read_text())
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists()
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text()
    assert [name_of(page) for page in PAGES[1:] if f"({name_of(page)})" not in readme] == []
