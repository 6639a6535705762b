"""The hard errors that are likeliest to mislead a decoder: parts of a code's lightest paths."""

from functools import cache

import numpy as np

from support import model

LONGEST = 100  # steps
FAR = 1 << 20


@cache
def light_paths(spec, phase, start):
    """The lightest paths that keep off state 0, for each length: as (symbols that are 1, closes).

    They leave state 0, or any other if `start` is "unknown", at step `phase` of the pattern.
    Symbols are numbered before puncturing, from the path's first.
    """
    registers = np.arange(2 * spec.states)
    labels = model.coded_bits(spec, registers) ^ np.array(spec.inverted, np.uint8)
    sent = spec.sent(phase + LONGEST).reshape(-1, spec.outputs)[phase:]
    weights = np.where((np.arange(spec.states) == 0) == (start == 0), 0, FAR)
    choices, paths = [], []
    for step in range(LONGEST):
        through = np.tile(weights, 2) + labels @ sent[step].astype(int)
        through[0] = FAR
        choices.append(through.reshape(-1, 2).argmin(axis=1))
        weights = through.reshape(-1, 2).min(axis=1)
        for end in (0, 1 + weights[1:].argmin()):
            if weights[end] < FAR:
                state, path = end, []
                for choice in reversed(choices):
                    path.append(2 * state + choice[state])
                    state = path[-1] % spec.states
                paths.append((np.flatnonzero(labels[path[::-1]] & sent[: step + 1]), end == 0))
        weights[0] = FAR
    return paths


def period(spec):
    return len(spec.puncture or "1") // np.gcd(len(spec.puncture or "1"), spec.outputs)


def correctable(spec):
    """The most errors that are fewer than half the free distance."""
    paths = (path for phase in range(period(spec)) for path in light_paths(spec, phase, 0))
    return (min(len(ones) for ones, closes in paths if closes) - 1) // 2


def misleading_errors(rng, spec, steps, frames):
    """For each frame, a mask of `correctable` errors that all favour one light path."""
    errors, most = np.zeros((frames, steps * spec.outputs), bool), correctable(spec)
    for frame in errors:
        first = rng.choice([0, rng.integers(steps), max(steps - rng.integers(1, 40), 0)])
        start = "unknown" if first == 0 and rng.integers(2) else 0
        paths = light_paths(spec, first % period(spec), start)
        ones = paths[int(len(paths) * rng.random() ** 2)][0] + first * spec.outputs
        ones %= len(frame)  # round a ring
        order = [ones, ones[::-1], rng.permutation(ones), np.roll(ones, -rng.integers(20))]
        frame[order[rng.integers(len(order))][:most]] = True
    return errors[:, spec.sent(steps)]
