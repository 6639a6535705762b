"""The programs tests/vectors/vectors_*.c give the host's digests on every target and kernel."""

import platform

import pytest

from cross.builds import INCLUDES, ROOT, run
from support.vectors import SUPPORT, assert_same_bits, digests

# Debian 12's SIMDe lacks one intrinsic, which the kernel uses only to rotate each 128 bits.
SIMDE = """
#include <simde/x86/avx512.h>
#undef _mm512_alignr_epi8
#define _mm512_alignr_epi8(a, same, n) _mm512_shuffle_epi8(a, _mm512_broadcast_i32x4( \\
    _mm_alignr_epi8(ROW_ORDER, ROW_ORDER, n)))
#define ROW_ORDER _mm_setr_epi8(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15)
"""


def test_the_hosts_kernels_agree_and_its_cases_differ(on_host, family):
    cases = on_host(family)
    assert_same_bits(cases, cases)
    assert len({kernels["scalar"] for kernels in cases.values()}) > len(cases) // 3


def test_a_target_gives_the_hosts_bits(build, on_host, family, tmp_path):
    program = build.link(tmp_path / "vectors", family, SUPPORT)
    assert_same_bits(digests(build.emulate(program)), on_host(family))


@pytest.mark.full
@pytest.mark.skipif(platform.machine() != "x86_64", reason="only x86-64 builds have the kernel")
def test_avx512_viterbi_through_simde(on_host, tmp_path):
    """QEMU cannot emulate AVX-512, but SIMDe runs its intrinsics on any CPU."""
    (tmp_path / "immintrin.h").write_text(SIMDE)
    kernel = ROOT / "csrc/convolutional/viterbi/kernels/avx512.c"
    emulated = [f"-I{tmp_path}", "-DSIMDE_ENABLE_NATIVE_ALIASES", "-DSIMDE_NO_NATIVE"]
    flags = [*INCLUDES, f"-I{ROOT}/csrc", "-O1", "-DLFEC_NO_HINTS", "-Wno-psabi"]
    run("cc", *flags, *emulated, "-Dtarget(isa)=unused", "-c", kernel, "-o", tmp_path / "kernel.o")
    cpu = tmp_path / "cpu.c"
    cpu.write_text((ROOT / "csrc/platform/cpu.c").read_text().replace("return LFEC_ISA_AVX2;", ""))
    source, archive = SUPPORT.with_name("vectors_lanes.c"), ROOT / "build/host/liblazyfec.a"
    run(
        "cc", *flags, source, SUPPORT, cpu, tmp_path / "kernel.o", archive, "-o", tmp_path / "lanes"
    )
    cases = digests(run(tmp_path / "lanes"))
    assert all("avx512" in kernels for kernels in cases.values())
    assert_same_bits(cases, on_host(source))
