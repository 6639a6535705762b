"""Raw files, hard bits and containers."""

import gzip
import json
import pickle
import re
import struct
import sys
from pathlib import Path

import numpy as np
import pytest
import sigmf

import lazyfec
from support import forms

SOFT = np.clip(np.random.default_rng(7).normal(0, 45, 600), -127, 127).astype(np.int8)
BITS = (SOFT < 0).astype(np.uint8)
WORDS = SOFT.astype("<i2")
CHUNK = b"LIST\x03\0\0\0abc\0"


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("lazyfec._files.source._PIECE_BYTES", 37)

    def call(name, content=None, **options):
        if content is not None:
            Path(name).write_bytes(content)
        return lazyfec.read_symbols(name, **options).tolist()

    return call


def rf64(samples):
    sizes = b"ds64" + struct.pack("<IQQQI", 28, 0, samples.nbytes, samples.size, 0)
    return b"RF64" + forms.riff(samples, size=0xFFFFFFFF, before=sizes, after=CHUNK)[4:]


EXACT = {
    "a.s16": WORDS.tobytes(),
    "big-endian.npy": forms.npy(SOFT.astype(">i8")),
    "version-2.npy": forms.npy(SOFT, (2, 0)),
    "version-3.npy": forms.npy(SOFT, (3, 0)),
    "row.npy": forms.npy(SOFT.reshape(1, -1)),
    "cube.npy": forms.npy(SOFT.reshape(3, 10, 20)),
    "fortran.npy": forms.npy(np.asfortranarray(WORDS.reshape(20, 30))),
    **{f"{size}.wav": forms.pcm(SOFT, size, channels=2) for size in (1, 2, 3, 4)},
    "big-endian.wav": forms.riff(SOFT.astype(">i2")),
    "extensible.wav": forms.riff(WORDS, 2, extensible=True),
    "chunks.wav": forms.riff(WORDS, before=CHUNK, after=CHUNK),
    **{f"{size}-long.wav": forms.riff(WORDS, size=size) for size in (0, 0x7FFFF000, 0xFFFFFFFF)},
    "rf64.wav": rf64(WORDS),
}


@pytest.mark.parametrize("name", EXACT)
def test_integers_that_fit_are_used_as_they_are(read, name):
    assert read(name, EXACT[name]) == SOFT.tolist()
    assert read("unnamed", EXACT[name], format=name.split(".")[1].upper()) == SOFT.tolist()


@pytest.mark.parametrize("shape", [(3, 200), (200, 3), (20, 30)])
@pytest.mark.parametrize("page", [1, 4096])
def test_fortran_order_in_many_tiles(read, monkeypatch, shape, page):
    monkeypatch.setattr("lazyfec._files.npy._TILE_BYTES", 140)
    monkeypatch.setattr("lazyfec._files.npy._SPAN_BYTES", 900)
    monkeypatch.setattr("lazyfec._files.npy._PAGE_BYTES", page)
    assert read("a.npy", forms.npy(np.asfortranarray(WORDS.reshape(shape)))) == SOFT.tolist()


@pytest.mark.parametrize("dtype", ["<f2", ">f4", "<f8", "longdouble"])
def test_floats_are_scaled_as_a_stream_decoder_scales_them(read, dtype):
    code = lazyfec.Code.named("ccsds")
    symbols = np.array(read("a.npy", forms.npy(SOFT.astype(dtype))), np.int8)
    ours, theirs = (lazyfec.StreamDecoder(code, details=True) for _ in range(2))
    ours.push(symbols), theirs.push(SOFT.astype(dtype))
    assert ours.flush().tolist() == theirs.flush().tolist()
    assert ours.report.metric == theirs.report.metric > 0


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.packed", np.packbits(BITS).tobytes()),
        ("a.unpacked", BITS.tobytes()),
        ("a.bits", "\r\n".join(map(str, BITS)).encode("utf-16")),
        ("a.npy", forms.npy(BITS.astype(bool))),
        ("a.u8", (BITS * 255).tobytes()),
    ],
    ids=range(5),
)
def test_hard_bits(read, name, content):
    assert read(name, content) == [-127 if bit else 127 for bit in BITS]


def test_negate_and_clip(read):
    content = np.array([-128, -40, 0, 5, 127], np.int8).tobytes()
    assert read("a.s8", content, negate=True) == [127, 40, 0, -5, -127]
    assert read("a.s8", content, negate=True, clip=32) == [32, 32, 0, -5, -32]
    assert read("a.s8", content, skip=3) == [5, 127]


def beside(*others):
    return np.column_stack([WORDS, *others]).astype("<i2")


SETTLED = [
    ("a.dat", SOFT.tobytes(), "extension names no format", {"format": "s8"}),
    ("a.s8", forms.npy(SOFT), "like a NumPy array", {"format": "npy"}),
    ("a.s16", forms.pcm(SOFT, 2), "like a WAV file", {"format": "wav"}),
    ("a.f32", forms.table([SOFT.tolist()]), "holds text", {"format": "text"}),
    ("a.s16", forms.table([SOFT.tolist()], "utf-16"), "holds text", {"format": "text"}),
    ("a.s8", "".join(map(str, BITS)).encode(), "holds text", {"format": "bits"}),
    ("a.s8", BITS.tobytes(), "only 0s and 1s", {"values": "hard"}),
    ("a.u8", BITS.tobytes(), "only 0s and 1s", {"values": "hard"}),
    ("a.npy", forms.npy(BITS.astype(int)), "only 0s and 1s", {"values": "hard"}),
    ("a.npy", forms.npy(BITS), "holds uint8", {"values": "hard"}),
    ("a.npy", forms.npy(BITS * np.uint16(65535)), "holds uint16", {"values": "unsigned"}),
    ("a.npy", forms.npy(beside(np.arange(600))), "column 2 runs", {"column": 1}),
    ("a.npy", forms.npy(SOFT.astype(complex)), "column 2 holds only zeros", {"column": "I"}),
    ("a.npy", forms.npy(SOFT.reshape(2, -1)), "a row of I", {"column": "all"}),
    ("a.wav", forms.riff(beside(WORDS), 2), "channels 1 and 2 are the same", {"column": 2}),
    ("a.wav", forms.riff(beside(-WORDS, WORDS), 3), "3 channels", {"column": 3}),
]


@pytest.mark.parametrize(("name", "content", "cause", "options"), SETTLED, ids=range(len(SETTLED)))
def test_what_is_ambiguous_is_refused_until_an_option_settles_it(
    read, name, content, cause, options
):
    with pytest.raises(ValueError, match=re.escape(cause)) as refusal:
        read(name, content)
    assert f"{next(iter(options))}=" in str(refusal.value)
    assert [symbol < 0 for symbol in read(name, **options)] == BITS.astype(bool).tolist()


def test_a_magic_number_may_be_insisted_on(read):
    content = gzip.compress(SOFT.tobytes())
    with pytest.raises(ValueError, match="gzip"):
        read("a.s8", content)
    assert read("a.s8", format="s8") == np.frombuffer(content, np.int8).tolist()


@pytest.mark.parametrize("start", [[], [-1, -2], [31, -117], [80, 75], [50, 0, 50, 0]])
@pytest.mark.parametrize("amplitude", [1, 10, 32, 48, 64, 100])
def test_symbols_are_not_taken_for_another_format(read, rng, start, amplitude):
    for noise, signs in [(0, 1 - 2.0 * BITS), (0.2, 1 - 2.0 * BITS), (0.3, np.ones(600))]:
        soft = np.clip(amplitude * (signs + rng.normal(0, noise, 600)), -128, 127)
        soft = np.concatenate([start, soft, [-1]]).astype(np.int8)
        assert read("a.s8", soft.tobytes()) == soft.tolist()


class Trap:
    def __reduce__(self):
        return Path("sprung").touch, ()


BROKEN = [
    ("a.s8", b"", "is empty"),
    ("a.cs16", bytes(7), "3 of a sample's 4 bytes"),
    ("a.f64", np.array([1, -1, np.nan]).tobytes(), "value 3 is nan"),
    ("a.unpacked", b"\0\1\2", "byte 3 is 2"),
    ("a.npy", forms.npy(SOFT)[:-1], "cut short"),
    ("a.npy", forms.npy(SOFT)[:40], "cut short"),
    ("a.npy", forms.npy(SOFT) * 2, "more follows"),
    ("a.npy", forms.npy(SOFT).replace(b"(600,)", b"(600,("), "header is damaged"),
    ("a.npy", forms.npy(SOFT[:0]), "no data"),
    ("a.npy", forms.npy(np.array([Trap()])), "never loaded"),
    ("a.npy", pickle.dumps(Trap()), "does not start like"),
    ("a.npy", forms.npy(np.zeros(4, "f4,f4")), "plain array"),
    ("a.npy", forms.npy(np.asfortranarray(SOFT.reshape(3, 10, 20))), "Fortran order"),
    ("a.wav", forms.pcm(SOFT, 2)[:-2], "cut short"),
    ("a.wav", forms.pcm(SOFT, 2)[:30], "cut short"),
    ("a.wav", forms.riff(WORDS, size=600), "more follow"),
    ("a.wav", forms.riff(SOFT, tag=7), "WAV format 7"),
    ("a.wav", SOFT.tobytes(), "does not start like"),
    ("a.sigmf", SOFT.tobytes(), "no tar archive"),
    ("a.sigmf-meta", b"[1]", "metadata is not valid"),
]


@pytest.mark.parametrize(("name", "content", "cause"), BROKEN, ids=range(len(BROKEN)))
def test_damage_is_named(read, name, content, cause):
    with pytest.raises(ValueError, match=f"^{re.escape(name)}: .*{re.escape(cause)}"):
        read(name, content)
    assert not Path("sprung").exists()


def write_sigmf(datatype, samples):
    samples.tofile("a.sigmf-data")
    meta = sigmf.SigMFFile(data_file="a.sigmf-data", global_info={"core:datatype": datatype})
    meta.add_capture(0)
    meta.tofile("a.sigmf-meta")
    return meta


@pytest.mark.parametrize(
    ("datatype", "samples"),
    [
        ("ri8", SOFT),
        ("ci16_be", SOFT.astype(">i2")),
        ("cu8", (WORDS + 128).astype("u1")),
        ("cf32_le", (SOFT / 50).astype("<f4")),
    ],
)
def test_sigmf_has_the_signs_that_its_package_reads(read, datatype, samples):
    meta = write_sigmf(datatype, samples)
    meta.archive("b.sigmf")
    expected = np.sign(meta.read_samples().view(np.float32)).tolist()
    Path("C.SIGMF-META").symlink_to("a.sigmf-meta")
    Path("C.SIGMF-DATA").symlink_to("a.sigmf-data")
    for name in ("a.sigmf-meta", "a.sigmf-data", "b.sigmf", "C.SIGMF-META", "C.SIGMF-DATA"):
        assert np.sign(read(name)).tolist() == expected


def test_sigmf_with_other_bytes_among_the_samples(read):
    Path("a.dat").write_bytes(b"head" + SOFT[:100].tobytes() + b"mid" + SOFT[100:].tobytes() + b"!")
    fields = {"core:datatype": "ci8", "core:dataset": "a.dat", "core:trailing_bytes": 1}
    captures = [{"core:sample_start": at, "core:header_bytes": n} for at, n in [(0, 4), (50, 3)]]
    meta = {"global": fields, "captures": captures, "annotations": []}
    assert read("a.sigmf-meta", json.dumps(meta).encode()) == SOFT.tolist()


def test_sigmf_that_is_incomplete(read):
    write_sigmf("ri8", SOFT).archive("b.sigmf")
    with pytest.raises(ValueError, match="cut short"):
        read("b.sigmf", Path("b.sigmf").read_bytes()[:2100])
    with pytest.raises(ValueError, match="core:sha512"):
        read("a.sigmf-data", SOFT[:-8].tobytes())
    Path("a.sigmf-data").unlink()
    with pytest.raises(FileNotFoundError, match=r"a\.sigmf-data"):
        read("a.sigmf-meta")


def test_sigmf_names_its_extra(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "sigmf", None)
    with pytest.raises(ValueError, match=r"lazyfec\[sigmf\]"):
        read("a.sigmf-meta", b"{}")


@pytest.mark.parametrize(
    "options",
    [
        {"format": "mp3"},
        {"clip": 0},
        {"lines": "0-"},
        {"lines": "2-"},
        {"values": "x"},
        {"column": 2},
    ],
)
def test_bad_options_are_named(read, options):
    with pytest.raises(ValueError, match=next(iter(options))):
        read("a.s8", SOFT.tobytes(), **options)


@pytest.mark.parametrize("name", ["a.soft", "A.S"])
def test_the_extensions_of_satellite_demodulators(read, name):
    assert read(name, SOFT.tobytes()) == SOFT.tolist()


@pytest.mark.parametrize("options", [{}, {"after": CHUNK}, {"size": 0xFFFFFFFF}])
def test_joined_wav_files_are_read_in_turn(read, options):
    parts = [forms.riff(part, **options) for part in np.split(WORDS, [100, 333])]
    assert read("a.wav", b"".join(parts)) == SOFT.tolist()
    with pytest.raises(ValueError, match="another WAV file follows"):
        read("a.wav", parts[0] + forms.pcm(SOFT, 3, channels=2))


def test_joined_arrays_in_fortran_order_are_refused(read):
    with pytest.raises(ValueError, match="more follows"):
        read("a.npy", 2 * EXACT["fortran.npy"])


@pytest.mark.parametrize("name", ["a.cf32", "a.npy"])
@pytest.mark.parametrize(
    ("turn", "noise", "column"),
    [(1, 0, "I"), (1j, 0, "Q"), (1, 1e-7j, "I"), (1, 0.1j, "I"), (1 + 1j, 0, "I")],
)
def test_real_symbols_in_a_complex_type_need_a_column(read, name, turn, noise, column):
    samples = (SOFT * turn + noise * SOFT[::-1]).astype("<c8")
    content = forms.npy(samples) if name == "a.npy" else samples.tobytes()
    with pytest.raises(ValueError, match=r"(only zeros|far weaker|are the same).*column="):
        read(name, content)
    assert np.array_equal(np.sign(read(name, column=column)), np.sign(SOFT))
    assert len(read(name, column="all")) == 2 * SOFT.size


def test_an_infinite_symbol_is_a_sure_bit(read):
    values = np.array([np.inf, 0.5, -0.5, -np.inf, 0.5], "<f4")
    assert read("a.f32", values.tobytes()) == [127, 32, -32, -127, 32]
