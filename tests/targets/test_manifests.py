"""The manifests for Zephyr and PlatformIO, checked without either tool."""

import json
import re

import pytest

import lazyfec
from cross.builds import ROOT, run
from support.cmake import SOURCES, configure, parent

MODULE = dict(re.findall(r"(\w+): (.+)", (ROOT / "zephyr/module.yml").read_text()))
LIBRARY = json.loads((ROOT / "library.json").read_text())
# What a module may use of Zephyr's build, with flags that show where they arrive.
ZEPHYR = f"""
    add_library(zephyr_interface INTERFACE)
    target_compile_definitions(zephyr_interface INTERFACE FROM_ZEPHYR)
    add_executable(app {ROOT}/examples/bare_metal/main.c)
    target_link_libraries(app PRIVATE zephyr_interface)
    function(zephyr_append_cmake_library library)
      file(APPEND ${{CMAKE_BINARY_DIR}}/linked "${{library}} ")
    endfunction()
    function(zephyr_include_directories folder)
      target_include_directories(zephyr_interface INTERFACE ${{folder}})
    endfunction()
    file(WRITE ${{CMAKE_BINARY_DIR}}/linked "")
    set(ZEPHYR_CURRENT_MODULE_DIR {ROOT})
    add_subdirectory({ROOT / MODULE["cmake"]} module)
"""


@pytest.mark.parametrize(
    ("options", "libraries"),
    [
        ([], {}),
        (["LAZYFEC"], {"lazyfec": "csrc"}),
        (["LAZYFEC", "LAZYFEC_SERVER"], {"lazyfec": "csrc", "lazyfec-server": "server"}),
    ],
)
def test_zephyr_builds_what_its_options_choose(options, libraries, tmp_path):
    assert set(options) <= set(re.findall(r"config (\w+)", (ROOT / MODULE["kconfig"]).read_text()))
    commands = configure(parent(tmp_path, "C", ZEPHYR), *(f"-DCONFIG_{o}=y" for o in options))
    assert (tmp_path / "build/linked").read_text().split() == list(libraries)
    app = commands.pop(ROOT / "examples/bare_metal/main.c")
    folders = libraries.values()
    assert [word for word in app if word[:2] == "-I"] == [f"-I{ROOT}/{f}/include" for f in folders]
    flagged = {file for file, command in commands.items() if "-DFROM_ZEPHYR" in command}
    assert flagged == {file for folder in folders for file in SOURCES[folder]}
    assert bool(commands) == bool(options)


def test_platformio_has_the_version():
    assert (LIBRARY["name"], LIBRARY["version"]) == ("lazyfec", lazyfec.__version__)


def test_platformio_takes_the_sources_with_paths_that_find_their_headers():
    build = LIBRARY["build"]
    nothing, *added = build["srcFilter"]
    assert nothing == "-<*>"
    folders = [ROOT / build["srcDir"] / re.fullmatch(r"\+<(.+/)>", rule)[1] for rule in added]
    sources = {file for folder in folders for file in folder.rglob("*.c")}
    assert sources == SOURCES["csrc"] | SOURCES["server"]
    headers = [f"-include{header}" for header in LIBRARY["headers"]]
    # Without the system's headers, which -MG lets be missing, this is quick.
    paths = ["-nostdinc", f"-I{build['includeDir']}", *build["flags"], "-DINT_MAX=0x7FFFFFFF"]
    needed = run("cc", "-M", "-MG", *paths, *headers, *sources).split()
    missing = {name for name in needed if name.endswith(".h") and not (ROOT / name).exists()}
    assert "stdint.h" in missing
    assert [name for name in missing if "/" in name] == []
