"""The C library by itself: the programs in tests/c under sanitizers, its headers, its archive."""

import platform

import pytest

from support.sanitizers import (
    C99,
    CSRC,
    ENVIRONMENT,
    ROOT,
    SANITIZED_BUILDS,
    STRICT,
    SUPPORT,
    compile_objects,
    run,
    sanitized_build,
)

ARCHIVE = ROOT / "build/host/liblazyfec.a"
PROGRAMS = sorted((ROOT / "tests/c").glob("test_*.c"))
HEADERS = sorted((CSRC / "include/lazyfec").glob("*.h"))


def stem(path):
    return path.stem


@pytest.fixture(scope="session", params=SANITIZED_BUILDS)
def sanitized(request, shared_folder):
    return sanitized_build(request.param, shared_folder)


@pytest.mark.parametrize("source", PROGRAMS, ids=stem)
def test_program_passes_under_the_sanitizers(sanitized, source, tmp_path):
    run(*sanitized, source, "-lm", "-o", tmp_path / "program")
    run(tmp_path / "program", env=ENVIRONMENT)


@pytest.mark.parametrize("source", PROGRAMS, ids=stem)
def test_program_passes_on_the_default_build(source, shared_folder, tmp_path):
    """The sanitizers' builds lack the inlining and unrolling that users get."""
    compiler = ["gcc", *C99, "-O1"]
    with shared_folder("support") as folder:
        support = compile_objects(compiler, SUPPORT, folder)
    run(*compiler, source, *support, ARCHIVE, "-lm", "-o", tmp_path / "program")
    run(tmp_path / "program")


@pytest.mark.full
@pytest.mark.parametrize("header", HEADERS, ids=stem)
def test_header_compiles_alone_in_c_and_cpp(header):
    include = f"#include <lazyfec/{header.name}>\n"
    program = f"{include}{include}int main(void) {{ return 0; }}\n"
    for compiler in ("gcc", "clang"):
        for language, standard in (("c", "c99"), ("c++", "c++11")):
            options = [f"-std={standard}", *STRICT, "-Wconversion", "-Wshadow", "-fsyntax-only"]
            run(compiler, *options, "-x", language, "-", input=program)


def test_umbrella_header_includes_all_the_others():
    umbrella = CSRC / "include/lazyfec/lazyfec.h"
    included = run("gcc", *C99, "-MM", umbrella).split()
    assert {str(header) for header in HEADERS} <= set(included)


def symbols(binary):
    """Each symbol's name, nm's letter for its kind, and its section."""
    rows = [line.split("|") for line in run("nm", "--format=sysv", binary).splitlines()]
    return [(row[0].strip(), row[2].strip(), row[6].strip()) for row in rows if len(row) == 7]


def test_archive_has_no_writable_symbol():
    # A constant that holds a pointer goes in .data.rel.ro, which is read-only once loaded.
    read_only = (".text", ".rodata", ".data.rel.ro", "*UND*")
    listed = symbols(ARCHIVE)
    assert "lfec_decode" in [name for name, _, _ in listed]
    assert [symbol for symbol in listed if not symbol[2].startswith(read_only)] == []


def test_archive_needs_only_the_memory_functions():
    listed = symbols(ARCHIVE)
    needed = {name for name, kind, _ in listed if kind == "U"}
    defined = {name for name, kind, _ in listed if kind.isupper() and kind != "U"}
    assert needed - defined <= {"memcpy", "memmove", "memset", "memcmp", "_GLOBAL_OFFSET_TABLE_"}
    assert [name for name in defined if not name.startswith("lfec_")] == []


def test_a_transmitter_links_no_decoder_and_no_names(tmp_path):
    program = """
        #include <lazyfec/lazyfec.h>
        int main(void) {
            uint8_t data[1] = {1}, coded[4];
            return lfec_encode(&lfec_code_wifi_3_4, NULL, 0, data, 8, coded, sizeof coded, NULL);
        }
    """
    binary = tmp_path / "transmitter"
    run("gcc", *C99, "-x", "c", "-", "-x", "none", ARCHIVE, "-o", binary, input=program)
    run(binary)
    linked = {name for name, _, _ in symbols(binary)}
    assert "lfec_encode" in linked
    assert not linked & {"lfec_decode", "lfec_viterbi", "lfec_lazy", "lfec_preset_name"}
    assert b"wifi-3/4" not in binary.read_bytes()


@pytest.mark.full
@pytest.mark.skipif(platform.machine() != "x86_64", reason="needs an x86-64 build")
def test_default_build_runs_on_a_baseline_x86_64(tmp_path):
    binary = tmp_path / "program"
    run("gcc", *C99, "-O1", ROOT / "tests/c/test_kernel_choice.c", *SUPPORT, ARCHIVE, "-o", binary)
    kernels = run("qemu-x86_64", "-cpu", "qemu64", binary).split()
    assert kernels[-1] == "scalar"
    assert not [name for name in kernels if "avx" in name]
