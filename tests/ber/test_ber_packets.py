"""`lazyfec ber --framing`."""

import json
import math
from pathlib import Path

import pytest

from lazyfec.ber._interval import share_interval

UNCODED = """
version = 1
data_bytes = 12
marker.hex = "5072F64B2D90B1F5"
check = {width = 32, polynomial = 0x04C11DB7}
"""


def test_uncoded_packets_are_lost_as_theory_says(cli):
    Path("plain.toml").write_text(UNCODED)
    fast, _ = json.loads(
        cli("ber --framing plain.toml --ebn0 6.5 --frame-errors 9999 --max-bits 3e5 --json")
    )
    wrong_bit = math.erfc(math.sqrt(12 / 16 * 10**0.65)) / 2
    assert fast["loss"] == pytest.approx(1 - (1 - wrong_bit) ** 128, abs=0.03)
    assert fast["loss_low"] < fast["loss"] == fast["lost"] / fast["packets"] < fast["loss_high"]
    assert 3e5 <= 96 * fast["packets"] < 5e5


def test_the_interval_is_the_one_in_tables():
    assert share_interval(5, 10) == pytest.approx((0.2366, 0.7634), abs=1e-4)
    assert share_interval(0, 20) == pytest.approx((0, 0.1611), abs=1e-4)
    assert share_interval(20, 20) == pytest.approx((0.8389, 1), abs=1e-4)


def test_counts_follow_the_seed_and_not_the_workers(cli):
    line = "ber --framing ccsds --ebn0 2,4 --frame-errors 3 --max-bits 3e5 --json"
    alone = json.loads(cli(f"{line} --workers 1"))
    assert json.loads(cli(f"{line} --workers 3")) == alone
    assert json.loads(cli(f"{line} --seed 1")) != alone
    assert [point["effort"] for point in alone] == ["fast", "thorough"] * 2
    fast, thorough, *clean = (point["lost"] for point in alone)
    assert fast > 2 * thorough
    assert clean == [0, 0]
    assert not any(point["wrong"] for point in alone)


def test_the_table_and_the_plot_have_both_efforts(cli):
    line = "ber --framing openlst --ebn0 4,12 --max-seconds 1e-9 --plot loss.svg --label $a$"
    label, _, _, *rows, note = cli(line).decode().splitlines()
    assert label == "$a$"
    assert [row.split()[:2] for row in rows] == [
        [effort, level] for level in ("4*", "12*") for effort in ("fast", "thorough")
    ]
    assert "< " in rows[-1]
    assert "not repeatable" in note
    for text in ("Packet loss", "fast", "thorough", "upper bound", "$a$"):
        assert text in Path("loss.svg").read_text()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--code gsm", "--code does not go with --framing"),
        ("--list-size 4", "--list-size does not go with --framing"),
        ("-o run.json", "redirect --json"),
        ("--channel moon", "unknown channel"),
        ("--max-seconds 0", "above 0"),
        ("--plot loss.txt", "must end in"),
    ],
)
def test_other_options_are_refused_before_any_work(cli, options, cause):
    assert cause in cli(f"ber --framing ccsds {options}", 2)
