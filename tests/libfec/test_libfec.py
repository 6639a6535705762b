"""liblazyfec-libfec beside Debian's libfec, on the programs in tests/libfec."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import lazyfec

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "build/host"
SHARED, ARCHIVE = BUILD / "liblazyfec-libfec.so", BUILD / "liblazyfec-libfec.a"
PROGRAMS = ROOT / "tests/libfec"
SOURCES = [*sorted((ROOT / "compat/libfec").rglob("*.c")), ROOT / "csrc/platform/cpu.c"]
STRICT = ["-pedantic", "-Wall", "-Wextra", "-Werror", f"-I{BUILD / 'include'}"]
C99 = ["-std=c99", "-O1", *STRICT, f"-I{ROOT / 'csrc'}", f"-I{ROOT / 'csrc/include'}"]
LINKS = {
    "shared": [f"-L{BUILD}", f"-Wl,-rpath,{BUILD}", "-llazyfec-libfec", "-lfec"],
    "archive": [ARCHIVE, "-lfec"],
    "all-static": ["-static", ARCHIVE, BUILD / "liblazyfec.a", "-lfec", "-lm"],
}


def run(*command, stdin=None, **variables):
    env = {**os.environ, **variables}
    result = subprocess.run(command, input=stdin, capture_output=True, text=True, env=env)
    assert result.returncode == 0, result.stderr
    return result


def build(folder, name, *arguments, compiler="gcc"):
    run(compiler, *C99, PROGRAMS / f"{name}.c", *arguments, "-o", folder / name)
    return folder / name


def lines(*command, **variables):
    result = run(*command, **variables)
    assert result.stderr == ""
    return result.stdout.splitlines()


def lines_from_lazyfec(program, **variables):
    """The complaint about the kernel shows whose decoders ran."""
    result = run(program, LAZYFEC_KERNEL="abacus", **variables)
    best = lazyfec.kernels()[0]
    assert result.stderr == f"lazyfec: this CPU has no LAZYFEC_KERNEL 'abacus'; using '{best}'\n"
    return result.stdout.splitlines()


@pytest.fixture(scope="module")
def receiver(tmp_path_factory):
    """The program as built for libfec, and what it prints."""
    program = build(tmp_path_factory.mktemp("libfec"), "receiver", "-lfec")
    return program, lines(program, LAZYFEC_KERNEL="abacus")


@pytest.fixture(scope="module")
def transcript(tmp_path_factory):
    program = build(tmp_path_factory.mktemp("libfec"), "transcript", "-lfec")
    return program, lines(program, LAZYFEC_KERNEL="abacus")


def test_a_preloaded_receiver_makes_libfecs_errors_and_reed_solomon_mends_them(receiver):
    program, expected = receiver
    printed = lines_from_lazyfec(program, LD_PRELOAD=str(SHARED))
    assert printed == expected
    assert len(printed) == 10
    for _code, _amplitude, bit_errors, lost_frames in map(str.split, printed):
        assert int(bit_errors) > 0
        assert int(lost_frames) == 0


@pytest.mark.parametrize("link", LINKS)
def test_a_relinked_receiver_makes_libfecs_errors(receiver, link, tmp_path):
    assert lines_from_lazyfec(build(tmp_path, "receiver", *LINKS[link])) == receiver[1]


@pytest.mark.parametrize("kernel", lazyfec.kernels())
def test_every_call_gives_what_libfec_gives(transcript, kernel):
    program, expected = transcript
    assert len(expected) > 10_000
    assert lines(program, LD_PRELOAD=str(SHARED), LAZYFEC_KERNEL=kernel) == expected


def test_neon_gives_what_libfec_gives(transcript, tmp_path):
    program = build(tmp_path, "transcript", *SOURCES, "-static", compiler="aarch64-linux-gnu-gcc")
    assert lines("qemu-aarch64", program, LAZYFEC_KERNEL="neon") == transcript[1]


def test_calls_within_libfecs_limits_and_beyond_pass_the_sanitizers(
    transcript, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("ASAN_OPTIONS", "detect_leaks=0")  # It cannot run in some containers.
    flags = ["-DLFEC_NO_HINTS", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
    run("gcc", *C99, *flags, "-c", *SOURCES)
    within, beyond = (
        build(tmp_path, name, *flags, "-pthread", *tmp_path.glob("*.o"))
        for name in ("transcript", "beyond")
    )
    assert lines(within) == transcript[1]
    for kernel in lazyfec.kernels():
        run(beyond, LAZYFEC_KERNEL=kernel)


def test_a_decoder_too_large_for_memory_is_null():
    script = f"""if True:
        import ctypes, resource
        library = ctypes.CDLL({str(SHARED)!r})
        resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
        create = library.create_viterbi27
        create.restype = ctypes.c_void_p
        decoder = ctypes.c_void_p(create(8))
        print(create(2**31 - 1), library.update_viterbi27_blk(decoder, bytes(2), 2**31 - 1))
        print(library.update_viterbi27_blk(decoder, bytes(2), 1))
    """
    assert lines(sys.executable, "-c", script) == ["None -1", "0"]


def test_the_shared_library_has_libfecs_viterbi_functions_alone_and_needs_only_libc():
    def exports(library):
        return {line.split()[-1] for line in lines("nm", "-D", "--defined-only", library)}

    (libfec,) = lines("gcc", "-print-file-name=libfec.so")
    assert exports(SHARED) == {name for name in exports(libfec) if "viterbi" in name}
    assert re.findall(r"NEEDED.*\[(\w+)", run("readelf", "-d", SHARED).stdout) == ["libc"]


def test_the_benchmark_counts_the_same_errors_both_ways():
    options = ["--libfec", "--bits", "4096", "--seconds", "0"]
    table = lines(sys.executable, "-m", "peers", *options, PYTHONPATH=str(ROOT / "tools"))
    ours, theirs = zip(*(row.strip("| ").split(" | ")[-2:] for row in table[4:]))
    assert ours == theirs
    assert sum(map(int, ours)) > 100


@pytest.mark.parametrize(("language", "standard"), [("c", "c99"), ("c++", "c++11")])
def test_the_header_stands_alone_and_beside_libfecs(language, standard):
    ours, theirs = "#include <lazyfec/libfec.h>\n", "#include <fec.h>\n"
    if language == "c++":
        theirs = f'extern "C" {{\n{theirs}}}\n'
    main = "int main(void) { return create_viterbi27(V27POLYA) == 0; }\n"
    options = [f"-std={standard}", *STRICT, "-fsyntax-only", "-x", language, "-"]
    for headers in (ours, ours + theirs, theirs + ours):
        run("gcc", *options, stdin=headers + main)
