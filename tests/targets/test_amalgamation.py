"""`lazyfec amalgamate` gives the ordinary library in two files."""

import shutil

import pytest

from cross.builds import BARE_METAL, C_FLAGS, ROOT, TARGETS, Build, run
from lazyfec._amalgamate.joining import Joiner
from lazyfec._cli import run as lazyfec
from support.stdio_server import SERVER_PROGRAM, assert_measures
from support.vectors import SUPPORT, assert_same_bits, digests, host_digests

# The last is the part of -O2 that bears on what can be dropped.
SECTIONS = ["-ffunction-sections", "-fdata-sections", "-ftree-switch-conversion"]


@pytest.fixture(scope="session")
def source(shared_folder):
    with shared_folder("amalgamation") as folder:
        if not folder.exists():
            assert lazyfec(["amalgamate", "-o", str(folder / "lazyfec")]) == 0
    return folder / "lazyfec/lazyfec.c"


@pytest.fixture(scope="session")
def compiled(source, shared_folder):
    """A function from a target's name to an archive of the one object. No folder is searched."""

    def compile_once(name):
        with shared_folder(f"amalgamation-{name}") as folder:
            if not folder.exists():
                folder.mkdir()
                cc = ["cc"] if name == "host" else [TARGETS[name].compiler, *TARGETS[name].flags]
                flags = [*C_FLAGS, *SECTIONS, "-DLFEC_NO_HINTS"]
                run(*cc, *flags, "-c", source.name, "-o", folder / "one.o", cwd=source.parent)
                run("ar", "rcs", folder / "liblazyfec.a", folder / "one.o")
        return Build(name, folder)

    return compile_once


def test_the_host_gets_the_same_bits_from_the_same_kernels(compiled, on_host, family, tmp_path):
    assert host_digests(family, compiled("host").archive, tmp_path / "vectors") == on_host(family)


def test_a_cortex_m0_gets_the_hosts_bits(compiled, on_host, family, tmp_path):
    build = compiled("cortex-m0")
    program = build.link(tmp_path / "vectors", family, SUPPORT)
    assert_same_bits(digests(build.emulate(program)), on_host(family))


def test_the_example_needs_only_the_two_files_and_links_only_its_algorithm(
    source, compiled, tmp_path
):
    assert sorted(path.name for path in source.parent.iterdir()) == ["lazyfec.c", "lazyfec.h"]
    program, inputs = tmp_path / "receiver", [BARE_METAL / "main.c", compiled("host").archive]
    run("cc", *C_FLAGS, f"-I{source.parents[1]}", *inputs, "-Wl,--gc-sections", "-o", program)
    assert run(program) == "Hello from orbit\n"
    others = {"lfec_auto", "lfec_fano", "lfec_cck_fht", "lfec_sync_push"}
    assert others < set(run("nm", inputs[1]).split())
    assert (others | {"lfec_lazy"}) & set(run("nm", program).split()) == {"lfec_lazy"}


def test_a_table_with_texts_does_not_keep_the_status_messages(compiled, tmp_path):
    build = compiled("cortex-m0")
    roots = "-Wl,--gc-sections,--entry=lfec_version,--undefined=lfec_relay_mlse"
    build.cc("-nostartfiles", roots, build.archive, "-o", tmp_path / "program")
    message = b"a required pointer is NULL"
    assert message in build.archive.read_bytes()
    assert b"mlse\0" in (tmp_path / "program").read_bytes()
    assert message not in (tmp_path / "program").read_bytes()


def test_the_same_names_are_exported(compiled):
    def exported(archive):
        return set(run("nm", "--defined-only", "--extern-only", "-j", archive).split())

    ordinary = exported(ROOT / "build/host/liblazyfec.a")
    assert exported(compiled("host").archive) == ordinary


@pytest.mark.parametrize("name", ["cortex-m4", "cortex-m55", "cortex-a53"])
def test_the_other_kernels_compile_without_a_warning(source, name):
    run(TARGETS[name].compiler, *TARGETS[name].flags, *C_FLAGS, "-fsyntax-only", source)


def test_clang_and_cpp_give_no_warning(source):
    run("clang", *C_FLAGS, "-fsyntax-only", source)
    run("c++", *C_FLAGS[1:], "-std=c++11", "-fsyntax-only", "-xc++", source.with_suffix(".h"))


def test_the_server_comes_on_request(source, bench, tmp_path):
    assert "lfec_server_poll" not in source.read_text()
    assert lazyfec(["amalgamate", "--server", "-o", str(tmp_path)]) == 0
    inputs = ["-DAMALGAMATED", "-I.", SERVER_PROGRAM, "lazyfec.c"]
    run("cc", *C_FLAGS, "-O0", *inputs, "-o", "server", cwd=tmp_path)
    assert_measures(tmp_path / "server", bench)


def test_windows_line_ends_change_nothing(source, tmp_path, monkeypatch):
    copy = shutil.copytree(ROOT / "csrc", tmp_path / "csrc").parent
    shutil.copy(ROOT / "LICENSE", copy)
    for path in copy.rglob("*.[ch]"):
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    monkeypatch.setattr("lazyfec._cli.amalgamate.source_folder", lambda: copy)
    assert lazyfec(["amalgamate", "-o", str(copy)]) == 0
    assert (copy / "lazyfec.c").read_bytes() == source.read_bytes()


SHARED = """#ifndef SHARED_H
#define SHARED_H
#include <stddef.h>
typedef struct { int (*step)(int); int size; } lfec_table;
#define LFEC_CALLER(name) int name(void) { return table[0]; }
#define LFEC_CONSTANT(name, value) static int name(void) { return value; }
int lfec_a(void), lfec_b(void), lfec_more_a(void), lfec_more_b(void);
#endif
"""
TEMPLATE = "static int step(int x) { return SCALE * x + FIRST; }\n"
EACH = """#include "shared.h"
#define SCALE {n}
enum {{ FIRST = {n}, LFEC_LAST }};
static const int size = {n}, table[] = {{FIRST, SCALE}};
typedef struct pair {{ int size, unused; int (*step)(int); }} pair;
#include "template.h"
static inline int lfec_helper(void) {{ return (int)offsetof(pair, size) + sizeof "size"; }}
LFEC_CONSTANT(unused, 7 * LFEC_LAST)
LFEC_CALLER(lfec_{name})
int lfec_more_{name}(void) {{
    const lfec_table mine = {{.step = step, .size = size}};
    __attribute__((unused)) const struct pair two = {{size, unused(), step}}, *at = &two;
    return mine.step(mine.size) + at->step(at->unused) + table[1] + lfec_helper();
}}
"""
HIDDEN = '#if 0\n#include "shared.h"\n#endif\nint lfec_first;\n'
MAIN = """#include "shared.h"
#include <stdio.h>
int main(void) { printf("%d %d %d %d", lfec_a(), lfec_b(), lfec_more_a(), lfec_more_b()); }
"""


def test_files_that_share_every_kind_of_private_name_act_as_they_do_apart(tmp_path):
    files = {"shared.h": SHARED, "template.h": TEMPLATE, "0.c": HIDDEN}
    files |= {f"{name}.c": EACH.format(name=name, n=n) for name, n in (("a", 3), ("b", 5))}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    sources = list(tmp_path.glob("*.c"))
    (tmp_path / "one.c").write_text(Joiner([], [tmp_path]).join(sources))
    (tmp_path / "main.c").write_text(MAIN)
    run("cc", *C_FLAGS, "main.c", *sources, "-o", "apart", cwd=tmp_path)
    run("cc", *C_FLAGS, "main.c", "one.c", "-o", "joined", cwd=tmp_path)
    assert run(tmp_path / "joined") == run(tmp_path / "apart")


def test_a_name_with_two_meanings_is_refused(tmp_path):
    for name in "ab":
        (tmp_path / f"{name}.h").write_text(f"#ifndef {name}\n#define {name}\nint vec;\n#endif\n")
    (tmp_path / "c.c").write_text('#if X\n#include "a.h"\n#else\n#include "b.h"\n#endif\n')
    with pytest.raises(ValueError, match=r"c\.c includes two headers that declare vec"):
        Joiner([], [tmp_path]).join([tmp_path / "c.c"])
