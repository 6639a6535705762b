"""The codes that the tests sweep."""

from dataclasses import replace

from support.matrices import common_factor
from support.model import Spec

WIFI = Spec(("1011011", "1111001"))

# The names are those of the library's presets.
STANDARD = {
    "ccsds": Spec(("1111001", "1011011"), invert=(False, True)),
    "ccsds-uninverted": Spec(("1111001", "1011011")),
    "nasa-dsn": Spec(("1011011", "1111001"), invert=(True, False)),
    "wifi": WIFI,
    "wifi-2/3": replace(WIFI, puncture="1110"),
    "wifi-3/4": replace(WIFI, puncture="111001"),
    "wifi-5/6": replace(WIFI, puncture="1110011001"),
    "lte": Spec(("1011011", "1111001", "1110101")),
    "gsm": Spec(("10011", "11011")),
    "is95": Spec(("111101011", "101110001")),
    "is95-1/3": Spec(("101101111", "110110011", "111001001")),
}

UNUSUAL = {
    "k3": Spec(("111", "101")),
    "k3-eight-outputs": Spec(("111", "101") * 4, invert=(True, False, False, True) * 2),
    "k4-recursive": Spec(("1011", "1101"), feedback="1011"),
    "k5-recursive-punctured": Spec(("10011", "11011", "10101"), feedback="10011", puncture="11011"),
    "k7-recursive": Spec(("1111001", "1011011"), invert=(True, False), feedback="1000011"),
    "k4-no-oldest-tap": Spec(("1110", "1010")),
    "k4-no-newest-tap": Spec(("0111", "0101")),
    "k7-some-end-taps": Spec(("1111000", "0011011", "1010001"), invert=(False, True, True)),
    "k7-systematic": Spec(("1000000", "1111001")),
    "k5-silent-step": Spec(("10011", "11011"), puncture="1111111100111"),
}

SPECS = STANDARD | UNUSUAL
FEED_FORWARD = [name for name, spec in SPECS.items() if not spec.feedback]


def random_spec(rng, constraint_length, outputs, recursive=False):
    """Random taps and inversions. The first two outputs are coprime, so it is not catastrophic."""
    newest = 1 << (constraint_length - 1)
    while True:
        taps = rng.integers(1, 2 * newest, outputs).tolist()
        if common_factor(taps[0], taps[1]) == 1:
            break
    return Spec(
        tuple(f"{value:0{constraint_length}b}" for value in taps),
        invert=tuple(rng.integers(0, 2, outputs).astype(bool).tolist()),
        feedback=f"{newest | int(rng.integers(1, newest)):b}" if recursive else None,
    )
