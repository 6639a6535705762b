"""What each target's archive needs and holds, and what a firmware takes from it."""

import re

import pytest

MEMORY_FUNCTIONS = {"memcpy", "memmove", "memset", "memcmp"}
# libgcc's integer arithmetic and switch tables, and the linker's own symbol.
INTEGER_HELPERS = re.compile(
    r"__aeabi_(u?idiv(mod)?|u?ldivmod|lmul|llsl|llsr|lasr|u?lcmp)|__gnu_thumb1_case_\w+"
    r"|__(u?(div|mod|divmod)|mul|ashl|ashr|lshr|clz|ctz|popcount|parity|bswap)[sd]i[234]"
    r"|_GLOBAL_OFFSET_TABLE_"
)
# A constant that holds a pointer goes in .data.rel.ro, which is read-only once loaded.
READ_ONLY = (".text", ".rodata", ".srodata", ".data.rel.ro", "*UND*")
SINGLE_PRECISION = re.compile(r"(?!cvt.*(pd|sd|dq))(\w+(ps|ss)|cvtt?(ps2pi|ss2si)|cvtsi2ss\w?)")
SSE2_WITHOUT_XMM = {"movnti", "lfence", "mfence", "clflush", "paddq", "psubq", "pmuludq"}

PROGRAM = """
    #include <lazyfec/lazyfec.h>
    static uint64_t memory[8192];
    static uint8_t bytes[28];
    int main(void) {
        lfec_status status = lfec_encode(&lfec_code_wifi, 0, 0, bytes, 8, bytes + 1, 4, 0);
    #ifdef ALGORITHM
        lfec_config config = LFEC_CONFIG(&lfec_code_wifi, &ALGORITHM);
        lfec_decoder *decoder = 0;
        lfec_stream *stream = 0;
        status |= lfec_stream_init(&stream, &config, memory, sizeof memory);
        config.max_bits = 8;
        status |= lfec_decoder_init(&decoder, &config, memory, sizeof memory);
    #endif
        return status + (int)(sizeof memory & 1);
    }
"""


def symbols(build, *binaries):
    """Each symbol's name, nm's letter for its kind, and its section."""
    listing = build.binutil("nm", "--format=sysv", *binaries)
    rows = [line.split("|") for line in listing.splitlines()]
    return [(row[0].strip(), row[2].strip(), row[6].strip()) for row in rows if len(row) == 7]


def exported(build, *binaries):
    return {name for name, kind, _ in symbols(build, *binaries) if kind.isupper() and kind != "U"}


def foreign_needs(build, binary):
    needed = {name for name, _, section in symbols(build, binary) if section == "*UND*"}
    needed -= exported(build, binary) | MEMORY_FUNCTIONS
    return {name for name in needed if not INTEGER_HELPERS.fullmatch(name)}


def writable(build, binary):
    return {
        name for name, _, section in symbols(build, binary) if not section.startswith(READ_ONLY)
    }


def beyond_pentium3(build, binary):
    listing = build.binutil("objdump", "--disassemble", "--no-show-raw-insn", binary)
    instructions = re.findall(r"(?m)^ *[0-9a-f]+:\t(\w+)(.*)", listing)
    assert instructions
    return {
        mnemonic
        for mnemonic, operands in instructions
        if mnemonic in SSE2_WITHOUT_XMM
        or re.search("%[yz]mm", operands)
        or ("%xmm" in operands and not SINGLE_PRECISION.fullmatch(mnemonic))
    }


def compiled(build, folder, text, *flags):
    (folder / "sample.c").write_text(text)
    build.cc(*flags, "-c", folder / "sample.c", "-o", folder / "sample.o")
    return folder / "sample.o"


def test_an_archive_needs_no_heap_no_floating_point_and_no_other_libc(build):
    assert "lfec_decode" in exported(build, build.archive)
    assert foreign_needs(build, build.archive) == set()


def test_an_archive_has_no_writable_symbol(build):
    assert writable(build, build.archive) == set()


def test_the_i686_archive_has_no_sse2(built):
    build = built("i686")
    assert beyond_pentium3(build, build.archive) == set()


def test_the_checks_notice_what_they_look_for(built, tmp_path):
    text = """
        #include <stdlib.h>
        static int calls;
        void *allocate(void) { return malloc(++calls); }
        double scale(double x) { return x * 3; }
    """
    m0, i686 = built("cortex-m0"), built("i686")
    sample = compiled(m0, tmp_path, text)
    assert foreign_needs(m0, sample) == {"malloc", "__aeabi_dmul"}
    assert "calls" in writable(m0, sample)
    assert "mulsd" in beyond_pentium3(
        i686, compiled(i686, tmp_path, text, "-msse2", "-mfpmath=sse")
    )


@pytest.mark.parametrize(
    ("algorithm", "unwanted"),
    [
        ("lfec_viterbi", ["lazy", "auto"]),
        ("lfec_lazy", ["auto"]),
        (None, ["decoder", "viterbi", "lazy", "auto"]),
    ],
    ids=["viterbi", "lazy", "encoder"],
)
def test_a_firmware_links_only_what_it_names(build, algorithm, unwanted, tmp_path):
    """Even without --gc-sections. `unwanted` names folders of csrc/convolutional."""
    sample = compiled(
        build, tmp_path, PROGRAM, *([f"-DALGORITHM={algorithm}"] if algorithm else [])
    )
    linked = exported(build, build.link(tmp_path / "firmware", sample))
    assert (algorithm or "lfec_encode") in linked
    for folder in unwanted:
        objects = (build.folder / "obj/convolutional" / folder).rglob("*.o")
        names = {name for name in exported(build, *objects) if "lfec_" in name}
        assert names
        assert linked & names == set()
