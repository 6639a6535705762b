"""Convolutional codes, and the encoding of frames."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lazyfec._base.arguments import Bits, array, bit_array, brief, choice, integer_in, listed
from lazyfec._base.native import BYTES, check, failure, ffi, lib, text
from lazyfec._codes import spelling
from lazyfec._codes.matrix import (
    Matrix,
    as_taps,
    check_limits,
    check_stands_for,
    degrees,
    held_as_taps,
    of_taps,
    rows_of,
)
from lazyfec._codes.options import Frame, State, pattern, termination_field
from lazyfec._codes.puncturing import Puncture, serial_pattern
from lazyfec._codes.spectrum import DEFAULT_TERMS, Spectrum, free_distance, spectrum
from lazyfec._codes.trellis import Trellis, trellis


@cache
def _preset_indices() -> dict[str, int]:
    indices: dict[str, int] = {}
    while name := lib.lfec_preset_name(len(indices)):
        indices[text(name)] = len(indices)
    return indices


def presets() -> dict[str, str]:
    """Map each name that `Code.named` takes to a line that describes it."""
    return {name: text(lib.lfec_preset_description(i)) for name, i in _preset_indices().items()}


@dataclass(frozen=True, init=False, repr=False)
class Code:
    """A convolutional code of rate k/n, perhaps punctured. It is immutable, and can be shared.

    Make one with `named` or one of the `from_` methods. Spellings of one code compare equal.

    Attributes:
        taps: A string for each output in transmission order, the newest input bit leftmost.
            It is empty for a code that is held as a matrix: one of several inputs, of K=2 or
            of more than 8 outputs.
        matrix: A row for each input and a column for each output; bit d of an entry is D^d.
            For a recursive code, these are the numerators.
        invert: For each output, whether it is inverted.
        feedback: The denominator of a recursive code, spelt like the taps.
        puncture: Which symbols of the serial coded stream are sent, 1 = sent.
    """

    taps: tuple[str, ...]
    matrix: Matrix
    invert: tuple[bool, ...]
    feedback: str | None
    puncture: str | None
    _native: Any = field(compare=False)
    _borrowed: tuple[Any, ...] = field(compare=False)  # by _native

    def __init__(self, *_: object, **__: object) -> None:
        raise TypeError("make a Code with Code.named('ccsds'), Code.from_taps or another from_")

    @classmethod
    def named(cls, name: str) -> Code:
        """Look up one of `lazyfec.presets()`."""
        preset = lib.lfec_preset_code(choice("code", name, _preset_indices()))
        sent, outputs = preset.puncture, preset.outputs
        digits = [str(sent.bits[i // 8] >> (7 - i % 8) & 1) for i in range(sent.length)]
        puncture = "".join(digits) or None
        invert = [bool(preset.invert >> output & 1) for output in range(outputs)]
        if preset.inputs:
            rows = [preset.matrix[i * outputs : (i + 1) * outputs] for i in range(preset.inputs)]
            return cls.from_matrix(map(list, rows), invert=invert, puncture=puncture)
        spell = partial(spelling.taps_of_octal, preset.constraint_length)
        return cls.from_taps(
            map(spell, preset.taps[0:outputs]),
            invert=invert,
            feedback=spell(preset.feedback) if preset.feedback else None,
            puncture=puncture,
        )

    @classmethod
    def from_taps(
        cls,
        taps: Iterable[str],
        *,
        invert: Iterable[bool] | None = None,
        puncture: Puncture = None,
        feedback: str | None = None,
    ) -> Code:
        """Make a code from strings such as "1111001", the newest input bit leftmost."""
        taps = spelling.checked_taps(taps)
        feedback = spelling.checked_feedback(feedback, len(taps[0]))
        if not held_as_taps(len(taps[0]), len(taps)):
            check_stands_for(taps, feedback)
            return cls.from_matrix(of_taps(taps), invert=invert, puncture=puncture)
        return cls._make(taps, of_taps(taps), invert, puncture, feedback)

    @classmethod
    def from_matrix(
        cls,
        rows: Iterable[Iterable[int]],
        *,
        invert: Iterable[bool] | None = None,
        puncture: Puncture = None,
    ) -> Code:
        """Make a code from k rows of n numbers, in which bit d stands for D^d.

        Data bit i goes to row i mod k. One row that taps can spell gives the code of those taps,
        but for degree 15, which has a trellis only as a matrix.
        """
        matrix = rows_of("the matrix", rows)
        if taps := as_taps(matrix):
            return cls.from_taps(taps, invert=invert, puncture=puncture)
        check_limits(matrix)
        return cls._make((), matrix, invert, puncture, None)

    @classmethod
    def _make(
        cls,
        taps: tuple[str, ...],
        matrix: Matrix,
        invert: Iterable[bool] | None,
        puncture: Puncture,
        feedback: str | None,
    ) -> Code:
        invert = spelling.checked_invert(invert, len(matrix[0]))
        puncture = serial_pattern(puncture, len(invert))
        sent = None if puncture is None else pattern(puncture)
        if puncture is None or "0" not in puncture:
            puncture = sent = None

        native, entries = ffi.new("lfec_code *"), None
        native.outputs = len(invert)
        native.invert = sum(flag << output for output, flag in enumerate(invert))
        if sent is not None:
            native.puncture = sent.field
        if taps:
            native.constraint_length = len(taps[0])
            native.taps = [int(string, 2) for string in taps]
            native.feedback = int(feedback or "0", 2)
        else:
            entries = ffi.new("uint16_t[]", [entry for row in matrix for entry in row])
            native.inputs, native.matrix = len(matrix), entries

        code = object.__new__(cls)
        vars(code).update(taps=taps, matrix=matrix, invert=invert, feedback=feedback)
        vars(code).update(puncture=puncture, _native=native, _borrowed=(sent, entries))
        given = f"the taps {', '.join(taps)}" if taps else f"the matrix {code._spelt()}"
        check(lib.lfec_code_check(native), given)
        return code

    @classmethod
    def from_octal(
        cls,
        constraint_length: int,
        polynomials: Iterable[int],
        *,
        invert: Iterable[bool] | None = None,
        puncture: Puncture = None,
        feedback: int | None = None,
    ) -> Code:
        """Make a code from numbers such as 0o171, whose highest bit taps the newest input."""
        spell = partial(spelling.taps_of_octal, spelling.constraint_length_of(constraint_length))
        return cls.from_taps(
            map(spell, listed("polynomials", polynomials, "[0o171, 0o133]")),
            invert=invert,
            puncture=puncture,
            feedback=None if feedback is None else spell(feedback),
        )

    @classmethod
    def from_poly2trellis(
        cls,
        constraint_length: int | Iterable[int],
        polynomials: Iterable[int] | Iterable[Iterable[int]],
        feedback: int | Iterable[int] | None = None,
        *,
        invert: Iterable[bool] | None = None,
        puncture: Puncture = None,
    ) -> Code:
        """Make a code from the arguments of MATLAB's poly2trellis, where 171 means octal 171.

        For rate k/n, give k constraint lengths and k rows of polynomials.
        """
        if spelling.has_rows(constraint_length, polynomials):
            if feedback is not None:
                raise ValueError("feedback is for rate 1/n: a code of k rows must be feed-forward")
            rows = spelling.matrix_of_matlab(constraint_length, polynomials)
            return cls.from_matrix(rows, invert=invert, puncture=puncture)
        length = spelling.constraint_length_of(spelling.only_row(constraint_length, 1))
        spell = partial(spelling.taps_of_matlab, length)
        return cls.from_taps(
            map(spell, listed("polynomials", spelling.only_row(polynomials, 2), "[171, 133]")),
            invert=invert,
            puncture=puncture,
            feedback=None if feedback is None else spell(spelling.only_row(feedback, 1)),
        )

    @classmethod
    def from_libfec(
        cls, constraint_length: int, polynomials: Iterable[int], *, puncture: Puncture = None
    ) -> Code:
        """Make a code from numbers whose lowest bit taps the newest input; negative inverts."""
        length = spelling.constraint_length_of(constraint_length)
        numbers = listed("polynomials", polynomials, "[0x4F, -0x6D]")
        taps = [spelling.taps_of_libfec(length, number) for number in numbers]
        return cls.from_taps(taps, invert=[number < 0 for number in numbers], puncture=puncture)

    def with_puncture(self, puncture: Puncture) -> Code:
        """Return this code with another pattern, or with none."""
        return self._make(self.taps, self.matrix, self.invert, puncture, self.feedback)

    @property
    def constraint_length(self) -> int:
        """K, the steps whose input an output can depend on. A zero tail has K-1 steps."""
        return len(self.taps[0]) if self.taps else max(degrees(self.matrix)) + 1

    @property
    def inputs(self) -> int:
        """The data bits of one step: k."""
        return len(self.matrix)

    @property
    def outputs(self) -> int:
        """The symbols of one step, before puncturing: n."""
        return len(self.invert)

    @property
    def memory(self) -> int:
        """The overall constraint length: the bits that the encoder holds, K-1 at rate 1/n."""
        return len(self.taps[0]) - 1 if self.taps else sum(degrees(self.matrix))

    @property
    def states(self) -> int:
        """The number of encoder states."""
        return 1 << self.memory

    @property
    def rate(self) -> Fraction:
        """Data bits per symbol sent, without the tail."""
        puncture = self.puncture or "1"
        return Fraction(self.inputs * len(puncture), self.outputs * puncture.count("1"))

    @cached_property
    def trellis(self) -> Trellis:
        """The minimal trellis: its profiles, its complexity, and its export to C."""
        return trellis(self)

    @cached_property
    def free_distance(self) -> int:
        """The fewest symbols sent in which two coded streams can differ."""
        return free_distance(self)

    def spectrum(self, terms: int = DEFAULT_TERMS) -> Spectrum:
        """Count the error events of the `terms` least weights that events have; at most 32."""
        return spectrum(self, terms)

    def frame_symbols(
        self, bits: int, *, termination: str = "zero", puncture: Puncture = None
    ) -> int:
        """Count the symbols sent for a frame of `bits` data bits, tail included."""
        puncture = serial_pattern(puncture, self.outputs)
        frame = Frame(self.states, termination_field(termination), puncture=puncture)
        return self._symbols(frame, bits, termination)

    def _symbols(self, frame: Frame, bits: int, termination: str) -> int:
        bits = _frame_length(bits)
        symbols = ffi.new("size_t *")
        status = lib.lfec_frame_symbols(self._native, frame.native, bits, symbols)
        if status:
            given = f"a frame of {bits} bits with termination={termination!r}"
            raise failure(status, given + whole_steps_hint(self.inputs, bits))
        return int(symbols[0])

    def encode(
        self,
        bits: ArrayLike,
        *,
        termination: str = "zero",
        puncture: Puncture = None,
        start_state: State = None,
        end_state: State = None,
    ) -> Bits:
        """Encode the frame along the last axis; leading axes are a batch.

        Args:
            bits: The data, as 0s and 1s: a multiple of k of them.
            termination: "zero" adds the tail; "truncated" and "tail-biting" add nothing.
            puncture: A pattern in place of the code's; "1" sends everything.
            start_state: The state to start in, if not 0.
            end_state: The state that the tail leads to, if not 0.

        Returns:
            One bit for each symbol sent. `lazyfec.from_bits` turns them into soft symbols.
        """
        data = array("bits", bits)
        _frame_length(data.shape[-1])  # before the values are read
        data = bit_array(data)
        puncture = serial_pattern(puncture, self.outputs)
        frame = Frame(self.states, termination_field(termination), puncture, start_state, end_state)
        *batch, length = data.shape
        coded = np.empty((*batch, self._symbols(frame, length, termination)), np.uint8)
        status = lib.lfec_encode_batch(
            self._native,
            frame.native,
            lib.LFEC_UNPACKED,
            ffi.from_buffer(BYTES, data),
            length,
            math.prod(batch),
            ffi.from_buffer(BYTES, coded),
            coded.size,
            ffi.NULL,
        )
        if status:
            raise failure(status, f"bits of shape {data.shape}")
        return coded

    def _spelt(self) -> list[Any]:
        """Give the first argument of `from_taps` or `from_matrix`."""
        return list(self.taps) or [list(row) for row in self.matrix]

    def _options(self) -> dict[str, Any]:
        """List the other arguments that are not defaults."""
        invert = list(self.invert) if any(self.invert) else None
        options = {"invert": invert, "puncture": self.puncture, "feedback": self.feedback}
        return {name: value for name, value in options.items() if value is not None}

    def __repr__(self) -> str:
        options = "".join(f", {name}={value!r}" for name, value in self._options().items())
        return f"Code.{'from_taps' if self.taps else 'from_matrix'}({self._spelt()}{options})"

    def __reduce__(self) -> tuple[Any, ...]:
        # A pickle is a call of the public API, so that later versions can read it.
        make = type(self).from_taps if self.taps else type(self).from_matrix
        return partial(make, **self._options()), (self.taps or self.matrix,)


# Pickles name the class by its public path.
Code.__module__ = "lazyfec"


def _frame_length(bits: int) -> int:
    return integer_in("a frame's number of bits", bits, 0, lib.LFEC_MAX_FRAME_BITS)


def whole_steps_hint(inputs: int, bits: int) -> str:
    """Name the nearest lengths that are multiples of k, unless `bits` is one."""
    below = bits - bits % inputs
    if below == bits:
        return ""
    fitting = " or ".join(str(length) for length in (below, below + inputs) if length)
    return f" (k is {inputs}, so {fitting} bits would fit)"


def native_code(code: Code) -> Any:
    """Check a `code` argument, and return its lfec_code, which lives as long as it does."""
    if not isinstance(code, Code):
        raise TypeError(f"code must be a Code such as Code.named('ccsds'), not {brief(code)}")
    return code._native
