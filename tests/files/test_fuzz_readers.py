"""Fuzzes the file readers. LAZYFEC_FUZZ_EXAMPLES=N makes a long run, with fresh seeds."""

import io
import json
import os
import tarfile
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lazyfec
from lazyfec._files.formats import FORMATS
from support import forms

LONG_RUN = os.environ.get("LAZYFEC_FUZZ_EXAMPLES")
fuzz = settings(max_examples=int(LONG_RUN or 50), derandomize=not LONG_RUN, print_blob=True)
# An annotation past the end is read with this warning, which the SigMF tests check.
pytestmark = pytest.mark.filterwarnings("ignore:.*it seems to have been trimmed")

SOFT = np.random.default_rng(1).integers(-127, 128, 80).astype(np.int8)
META = {
    "global": {"core:datatype": "ci8", "core:version": "1.0.0"},
    "captures": [{"core:sample_start": 0}],
    "annotations": [],
}


def archive():
    file = io.BytesIO()
    members = {"a.sigmf-meta": json.dumps(META).encode(), "a.sigmf-data": SOFT.tobytes()}
    with tarfile.open(fileobj=file, mode="w") as tar:
        for name, content in members.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            tar.addfile(entry, io.BytesIO(content))
    return file.getvalue()[:2600]


SEEDS = {name: write(SOFT) for name, write in {**forms.SOFT_FORMS, **forms.SLOW_FORMS}.items()}
SEEDS.update({"a.sigmf": archive(), "a.sigmf-meta": json.dumps(META).encode()})
WORDS = [
    *"01279-+.,;|\t\r\n\"'[](){}#%=eEij \u2212\ufeff",
    "nan",
    "1e999",
    "I,Q\n",
    "1,234",
    "-0,5",
]
WORDS += ["\n", "-3", "Columns 1 through 2\n", "array(", "dtype=int8", "...", "\u0663", "\u00b2"]

options = st.fixed_dictionaries(
    {},
    optional={
        "column": st.sampled_from([1, 2, "all", "I", "2-", "2,1", ""]),
        "values": st.sampled_from(["signed", "unsigned", "hard"]),
        "negate": st.booleans(),
    },
)
text_options = st.fixed_dictionaries(
    {},
    optional={
        "decimal": st.sampled_from(["point", "comma"]),
        "lines": st.sampled_from(["2-", "1-3"]),
    },
)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    """Gives the symbols, or None for a refusal. The size of the pieces must not matter."""
    folder = tmp_path_factory.mktemp("fuzz")
    SOFT.tofile(folder / "a.sigmf-data")

    def once(path, piece_bytes, options):
        try:
            with mock.patch("lazyfec._files.source._PIECE_BYTES", piece_bytes):
                symbols = lazyfec.read_symbols(path, **options)
        except ValueError as error:
            # What escapes from NumPy or Python is no explanation.
            inner = error.__context__
            while inner.__context__ is not None and str(inner.__context__) in str(inner):
                inner = inner.__context__
            frame = inner.__traceback__
            while frame.tb_next:
                frame = frame.tb_next
            message, place = str(error), frame.tb_frame.f_code.co_filename
            if not message.startswith(str(folder)) or "\n" in message:
                raise
            if "lazyfec" not in place.split(os.sep)[-3:] and "metadata" not in message:
                raise
            return None
        except FileNotFoundError:
            assert path.suffix == ".sigmf-meta"
            return None
        assert symbols.dtype == np.int8
        return symbols.tolist()

    def call(name, content, **options):
        (folder / name).write_bytes(content)
        symbols = once(folder / name, 1 << 18, options)
        assert once(folder / name, 13, options) == symbols
        return symbols

    return call


@fuzz
@given(st.sampled_from(FORMATS), st.binary(max_size=300), options)
def test_any_bytes_are_read_or_refused(read, extension, content, options):
    assert read(f"any.{extension}", content, **options) != []


@fuzz
@given(st.sampled_from(sorted(SEEDS)), st.data(), options)
def test_a_damaged_file_is_read_or_refused(read, name, data, options):
    content = bytearray(SEEDS[name])
    places = st.integers(0, 130) | st.integers(0, len(content))
    patches = st.binary(max_size=4) | st.sampled_from(
        [b"\xff" * 4, b"9" * 12, b"-1", b"0", b"\0\0"]
    )
    for at, patch, shift in data.draw(
        st.lists(st.tuples(places, patches, st.booleans()), max_size=3)
    ):
        content[at : at + (1 if shift else len(patch))] = patch
    assert read(name, content[: data.draw(st.none() | places)], **options) != []


@fuzz
@given(st.lists(st.sampled_from(WORDS), max_size=40), options, text_options)
def test_any_text_is_read_or_refused(read, words, options, more):
    assert read("any.txt", "".join(words).encode(), **options, **more) != []


json_values = st.recursive(
    st.none() | st.integers(-1, 90) | st.floats() | st.sampled_from(["rf32_le", "cu8", "", "x"]),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.just("k"), inner),
    max_leaves=2,
)
KEYS = "datatype num_channels offset trailing_bytes sample_start sample_count header_bytes sha512"
fields = st.dictionaries(
    st.sampled_from([f"core:{key}" for key in KEYS.split()]), json_values, max_size=2
)


@fuzz
@given(fields, st.lists(fields, max_size=2) | json_values, st.lists(fields, max_size=1))
def test_any_sigmf_metadata_is_read_or_refused(read, changes, captures, notes):
    meta = {"global": {**META["global"], **changes}, "captures": captures, "annotations": notes}
    assert read("a.sigmf-meta", json.dumps(meta).encode()) != []


@fuzz
@given(
    seed=st.integers(0, 1 << 32),
    rows=st.integers(40, 90),
    width=st.integers(1, 5),
    separator=st.sampled_from([",", ", ", ";", "\t", " ", " | "]),
    spelling=st.sampled_from(["{:.0f}", "{:.1f}", "{:+.3f}", "{:.4e}", "{:9.2f}", '"{:.2f}"']),
    mark=st.sampled_from(".,"),
    title=st.sampled_from(["", "Pass of 3 March\n\n", "# 1, 2\n", "rate=9600\n"]),
    end=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    indexed=st.booleans(),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32"]),
)
def test_a_table_is_never_misread(
    read, seed, rows, width, separator, spelling, mark, title, end, indexed, encoding
):
    soft = np.random.default_rng(seed).integers(-127, 128, (rows, width))
    soft[0, 0] = -5  # a first row of 0, 1, ... could be a header
    if separator == ",":
        mark = "."  # nobody could tell the two commas apart
    lines = [
        [str(index)] * indexed + [spelling.format(value).replace(".", mark) for value in row]
        for index, row in enumerate(soft)
    ]
    text = title + end.join(separator.join(line) for line in lines)
    symbols = read("table.csv", text.encode(encoding))
    assert symbols == soft.reshape(-1).tolist() or (symbols is None and (indexed or mark == ","))
