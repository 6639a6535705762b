"""Text as people, programs and spreadsheets save it."""

import io
import json
import re
import sys

import numpy as np
import pytest

import lazyfec
from support import forms

SOFT = np.clip(np.random.default_rng(5).normal(0, 45, 240), -127, 127).astype(np.int8)
INTS = [str(value) for value in SOFT]
FLOATS = [f"{value / 64:.6f}" for value in SOFT]
COMMAS = [cell.replace(".", ",") for cell in FLOATS]


def grid(cells, width=1, separator=",", end="\n", start=""):
    rows = [cells[at : at + width] for at in range(0, len(cells), width)]
    return "".join(start + separator.join(row) + end for row in rows)


def indexed(cells, label=str, separator=","):
    return "".join(f"{label(index)}{separator}{cell}\n" for index, cell in enumerate(cells))


def saved(array, **options):
    file = io.StringIO()
    np.savetxt(file, array, **options)
    return file.getvalue()


def damaged(cells, index, cell):
    return [*cells[:index], cell, *cells[index + 1 :]]


@pytest.fixture(params=[41, 1 << 18])
def read(request, tmp_path, monkeypatch):
    monkeypatch.setattr("lazyfec._files.source._PIECE_BYTES", request.param)
    monkeypatch.setattr("lazyfec._files.text._PART_CHARACTERS", 300)

    def call(text, **options):
        (tmp_path / "in.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
        return lazyfec.read_symbols(tmp_path / "in.csv", **options)

    return call


WHOLE_NUMBERS = {
    "column": grid(INTS),
    "no last line end": grid(INTS).strip(),
    "carriage returns": grid(INTS, 2, end="\r"),
    "windows": grid(INTS, 2, end="\r\n").encode("utf-8-sig"),
    "utf-16": grid(INTS, 2, "\t", "\r\n").encode("utf-16"),
    "utf-16 unmarked": grid(INTS).encode("utf-16-be"),
    "row": grid(INTS, 240),
    "row with spaces": grid(INTS, 240, " "),
    "short last row": grid(INTS, 7, ", "),
    "trailing separators": grid(INTS, 4, ";", ";;\n"),
    "empty first column": grid(INTS, 2, start=","),
    "blank lines": "\n\n" + grid(INTS, 2, end="\n\n,\n"),
    "markdown": "| I | Q |\n|---|---|\n" + grid(INTS, 2, " | ", " |\n", "| "),
    "quotes": forms.table(SOFT.reshape(-1, 2).tolist(), quoting=1),
    "unicode minus": grid(INTS).replace("-", "\u2212"),
    "titles": "Pass 12 of 2024-03-01\n2024-03-01\nrate,48000\n\nRe,Im\n" + grid(INTS, 2),
    "latin-1 title": "Données reçues\n".encode("latin-1") + grid(INTS).encode(),
    "excel's hint": "sep=;\nI (V);Q (V)\n" + grid(INTS, 2, ";"),
    "comments": "# 1 2 3\n% 4\n" + grid(INTS, 3, " ", " # 7, 8\n") + "// end",
    "q before i": forms.table([["Q", "I"], *SOFT.reshape(-1, 2)[:, ::-1].tolist()]),
    "remarks": "I,Q,Remarks\n" + grid(INTS[:8], 2, end=",\n") + grid(INTS[8:], 2, end=",fine\n"),
    "r print": "".join(f"[{at + 1}] {grid(INTS[at:][:9], 9, ' ')}" for at in range(0, 240, 9)),
    "a title of two words": "Soft symbols\n" + grid(INTS, 2, " "),
    "a title with a date": "Pass of 3 March\n\n" + grid(INTS, 4, " "),
    "a title with a name": "Recorded from NOAA-19\n" + grid(INTS, 3, " "),
    "a title with a comma": "Pass 3, Meteor\n" + grid(INTS, 2),
    "fenced": "```csv\n" + grid(INTS) + "```\n",
    "full-width digits": grid(INTS).replace("1", "\uff11"),
    "numbered names": "s0,s1,s2\n" + grid(INTS, 3),
    "numpy print": np.array2string(SOFT),
    "numpy repr": repr(SOFT.reshape(-1, 2)),
    "numpy scalars": str(list(SOFT)),
    "json": json.dumps(SOFT.tolist(), indent=1),
    "tuples": str([tuple(row) for row in SOFT.reshape(-1, 2).tolist()]),
    "matlab literal": "x = [" + grid(INTS, 4, ",", ";") + "];",
    "c array": "const int8_t soft[240] = {\n" + grid(INTS, 9, ", ", ",\n") + "};",
    "matlab print": "x =\n\n"
    + "".join(f" Columns 1 through 9\n\n{line}\n\n" for line in grid(INTS, 9, "  ").splitlines()),
    "savetxt": saved(SOFT.reshape(-1, 2), header="I Q"),
    "savetxt complex": saved(SOFT.astype(float).view(complex)),
}
FRACTIONS = {
    "column": grid(FLOATS),
    "pairs": grid(FLOATS, 2),
    "exponents": grid([f"{value * 1e-30 / 64:+E}" for value in SOFT], 2, "\t"),
    "comma column": grid(COMMAS),
    "comma column with a header": "Wert\n" + grid(COMMAS),
    "commas and semicolons": "I;Q\n" + grid(COMMAS, 2, ";"),
    "commas and tabs": grid(COMMAS, 4, "\t"),
    "commas and spaces": grid(COMMAS, 240, " "),
    "commas that also separate": grid(COMMAS, 2, ", "),
    "commas under a footnote": "[1] as received\n" + grid(COMMAS, 2, ";"),
    "commas in quotes": grid([f'"{cell}"' for cell in COMMAS], 2),
    "a row of commas in quotes": grid([f'"{cell}"' for cell in COMMAS], 240),
    "thousands": grid([f"{value * 64.0:,.1f}" for value in SOFT], 2, ";"),
}


@pytest.mark.parametrize("name", WHOLE_NUMBERS)
def test_whole_numbers_are_used_as_they_are(read, name):
    assert read(WHOLE_NUMBERS[name]).tolist() == SOFT.tolist()


def assert_scaled(symbols):
    assert np.sign(symbols).tolist() == np.sign(SOFT).tolist()
    assert np.corrcoef(symbols[30:], SOFT[30:])[0, 1] > 0.98


@pytest.mark.parametrize("name", FRACTIONS)
def test_fractions_are_scaled(read, name):
    assert_scaled(read(FRACTIONS[name]))


THOUSANDS = [f"{int(value) * 100:,}" for value in SOFT]
UNSIGNED = [str(127 - int(value)) for value in SOFT]
TENTHS = [f"{value}.5".replace(".", ",") for value in SOFT]
SETTLED = [
    (indexed(INTS), "column 1 runs 0, 1, ... like an index", {"column": 2}),
    (indexed(FLOATS, lambda i: i / 9600, "\t"), "like an index or a time", {"column": 2}),
    (indexed(INTS, lambda i: i // 8), "like an index or a time", {"column": "2-"}),
    (indexed(INTS, lambda i: f"2024-03-01 12:00:{i:03}"), "line 1: cell 1", {"column": 2}),
    (indexed(INTS, lambda i: f"s{i}"), "line 1: cell 1 is 's0'", {"column": 2}),
    (indexed(INTS, lambda i: i * 7 % 3), "column 1 keeps its sign", {"column": 2}),
    (str([[i, int(v)] for i, v in enumerate(SOFT)]), "like an index", {"column": 2}),
    ("snr,LLR\n" + indexed(INTS, lambda i: i % 5 - 2), "line 1 names", {"column": "llr"}),
    ("Time of day,x\n" + indexed(INTS, lambda i: i % 5 - 2), "line 1 names", {"column": "x"}),
    ("# t x\n" + indexed(INTS, separator=" "), "line 1 names", {"column": "x"}),
    ("t,I,Q\n" + indexed(grid(INTS, 2).split()), "not I and Q", {"column": ["I", "Q"]}),
    ("llr\nabout 5\n" + grid(INTS), "line 2: 'about 5' may be a title", {"lines": "3-"}),
    ("0\n" + grid(FLOATS), "may number the columns", {"lines": "2-"}),
    ("0,1\n" + grid(INTS, 2), "may number the columns", {"lines": "2-"}),
    (",0\n" + indexed(FLOATS), "may number the columns", {"lines": "2-", "column": 2}),
    ("48000\n" + grid(FLOATS), "may be a header", {"lines": "2-"}),
    (grid(INTS, 2) + "240\n", "line 121 has half a pair", {"lines": "1-120"}),
    (indexed(INTS, lambda i: i - 9 + i % 3 * 5), "like an index or a time", {"column": 2}),
    ("240\n" + grid(INTS), "may be the count", {"lines": "2-"}),
    (grid(INTS) + "Total 17\n", "line 241: cell 1 is 'Total'", {"lines": "1-240"}),
    (grid(INTS[:9], 4) + grid(INTS[9:], 4), "line 3 has 1 cells", {"column": "all"}),
    (grid(THOUSANDS, 2, ";").replace(",", " "), "line 1: cell 1", {"decimal": "point"}),
    (grid(INTS, 120), "two rows may be I and Q", {"column": "all"}),
    (grid(THOUSANDS, 2, ";"), "could be a fraction, thousands", {"decimal": "point"}),
    (grid(THOUSANDS).replace(",", "."), "thousands or a fraction", {"decimal": "comma"}),
    (grid(UNSIGNED), "none of its values is negative", {"values": "unsigned"}),
]


@pytest.mark.parametrize(("text", "cause", "options"), SETTLED, ids=range(len(SETTLED)))
def test_what_is_ambiguous_is_refused_until_an_option_settles_it(read, text, cause, options):
    with pytest.raises(ValueError, match=re.escape(cause)) as refusal:
        read(text)
    assert f"{next(iter(options))}=" in str(refusal.value)
    symbols = read(text, **options)
    if "values" in options:
        assert abs(symbols - SOFT).max() <= 1
    else:
        assert_scaled(symbols)


def test_one_number_or_two(read):
    with pytest.raises(ValueError, match=r"line 1: .* one number or two.*decimal='comma'"):
        read(grid(TENTHS))
    assert len(read(grid(TENTHS), decimal="comma")) == 240
    assert len(read(grid(TENTHS), decimal="point", column="all")) == 480


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (grid(["0", "1", "1"] * 40), {"values": "hard"}),
        ("bit\n" + grid(["0.0", "1.0", "1.0"] * 40), {"values": "hard"}),
        (grid(["011"] * 40), {"format": "bits"}),
        ("011" * 40, {"format": "bits"}),
    ],
    ids=range(4),
)
def test_bits_are_not_taken_for_soft_symbols(read, text, options):
    with pytest.raises(ValueError, match="{}='{}'".format(*next(iter(options.items())))):
        read(text)
    assert read(text, **options).tolist() == [127, -127, -127] * 40


BROKEN = [
    (grid(damaged(INTS, 100, ""), 2), "line 51: cell 1 is empty"),
    (grid(damaged(INTS, 101, ""), 2), "line 51 has 1 cells"),
    (grid(damaged(INTS, 0, ""), 2), "line 1: cell 1 is empty"),
    (grid(damaged(INTS, 1, ""), 2), "line 2 has 2 cells"),
    (grid(damaged(INTS, 200, ""), 240), "line 1: cell 201 is empty"),
    (grid(COMMAS, 2), "one number or two"),
    ("[" + grid(COMMAS, 2, ";") + "]", "one number or two"),
    (grid(INTS, 2, ",,"), "line 1: cell 2 is empty"),
    ("I,Q\n" + grid(INTS, end=",\n"), "line 2: cell 2 is empty"),
    (grid(damaged(INTS, 100, '""')), "line 101: cell 1 is empty"),
    ("[" + grid(damaged(INTS, 9, ""), 240) + "]", "cell 10 is empty"),
    *[
        (grid(damaged(FLOATS, index, cell)), f"line {index + 1}: cell 1 is '{cell}'")
        for index in (0, 200)
        for cell in ("NaN", "-nan", "1e999", "#N/A", "#DIV/0!", "1.5x", "1_0", "(1.5)", "5%", "NA")
    ],
    (grid(damaged(FLOATS, 0, "O.5"), 2), "line 1"),
    (grid(damaged(FLOATS, 200, "0,5")), "line 201"),
    (grid(damaged(COMMAS, 200, "0.5"), 2, ";"), "line 101"),
    (np.array2string(SOFT, threshold=9), "leaves values out"),
    (" Columns 1 through 2\n1 -2\n-3 4\n Column 3\n5\n-6\n", "printed in slices"),
    ("symbols: " + grid(INTS, 240, " "), "cell 1 is 'symbols:'"),
    ("Just some words\n", "no line of numbers"),
    ("\n\n", "no line of numbers"),
    (SOFT.tobytes() + bytes(9), "no text"),
    (b"PK\x03\x04" + bytes(99), "workbook"),
]


@pytest.mark.parametrize(("text", "cause"), BROKEN, ids=range(len(BROKEN)))
def test_damage_is_named_with_its_line(read, text, cause):
    with pytest.raises(ValueError, match=re.escape(cause)):
        read(text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (indexed(damaged(INTS, 0, "about 5"), "12:00:{}".format), "line 1: cell 2 is 'about 5'"),
        (indexed(damaged(INTS, 0, ""), "s{}".format), "line 1: cell 2 is empty"),
        (indexed(damaged(INTS, 9, "0,25")), "line 10 has 3 cells"),
        (indexed(INTS) + "Total,17\n", "line 241: cell 1 is 'Total'"),
        (indexed(INTS) + '240,5,"two\nlines"\n', "line 241: a quoted cell"),
    ],
    ids=range(5),
)
def test_damage_beside_a_chosen_column(read, text, cause):
    with pytest.raises(ValueError, match=cause):
        read(text, column=2)


def test_a_column_that_is_not_there(read):
    with pytest.raises(ValueError, match=r"no single column 'z'.*1 to 2.*'x', 'y'"):
        read("x,y\n" + grid(INTS, 2), column="z")


def test_a_long_row_after_its_label(read):
    assert read("llr," + grid(INTS * 200, 48_000), column="2-").tolist() == SOFT.tolist() * 200


def test_a_long_printed_array(read, rng):
    soft = rng.integers(-128, 128, 20_000).astype(np.int8)
    with np.printoptions(threshold=sys.maxsize, linewidth=sys.maxsize):
        assert read(repr(soft)).tolist() == soft.tolist()


def r_matrix(cells, columns, per_slice=99, names=None):
    """Print as R does."""
    rows = np.reshape(cells, (-1, columns))
    names = names or [f"[,{index + 1}]" for index in range(columns)]
    labels = ["", *(f"[{index + 1},]" for index in range(len(rows)))]
    return "".join(
        f"{label:>6}" + "".join(f"{cell:>10}" for cell in row[left : left + per_slice]) + "\n"
        for left in range(0, columns, per_slice)
        for label, row in zip(labels, [names, *rows])
    )


@pytest.mark.parametrize(
    "text",
    [
        r_matrix(INTS, 6),
        r_matrix(INTS, 1),
        "> m\n" + r_matrix(INTS, 2, names=["I", "Q"]),
        r_matrix(INTS, 240, per_slice=7),
        r_matrix(INTS, 6).split("\n", 1)[1],
        "[[1]]\n" + r_matrix(INTS, 12),
        "".join(f"[[{n + 1}]]\n[1] {grid(INTS[20 * n :][:20], 20, ' ')}\n" for n in range(12)),
    ],
    ids=["grid", "column", "named", "wrapped row", "no heading", "in a list", "list"],
)
def test_the_labels_that_r_prints_are_no_symbols(read, text):
    assert read(text).tolist() == SOFT.tolist()


@pytest.mark.parametrize("names", [None, [f"V{index}" for index in range(12)]])
@pytest.mark.parametrize("column", [None, "all"])
def test_a_matrix_that_r_prints_in_slices_is_refused(read, names, column):
    with pytest.raises(ValueError, match=r"line 22: .*(slices|no finite number)"):
        read(r_matrix(INTS, 12, per_slice=6, names=names), column=column)


@pytest.mark.parametrize("word", ["inf", "Inf", "Infinity"])
@pytest.mark.parametrize(
    "form",
    [
        grid,
        lambda cells: "I,Q\n" + grid(cells, 2),
        lambda cells: grid([cell.replace(".", ",") for cell in cells], 4, ";"),
        lambda cells: f"[{grid(cells, 6, ', ')}]",
    ],
    ids=["column", "named", "decimal commas", "printed"],
)
def test_infinity_is_a_sure_bit(read, word, form):
    soft = read(form([word, f"-{word}", *FLOATS[2:-1], word]))
    assert soft[[0, 1, -1]].tolist() == [127, -127, 127]
    assert np.array_equal(np.sign(soft[2:-1]), np.sign(SOFT[2:-1]))
