"""Codes: their spellings, the presets, and how they behave as values."""

import copy
import dataclasses
import pickle
from fractions import Fraction

import numpy as np
import pytest

import lazyfec
from lazyfec import Code

WIFI = ("1011011", "1111001")

# Taps, inversions and pattern, as the standards give them.
STANDARDS = {
    "ccsds": (("1111001", "1011011"), (False, True), None),
    "ccsds-uninverted": (("1111001", "1011011"), (False, False), None),
    "nasa-dsn": (WIFI, (True, False), None),
    "wifi": (WIFI, (False, False), None),
    "wifi-2/3": (WIFI, (False, False), "1110"),
    "wifi-3/4": (WIFI, (False, False), "111001"),
    "wifi-5/6": (WIFI, (False, False), "1110011001"),
    "lte": ((*WIFI, "1110101"), (False,) * 3, None),
    "gsm": (("10011", "11011"), (False, False), None),
    "is136": (("110101", "101111"), (False, False), None),
    "is95": (("111101011", "101110001"), (False, False), None),
    "is95-1/3": (("101101111", "110110011", "111001001"), (False,) * 3, None),
}


@pytest.mark.parametrize("name", STANDARDS)
def test_presets_match_their_standards(name):
    code = Code.named(name)
    assert (code.taps, code.invert, code.puncture) == STANDARDS[name]


@pytest.mark.parametrize("name", lazyfec.presets())
def test_a_preset_survives_repr_pickle_and_copy(name):
    code = Code.named(name)
    assert lazyfec.presets()[name]
    for twin in (eval(repr(code)), pickle.loads(pickle.dumps(code)), copy.deepcopy(code)):
        assert twin == code
        assert hash(twin) == hash(code)
        assert np.array_equal(twin.encode([1, 0, 1, 1]), code.encode([1, 0, 1, 1]))


def test_all_spellings_of_one_code_agree():
    assert {
        Code.from_taps(["1111001", "1011011"], invert=[False, True]),
        Code.from_taps(np.array(["1111001", "1011011"]), invert=np.array([0, 1]), puncture="11"),
        Code.from_octal(7, [0o171, 0o133], invert=[0, 1]),
        Code.from_poly2trellis(7, [171, 133], invert=[0, 1]),
        Code.from_poly2trellis([7], np.array([[171, 133]]), invert=[0, 1]),
        Code.from_libfec(7, [0x4F, -0x6D]),
    } == {Code.named("ccsds")}


def test_feedback_is_spelt_like_the_taps():
    code = Code.from_taps(["1011", "1101"], feedback="1011")
    assert code == Code.from_octal(4, [0o13, 0o15], feedback=0o13)
    assert code == Code.from_poly2trellis(4, [13, 15], feedback=13)
    assert code == pickle.loads(pickle.dumps(code))
    assert code != Code.from_taps(["1011", "1101"])


def test_missing_end_taps_keep_their_place():
    assert Code.from_octal(4, [0o3, 0o15]).taps == ("0011", "1101")
    assert Code.from_libfec(4, [0x3, 0xB]).taps == ("1100", "1101")


def test_properties():
    code = Code.named("wifi-3/4")
    assert (code.constraint_length, code.outputs, code.states) == (7, 2, 64)
    assert code.rate == Fraction(3, 4)
    assert Code.named("cassini").rate == Fraction(1, 6)
    assert code.with_puncture(None) == Code.named("wifi")
    assert code.with_puncture("1110") == Code.named("wifi-2/3")


def test_a_code_cannot_be_changed():
    with pytest.raises(dataclasses.FrozenInstanceError):
        Code.named("gsm").taps = ("111", "101")


def test_a_pickle_names_nothing_private():
    assert b"lazyfec._" not in pickle.dumps(Code.named("wifi-3/4"))
