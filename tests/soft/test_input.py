"""What the decoders take as soft input, how it is scaled, and the converters."""

import subprocess
import sys

import numpy as np
import pytest

import lazyfec
from lazyfec import Code, Decoder, StreamDecoder, quantize
from lazyfec._cli import run
from lazyfec._soft.input import StreamQuantizer

CODE = Code.named("ccsds")


def received(rng, shape, deviation=0.6, termination="zero"):
    bits = rng.integers(0, 2, shape, dtype=np.uint8)
    return bits, rng.normal(1.0 - 2 * CODE.encode(bits, termination=termination), deviation)


def streamed(soft, cuts=(), **options):
    stream = StreamDecoder(CODE, algorithm="viterbi", **options)
    return np.concatenate([*map(stream.push, np.split(soft, cuts)), stream.flush()])


def test_import_leaves_the_command_line_out():
    script = "import lazyfec, sys; print({'typer', 'rich'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


class TestQuantize:
    @pytest.mark.parametrize("dtype", [np.int8, np.int16, ">i4", np.int64])
    def test_integers_that_fit_stay_as_they_are(self, dtype):
        values = np.arange(-128, 128).astype(dtype)
        assert quantize(values).dtype == np.int8
        assert np.array_equal(quantize(values), values)

    def test_each_frame_has_its_own_scale(self):
        frames = np.array([[3, -2, 0, 1], [1000, -1000, 0, -32768]], np.int16)
        assert quantize(frames).tolist() == [[3, -2, 0, 1], [32, -32, 0, -127]]
        assert quantize(frames[1]).tolist() == [32, -32, 0, -127]
        assert quantize([[0.0, 0.0], [1e-9, -1e-9]]).tolist() == [[0, 0], [32, -32]]

    @pytest.mark.parametrize("dtype", [np.float32, np.float64])
    @pytest.mark.parametrize("scale", [1e-30, 1e-3, 0.7, 1e30])
    def test_the_scale_of_floats_changes_nothing(self, scale, dtype, rng):
        # Whole numbers with a median of 64 would land half-way between steps of 1/32.
        values = np.rint(rng.normal(64, 20, (50, 1001))) * rng.choice([-1, 1], 1001)
        assert np.array_equal(quantize((values * scale).astype(dtype)), quantize(values))

    @pytest.mark.parametrize("dtype", [np.float16, np.float32, np.float64])
    def test_the_ends_of_a_float_type(self, dtype):
        tiny, huge = np.finfo(dtype).smallest_subnormal, np.finfo(dtype).max
        values = np.array([[tiny, -tiny, huge], [huge, -huge, -tiny]], dtype)
        assert quantize(values).tolist() == [[32, -32, 127], [32, -32, -1]]

    def test_outliers_and_erasures_leave_the_rest_alone(self, rng):
        values = rng.normal(1, 0.5, 1001)
        expected = quantize(values)
        assert np.array_equal(quantize(np.concatenate([values, np.zeros(9000)]))[:1001], expected)
        largest = values.argmax()
        values[largest], expected[largest] = 1e300, 127
        assert np.array_equal(quantize(values), expected)

    def test_a_fixed_scale_rounds_and_saturates(self):
        assert quantize([0.26, -0.01, 50, -1e308], scale=10).tolist() == [3, 0, 127, -127]
        assert quantize(np.array([100, -6], np.int8), scale=0.5).tolist() == [50, -3]


class TestFrames:
    def test_lists_and_strided_arrays_decode_alike(self, rng):
        bits, soft = received(rng, (2, 3, 100), 0.4)
        symbols = quantize(soft)
        decoder = Decoder(CODE)
        strided = np.repeat(symbols, 2, axis=-1)[..., ::2]
        for form in (soft, soft.tolist(), symbols.tolist(), np.asfortranarray(symbols), strided):
            decoded = decoder.decode(form)
            assert decoded.dtype == np.uint8
            assert np.array_equal(decoded, bits)
            assert decoder.report.ok.shape == (2, 3)

    @pytest.mark.parametrize("scale", [None, 3])
    def test_quantize_gives_what_is_decoded(self, scale, rng):
        _, soft = received(rng, (4, 200), 1.2)
        plain, scaled = Decoder(CODE, details=True), Decoder(CODE, details=True, scale=scale)
        expected = plain.decode(quantize(soft, scale=scale))
        assert np.array_equal(scaled.decode(soft), expected)
        assert np.array_equal(scaled.report.metric, plain.report.metric)
        assert np.array_equal(plain.decode(soft, scale=scale), expected)

    def test_symbols_after_the_tail_do_not_set_the_level(self, rng):
        _, soft = received(rng, 300, 1.0)
        padded = np.concatenate([soft, np.full(2000, 1e9)])
        assert np.array_equal(Decoder(CODE).decode(padded, bits=300), Decoder(CODE).decode(soft))

    def test_the_workspace_grows_to_the_longest_frame(self, rng):
        decoder, sizes = Decoder(CODE, algorithm="viterbi"), []
        for length in (10, 5000, 20):
            bits, soft = received(rng, length, 0.3)
            assert np.array_equal(decoder.decode(soft), bits)
            sizes.append(decoder.workspace_bytes)
        assert sizes[0] < sizes[1] == sizes[2]

    def test_out_is_filled_and_returned(self, rng):
        bits, soft = received(rng, (3, 50), 0.3)
        out = np.full((3, 50), 0xFF, np.uint8)
        assert Decoder(CODE).decode(soft, out=out) is out
        assert np.array_equal(out, bits)

    def test_an_empty_batch(self):
        decoder = Decoder(CODE)
        assert decoder.decode(np.empty((0, 32))).shape == (0, 10)
        assert decoder.report.ok.shape == (0,)

    def test_a_report_outlives_later_calls(self):
        decoder = Decoder(CODE, details=True)
        assert decoder.report is None
        soft = lazyfec.from_bits(CODE.encode([1] * 20), amplitude=9)
        soft[7] *= -1
        decoder.decode(soft)
        report = decoder.report
        decoder.decode(np.zeros(100, np.int8))
        assert (report.ok, report.compared, report.corrected, report.metric) == (True, 52, 1, 9)
        assert sum(report.shares.values()) == pytest.approx(1)


class TestStreams:
    @pytest.mark.parametrize("dtype", [np.float32, np.float64, np.int32])
    def test_scaling_does_not_depend_on_the_chunks(self, dtype, rng):
        levels = np.repeat([0, 20, 0, 1e6, 300], [70, 300, 200, 500, 600])
        soft = (rng.normal(size=levels.size) * levels).astype(dtype)
        expected = StreamQuantizer(None).quantize(soft)
        for cuts in (np.arange(soft.size), np.sort(rng.integers(72, soft.size, 20))):
            quantizer = StreamQuantizer(None)
            chunks = [quantizer.quantize(chunk) for chunk in np.split(soft, cuts)]
            assert np.array_equal(np.concatenate(chunks), expected)
        assert np.array_equal(np.sign(expected), np.sign(soft))

    @pytest.mark.parametrize("scale", [1e-30, 1e30])
    def test_the_scale_of_floats_changes_nothing(self, scale, rng):
        _, soft = received(rng, 3000, 1.0)
        assert np.array_equal(streamed((soft * scale).astype(np.float32)), streamed(soft))

    def test_soft_gain_survives_silence_an_outlier_and_jumps_in_level(self, rng):
        bits, soft = received(rng, 90000, 0.8, "truncated")
        ideal = np.count_nonzero(streamed(soft, scale=32) != bits)
        soft *= np.repeat([1e-12, 1e9, 1e-3], 60000)
        soft[5] *= 1e20
        decoded = streamed(np.concatenate([np.zeros(5000), soft]), [100, 7000])[2500:]
        assert ideal > 300
        assert np.count_nonzero(decoded != bits) < 1.15 * ideal

    def test_a_refused_chunk_is_not_consumed(self, rng):
        _, soft = received(rng, 1000, 1.0)
        stream = StreamDecoder(CODE, algorithm="viterbi")
        first = stream.push(soft[:501])
        with pytest.raises(ValueError, match="not nan"):
            stream.push([1e9] * 999 + [np.nan])
        decoded = np.concatenate([first, stream.push(soft[501:]), stream.flush()])
        assert np.array_equal(decoded, streamed(soft))

    @pytest.mark.parametrize("ending", ["flush", "reset"])
    def test_a_new_stream_forgets_the_level(self, ending, rng):
        _, soft = received(rng, 200, 1.1)
        stream = StreamDecoder(CODE, algorithm="viterbi")
        stream.push(soft * 1e9)
        getattr(stream, ending)()
        assert np.array_equal(np.concatenate([stream.push(soft), stream.flush()]), streamed(soft))

    def test_a_chunk_of_zeros_and_ones_is_fine_among_soft_values(self):
        soft = np.array([40, -40, 0, 1, -7, 9])
        assert np.array_equal(streamed(soft, [2, 4]), streamed(soft))

    def test_empty_chunks_give_empty_bits(self):
        stream = StreamDecoder(CODE)
        for bits in (stream.push([]), stream.flush()):
            assert (bits.dtype, bits.shape) == (np.uint8, (0,))


class TestHardBitsInInt8:
    def test_frames_and_batches_warn_at_the_callers_line(self, rng):
        for shape in (3, (4, 50)):
            coded = CODE.encode(rng.integers(0, 2, shape)).astype(np.int8)
            with pytest.warns(UserWarning, match="from_bits") as caught:
                Decoder(CODE).decode(coded)
            assert [warning.filename for warning in caught] == [__file__]

    @pytest.mark.parametrize("chunks", [1, 100])
    def test_a_stream_warns_once(self, chunks, rng):
        coded = CODE.encode(rng.integers(0, 2, 44)).astype(np.int8)
        with pytest.warns(UserWarning, match="from_bits") as caught:
            streamed(coded, chunks)
        assert len(caught) == 1

    @pytest.mark.parametrize("frames", ["", "--frame-bits 96"])
    @pytest.mark.parametrize(
        ("options", "status", "mentions"),
        [("", 2, 1), ("--input-format s8", 0, 1), ("--values signed", 0, 0)],
    )
    def test_the_command_says_it_once(self, options, status, mentions, frames, tmp_path, capsys):
        CODE.encode(np.arange(96) % 2).tofile(path := tmp_path / "bits.s8")
        flags = f"--code ccsds {options} {frames}".split()
        assert run(["decode", str(path), "-o", str(tmp_path / "out"), *flags]) == status
        assert capsys.readouterr().err.count("--values hard") == mentions

    @pytest.mark.parametrize("soft", [[0] * 40, [1] * 40, [0, 1] * 7 + [-1] + [0, 1] * 12 + [0]])
    def test_weak_symbols_draw_no_warning(self, soft):
        assert Decoder(CODE).decode(np.array(soft, np.int8)).size == 14
        assert streamed(np.array(soft, np.int8), 40).size == 20


class TestConverters:
    def test_hard_bits(self):
        assert lazyfec.from_bits([[0, 1], [True, False]]).tolist() == [[127, -127], [-127, 127]]
        assert lazyfec.from_packed(b"\xa0", count=4, amplitude=1).tolist() == [-1, 1, -1, 1]
        assert lazyfec.from_packed([[0x80], [0x40]], count=2, amplitude=5).tolist() == [
            [-5, 5],
            [5, -5],
        ]

    @pytest.mark.parametrize("width", range(1, 17))
    def test_unsigned_values_fall_evenly_from_a_sure_0_to_a_sure_1(self, width):
        soft = lazyfec.from_unsigned(np.arange(1 << width), width=width).astype(int)
        assert soft[0] == min(127, (1 << width) - 1)
        assert np.array_equal(soft, -soft[::-1])
        assert (np.diff(soft) <= 0).all()
        assert soft.all()

    @pytest.mark.parametrize(("width", "erasure"), [(3, 0), (8, 127), (8, 128), (16, 32768)])
    def test_one_unsigned_value_can_mean_erased(self, width, erasure):
        values = np.arange(1 << width)
        expected = lazyfec.from_unsigned(values, width=width)
        expected[erasure] = 0
        assert np.array_equal(lazyfec.from_unsigned(values, width=width, erasure=erasure), expected)
        with pytest.raises(ValueError, match=f"erasure .* from 0 to {values[-1]}"):
            lazyfec.from_unsigned(values, width=width, erasure=1 << width)

    def test_complex_samples(self):
        samples = np.array([[1 + 2j, 5 + 6j], [3 - 4j, 7j]], np.complex64).T
        assert lazyfec.from_complex(samples).tolist() == [[1, 2, 3, -4], [5, 6, 0, 7]]

    def test_negate_and_clip(self):
        assert lazyfec.negate([-128, 0, 5]).tolist() == [127, 0, -5]
        assert lazyfec.clip([-128, 0, 5, 99], 20).tolist() == [-20, 0, 5, 20]
