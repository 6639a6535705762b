"""A slow, readable encoder and Viterbi decoder that share nothing with the library.

A register holds K bits, the newest highest. Its low K-1 bits are the state that a step leaves,
and its high K-1 bits the state that it enters. Leading array axes are batches.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

UNREACHABLE = 1 << 40


@dataclass(frozen=True)
class Spec:
    """A code, spelt as for `Code.from_taps`."""

    taps: tuple
    invert: tuple = ()
    feedback: str | None = None
    puncture: str | None = None

    @property
    def memory(self):
        return len(self.taps[0]) - 1

    @property
    def states(self):
        return 1 << self.memory

    @property
    def outputs(self):
        return len(self.taps)

    @property
    def inverted(self):
        return self.invert or (False,) * self.outputs

    @property
    def rate(self):
        pattern = self.puncture or "1"
        return len(pattern) / (self.outputs * pattern.count("1"))

    def tail(self, termination):
        return self.memory if termination == "zero" else 0

    def sent(self, steps):
        """Which of the coded symbols of `steps` steps survive puncturing."""
        pattern = np.array([digit == "1" for digit in self.puncture or "1"])
        symbols = steps * self.outputs
        return np.tile(pattern, symbols // len(pattern) + 1)[:symbols]


def parity(values):
    return (np.bitwise_count(values) & 1).astype(np.uint8)


def coded_bits(spec, registers):
    """The outputs for each register, along a new last axis."""
    columns = [parity(registers & int(taps, 2)) for taps in spec.taps]
    return np.stack(columns, axis=-1) ^ np.array(spec.inverted, np.uint8)


def data_bits(spec, registers):
    """The input bit that produced each register."""
    return parity(registers & (int(spec.feedback, 2) if spec.feedback else spec.states))


def state_bits(spec, state):
    """A state's bits, oldest first."""
    return (state >> np.arange(spec.memory) & 1).astype(np.uint8)


def registers_of(spec, shifted_in):
    """Each step's register, given the start state's bits and then the bits shifted in."""
    steps = shifted_in.shape[-1] - spec.memory
    wide = shifted_in.astype(np.uint16)
    return sum(wide[..., place : place + steps] << place for place in range(spec.memory + 1))


def transmit(spec, registers):
    """The serial, punctured stream for a sequence of registers."""
    serial = coded_bits(spec, registers).reshape(*registers.shape[:-1], -1)
    return serial[..., spec.sent(registers.shape[-1])] if spec.puncture else serial


def encode(spec, bits, termination="zero", start_state=0, end_state=0):
    bits = np.asarray(bits, np.uint8)
    memory, count = spec.memory, bits.shape[-1]
    shifted_in = np.zeros((*bits.shape[:-1], memory + count + spec.tail(termination)), np.uint8)
    biting = termination == "tail-biting"
    shifted_in[..., :memory] = bits[..., -memory:] if biting else state_bits(spec, start_state)
    shifted_in[..., memory : memory + count] = bits
    if spec.feedback:
        fed_back = state_bits(spec, int(spec.feedback, 2))
        for step in range(count):
            shifted_in[..., step + memory] ^= shifted_in[..., step : step + memory] @ fed_back & 1
    if termination == "zero":
        shifted_in[..., -memory:] = state_bits(spec, end_state)
    return transmit(spec, registers_of(spec, shifted_in))


def contradicted(soft, coded):
    return np.where(coded, soft > 0, soft < 0)


def metric(soft, coded):
    """The summed magnitudes of the symbols whose sign `coded` contradicts."""
    return (np.abs(soft.astype(np.int64)) * contradicted(soft, coded)).sum(axis=-1)


def frame_ends(termination, start_state, end_state):
    """The states in which a frame starts and ends, each a number or "unknown"."""
    if end_state is None:
        end_state = 0 if termination == "zero" else "unknown"
    return 0 if start_state is None else start_state, end_state


def _branch_costs(spec, soft, steps):
    """The cost of each output word, as [step, frame, word], and each register's word."""
    sent = spec.sent(steps)
    full = np.zeros((len(soft), len(sent)), np.int8)
    full[:, sent] = soft
    by_step = full.reshape(len(soft), steps, 1, spec.outputs).swapaxes(0, 1)
    all_outputs = coded_bits(spec, np.arange(2 * spec.states))
    words, word_of = np.unique(all_outputs, axis=0, return_inverse=True)
    return metric(by_step, words), word_of.ravel()


def _extend(metrics, costs):
    """One step. Registers 2s and 2s+1 enter state s, and a tie goes to the even one."""
    candidates = np.concatenate([metrics, metrics], axis=-1) + costs
    even, odd = candidates[..., 0::2], candidates[..., 1::2]
    return np.minimum(even, odd), odd < even


def viterbi(spec, soft, bits, termination="zero", start_state=None, end_state=None):
    """The data bits and the metric of the best path of a zero-terminated or truncated frame."""
    frames = soft.reshape(int(np.prod(soft.shape[:-1])), soft.shape[-1])
    steps = bits + spec.tail(termination)
    start, end = frame_ends(termination, start_state, end_state)
    costs, word_of = _branch_costs(spec, frames, steps)

    metrics = np.full((len(frames), spec.states), UNREACHABLE)
    metrics[:, slice(None) if start == "unknown" else start] = 0
    oldest_bit = np.empty((steps, *metrics.shape), bool)
    for step in range(steps):
        metrics, oldest_bit[step] = _extend(metrics, costs[step][:, word_of])

    rows = np.arange(len(frames))
    state = metrics.argmin(axis=-1) if end == "unknown" else np.full(len(frames), end)
    best = metrics[rows, state]
    registers = np.empty((len(frames), steps), np.int64)
    for step in reversed(range(steps)):
        registers[:, step] = 2 * state + oldest_bit[step, rows, state]
        state = registers[:, step] % spec.states
    data = data_bits(spec, registers[:, :bits])
    return data.reshape(*soft.shape[:-1], bits), best.reshape(soft.shape[:-1])


def tail_biting_metric(spec, frames, bits):
    """Each frame's least metric over the paths that end where they start: one run per state."""
    costs, word_of = _branch_costs(spec, frames, bits)
    metrics = np.where(np.eye(spec.states, dtype=bool), 0, UNREACHABLE)[:, None, :]
    for step in range(bits):
        metrics, _ = _extend(metrics, costs[step][:, word_of])
    return np.diagonal(metrics, axis1=0, axis2=2).min(axis=-1)
