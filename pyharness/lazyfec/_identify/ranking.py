"""Ranks the presets against a recording. Parity checks propose variants, and decoding judges."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from lazyfec._identify.evidence import HYPOTHESES_IN_A_WINDOW, Fit, helpful_clip, weigh
from lazyfec._identify.parity import Scores, Screen
from lazyfec._identify.sample import PAIRINGS, Pairing, Sample, scattered
from lazyfec._identify.variants import Family, Spelling, Variant, families

# The most often that noise may be taken for some code.
FALSE_ALARM = 1e-3
_CLIP_FALSE_ALARM = 1e-6
_PROPOSALS = 12
# Below this rate the symbols are so noisy that the checks say little, and all variants are tried.
_LOW_RATE = 0.2
_SURVEYED_WINDOWS = 128
_TIE = 0.9


@dataclass(frozen=True)
class Match:
    """A variant that fits some of the recording."""

    family: Family
    variant: Variant
    evidence: float  # the natural log of a likelihood ratio to noise, over all that fits
    log_chance: float  # natural; a bound on the chance that noise fits any variant so well
    share: float | None = None  # of the symbols, silence aside
    error_rate: float | None = None
    clip: int | None = None
    pairing: Pairing = PAIRINGS[0]

    @property
    def spellings(self) -> list[Spelling]:
        """The variant by each preset of its family, the least altered first."""
        return self.family.spellings(self.variant)


def _proposals(scores: Scores, count: int) -> set[tuple[int, int]]:
    """Pick (window, variant) pairs: the best single windows, and the best variants' best."""
    single = scores.runs[0]
    best = np.argsort(single.max(axis=1))[-_PROPOSALS:]
    pairs = {(int(window), int(single[window].argmax())) for window in best}
    # Noise alone gives the best of n runs about this much.
    surprises = np.array([z.max(axis=0) - math.sqrt(2 * math.log(len(z))) for z in scores.runs])
    for variant in np.argsort(surprises.max(axis=0))[-count:].tolist():
        level = int(surprises[:, variant].argmax())
        first = int(scores.runs[level][:, variant].argmax()) << level
        pairs.add((first + int(single[first : first + (1 << level), variant].argmax()), variant))
    return pairs


def _fits(
    family: Family, scores: Scores, sample: Sample, surveyed: list[int], least: float
) -> dict[tuple[int, Variant], Fit]:
    """Decode the proposals, and if one fits, the surveyed windows too."""
    fits: dict[tuple[int, Variant], Fit] = {}

    def attempt(window: int, variant: Variant) -> bool:
        if (window, variant) not in fits and (
            fit := weigh(variant, sample.windows[window], int(sample.starts[window]), least)
        ):
            fits[window, variant] = fit
        return (window, variant) in fits

    low = family.layouts[0].plain.rate < _LOW_RATE
    for window, index in sorted(_proposals(scores, family.variants if low else _PROPOSALS)):
        attempt(window, scores.variants[index])
    if fits:
        _, last = max(fits, key=lambda pair: fits[pair].evidence)
        for window in surveyed:
            likeliest = scores.variants[int(scores.runs[0][window].argmax())]
            attempt(window, last)
            if likeliest != last and attempt(window, likeliest):
                last = likeliest
    return fits


def _by_parity(family: Family, scores: Scores, hypotheses: int) -> list[Match]:
    """Judge a code that no stream decoder takes, by its checks alone."""
    best = np.max([z.max(axis=0) for z in scores.runs], axis=0)
    evidence = max(float(best.max()), 0) ** 2 / 2
    log_chance = math.log(hypotheses) - evidence
    match = Match(family, scores.variants[int(best.argmax())], evidence, log_chance)
    return [match] if log_chance <= math.log(FALSE_ALARM) else []


def _pairings(family: Family) -> list[Pairing]:
    """List what QPSK may have done that `--sync` undoes, and the family's variants do not cover."""
    if not family.has_sync:
        return PAIRINGS[:1]
    if family.layouts[0].plain.puncture is not None:
        return PAIRINGS
    # I and Q are the outputs, but offset QPSK can swap the neighbours from two steps.
    return [pairing for pairing in PAIRINGS if not pairing.alternating]


def _search(sample: Sample, candidates: list[Family]) -> list[Match]:
    count = len(sample.windows)
    screen = Screen(sample)
    surveyed = sorted(np.argsort(scattered(np.arange(count)))[:_SURVEYED_WINDOWS].tolist())
    # Each of the two kinds of test may use half of the false alarms.
    variants = sum(f.variants * len(_pairings(f)) for f in families())
    penalty = math.log(2 * variants * count * HYPOTHESES_IN_A_WINDOW)
    runs = 2 * count + count.bit_length()
    long_variants = sum(f.variants for f in families() if not f.has_trellis)

    matches: list[Match] = []
    # A window goes to the variant that explains it best, and not to relatives that explain a part.
    winners: dict[int, tuple[Family, Variant, Fit]] = {}
    for family in candidates:
        scores = screen.scores(family)
        if not family.has_trellis:
            matches += _by_parity(family, scores, 2 * long_variants * runs)
            continue
        fits = _fits(family, scores, sample, surveyed, penalty - math.log(FALSE_ALARM))
        for (window, variant), fit in fits.items():
            if window not in winners or fit.evidence > winners[window][2].evidence:
                winners[window] = family, variant, fit

    won: dict[tuple[Family, Variant], dict[int, Fit]] = defaultdict(dict)
    for window, (family, variant, fit) in winners.items():
        won[family, variant][window] = fit
    heard = np.count_nonzero(sample.windows[surveyed])
    for (family, variant), by_window in won.items():
        found = list(by_window.values())
        agreements = np.concatenate([fit.agreements for fit in found])
        fitted = sum(np.count_nonzero(by_window[w].agreements) for w in surveyed if w in by_window)
        relatives = [fit for kin, _, fit in winners.values() if kin is family]
        matches.append(
            Match(
                family,
                variant,
                evidence=sum(fit.evidence for fit in found),
                log_chance=penalty - max(fit.evidence for fit in found),
                share=float(fitted / heard),
                error_rate=float(np.count_nonzero(agreements < 0) / np.count_nonzero(agreements)),
                clip=helpful_clip(relatives, -math.log(_CLIP_FALSE_ALARM)),
            )
        )
    return sorted(matches, key=lambda match: -match.evidence)


def ranked_matches(sample: Sample) -> list[Match]:
    """List the variants that fit, the one with the most evidence first."""
    if not len(sample.windows):
        return []
    if matches := _search(sample, families()):
        return matches
    for pairing in PAIRINGS[1:]:
        found = _search(pairing.undone(sample), [f for f in families() if pairing in _pairings(f)])
        matches += [replace(match, pairing=pairing) for match in found]
    # Several pairings can be one stream. They then tie, and the least altered preset is likeliest.
    most = max((match.evidence for match in matches), default=0)
    ties = [match for match in matches if match.evidence >= _TIE * most]
    best = min(ties, key=lambda match: match.spellings[0].alterations, default=None)
    return [match for match in matches if best and match.pairing == best.pairing]
