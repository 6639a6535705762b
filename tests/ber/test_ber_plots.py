"""Error rates in closed form, and the plots of simulated ones."""

import math
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest

from lazyfec import Code, ber
from lazyfec._base.plotting import line_style
from lazyfec.ber import _plot, _theory

THEORY = {"uncoded BPSK, theory", "union bound"}


def simulate(code, algorithms=None, levels=(2, 4), **options):
    options = {"max_bits": 20_000, "frame_bits": 240, "workers": 1, **options}
    return ber.simulate(code, algorithms, list(levels), **options)


def error_figure(results):
    return _plot.bit_error_figure(results._runs)


def frame_figure(results):
    return _plot.frame_error_figure(results._runs)


def work_figure(results):
    return _plot.work_figure(results._runs)


def curves(figure):
    return {line.get_label(): line for line in figure.axes[0].lines}


@pytest.mark.parametrize(
    ("channel", "ebn0_db", "expected"),
    [
        ("awgn", 0, 7.865e-2),
        ("awgn", 9.5879, 1e-5),
        ("bsc", 6.7895, 1e-3),
        ("rayleigh", 0, 0.14645),
        ("rayleigh", 10, 2.3269e-2),
        ("rayleigh", 100, 0.25e-10),
    ],
)
def test_uncoded_rates_are_the_familiar_ones(channel, ebn0_db, expected):
    assert _theory.uncoded_ber(channel, ebn0_db) == pytest.approx(expected, rel=1e-3, abs=0)


@pytest.mark.parametrize("weight", [3, 4])
@pytest.mark.parametrize("channel", ["awgn", "bsc", "rayleigh"])
def test_pairwise_errors_match_an_experiment(channel, weight, rng):
    shape, esn0_db = (200_000, weight), -3
    gain = rng.rayleigh(math.sqrt(0.5), shape) if channel == "rayleigh" else 1
    received = gain + rng.normal(0, math.sqrt(0.5 / 10 ** (esn0_db / 10)), shape)
    margin = (np.sign(received) if channel == "bsc" else gain * received).sum(axis=1)
    wrong = np.mean((1 - np.sign(margin)) / 2)
    assert _theory.pairwise_error(channel, weight, esn0_db) == pytest.approx(wrong, rel=0.05)


def test_the_bound_of_the_four_state_code_is_its_transfer_function():
    # D^5 / (1 - 2D)^2 has k 2^(k-1) bits at the weight k + 4.
    whole = sum(
        k * 2 ** (k - 1) * math.erfc(math.sqrt((k + 4) * 10**0.5 / 2)) / 2 for k in range(1, 99)
    )
    low, high = _theory.union_bound(Code.from_taps(["111", "101"]), "awgn", [0, 5])
    assert low is None
    assert high == pytest.approx(whole, rel=1e-5)


def test_a_punctured_bound_is_shared_among_a_period():
    # At rate 3/4, K=7 has 42, 201 and 1492 bits at the weights 5, 6 and 7, in three data bits.
    terms = [n * math.erfc(math.sqrt(d * 7.5)) / 2 for d, n in [(5, 42), (6, 201), (7, 1492)]]
    [bound] = _theory.union_bound(Code.named("wifi-3/4"), "awgn", [10])
    assert bound == pytest.approx(sum(terms) / 3, rel=1e-4, abs=0)


def test_a_code_without_a_spectrum_has_no_bound():
    catastrophic = Code.from_taps(["111", "101"], puncture="1010100101")
    for code in (Code.named("wspr"), catastrophic):
        assert _theory.union_bound(code, "awgn", [8]) == [None]


def test_rates_intervals_and_bounds_are_drawn_where_they_lie():
    results = simulate("gsm", ["viterbi"], (9, 1, 2))
    first, second, clean = sorted(results.points, key=lambda point: point.ebn0_db)
    figure = error_figure(results)
    np.testing.assert_array_equal(
        curves(figure)["viterbi"].get_xydata(), [(1, first.ber), (2, second.ber), (9, np.nan)]
    )
    [axes] = figure.axes
    [bound] = [line for line in axes.lines if line.get_gid()]
    assert (bound.get_marker(), bound.get_xydata().tolist()) == ("v", [[9, clean.ber_high]])
    assert axes.get_ylim()[0] < clean.ber_high
    bar = axes.collections[0].get_segments()[0]
    np.testing.assert_allclose(bar, [(1, first.ber_low), (1, first.ber_high)])


@pytest.mark.parametrize(
    ("code", "options", "expected"),
    [
        ("gsm", {}, THEORY),
        ("gsm", {"termination": "truncated"}, {"uncoded BPSK, theory"}),
        ("uncoded", {"channel": "rayleigh"}, {"uncoded BPSK, theory"}),
        ("cck-11", {}, {"uncoded BPSK, theory"}),
        ("relay", {"max_bits": 500}, set()),
    ],
)
def test_theory_is_drawn_where_it_applies(code, options, expected):
    results = simulate(code, levels=(2, 6), **options)
    for figure in (error_figure, frame_figure):
        assert THEORY & set(curves(figure(results))) == expected


def test_the_frame_bound_grows_by_the_events_that_brute_force_finds_in_a_period():
    code, period, level = Code.from_taps(["111", "101"], puncture="1110"), 2, 11

    def sum_over_single_events(bits):
        """An event ends at the first two zeros in a row, which empty the register."""
        words = [f"{number:0{bits}b}" for number in range(1, 2**bits)]
        data = [list(map(int, word)) for word in words if "00" not in word.strip("0")]
        weights = code.encode(np.array(data, np.uint8), termination="zero").sum(axis=1)
        return sum(math.erfc(math.sqrt(w * 2 / 3 * 10 ** (level / 10))) / 2 for w in weights)

    short, long = (_theory.union_bound(code, "awgn", [level], n)[0] for n in (12, 12 + period))
    exact_short, exact_long = sum_over_single_events(12), sum_over_single_events(12 + period)
    assert long - short == pytest.approx(exact_long - exact_short, rel=1e-3, abs=0)
    assert exact_short <= short
    assert exact_long <= long


@pytest.mark.parametrize(
    ("code", "channel", "level"),
    [("gsm", "awgn", 5), ("wifi-3/4", "awgn", 5), ("gsm", "bsc", 7), ("gsm", "rayleigh", 9)],
)
def test_simulated_frame_errors_lie_just_under_the_bound(code, channel, level):
    run = {"channel": channel, "frame_errors": 200, "max_bits": 10**8}
    [point] = simulate(code, ["viterbi"], [level], **run).points
    [bound] = _theory.union_bound(Code.named(code), channel, [level], 240)
    assert 0.4 * bound < point.fer < 1.15 * bound  # 200 errors leave 14% of doubt.


def test_frame_errors_are_drawn_beside_the_formula_for_uncoded_frames():
    results = simulate("uncoded", levels=(7, 16), frame_errors=2000, max_bits=4e6)
    noisy, clean = results.points
    figure = frame_figure(results)
    drawn = curves(figure)
    np.testing.assert_array_equal(drawn["slicer"].get_xydata(), [(7, noisy.fer), (16, np.nan)])
    levels, rates = drawn["uncoded BPSK, theory"].get_xydata().T
    theory = np.exp(np.interp(7, levels, np.log(rates)))
    (_, low), (_, high) = figure.axes[0].collections[0].get_segments()[0]
    assert 0.95 * noisy.fer < low < theory < high < 1.05 * noisy.fer
    [bound] = [line for line in figure.axes[0].lines if line.get_gid()]
    assert bound.get_ydata()[0] == pytest.approx(3 / clean.frames, rel=0.01)


def test_each_code_has_its_own_bound_in_its_own_colour():
    figure = error_figure(simulate(["gsm", "uncoded", "ccsds"], ["viterbi", "lazy"], (2, 5)))
    bounds = [line for line in figure.axes[0].lines if line.get_label() == "union bound"]
    assert len(bounds) == 2
    for code, line in zip(("gsm", "ccsds"), bounds):
        assert line.get_color() == curves(figure)[f"{code}: viterbi"].get_color()
        [expected] = _theory.union_bound(Code.named(code), "awgn", [line.get_xdata()[-1]])
        assert line.get_ydata()[-1] == expected


def test_work_in_different_units_is_named_in_the_legend():
    figure = work_figure(simulate(["gsm", "cck-11"]))
    assert list(curves(figure)) == ["gsm: auto, in expansions", "cck-11: exact, in transforms"]


def test_work_is_drawn_for_each_algorithm():
    results = simulate("ccsds", ["viterbi", "lazy", "auto"], (2, 20))
    figure = work_figure(results)
    bottom, top = figure.axes[0].get_ylim()
    for point in results.points:
        drawn = curves(figure)[point.algorithm].get_xydata().tolist()
        assert [point.ebn0_db, point.work_per_bit] in drawn
        assert bottom <= point.work_per_bit < top


def test_a_legend_gives_each_algorithms_own_setting():
    figure = work_figure(simulate("gsm", ["viterbi", "ma"], m=4))
    assert list(curves(figure)) == ["viterbi", "ma, m=4"]


def test_a_label_stays_text_and_a_file_repeats(tmp_path):
    label = r"$\nonsense$ for $5 <b>"
    results = simulate("gsm", ["viterbi"], label=label)
    for name in ("a.svg", "b.svg"):
        results.plot(tmp_path / name)
    assert label in ElementTree.parse(tmp_path / "a.svg").getroot().itertext()
    assert (tmp_path / "a.svg").read_bytes() == (tmp_path / "b.svg").read_bytes()


@pytest.mark.parametrize("draw", ["plot", "plot_fer", "plot_work"])
def test_control_characters_in_a_label_are_spelt_out(tmp_path, draw):
    results = simulate("gsm", ["viterbi"], label="a\x01b\x1b[2J\x9b\uffff é")
    getattr(results, draw)(tmp_path / "a.svg")
    texts = ElementTree.parse(tmp_path / "a.svg").getroot().itertext()
    assert r"a\x01b\x1b[2J\x9b\uffff é" in texts


def test_curves_differ_without_colour():
    styles = [line_style(index) for index in range(12)]
    assert len({(style["marker"], style["linestyle"]) for style in styles}) == 12


def test_the_command_line_starts_without_the_simulator_or_matplotlib():
    check = (
        "import sys, lazyfec._cli; sys.exit({'matplotlib', 'lazyfec.ber'} & {*sys.modules} or 0)"
    )
    subprocess.run([sys.executable, "-c", check], check=True)
