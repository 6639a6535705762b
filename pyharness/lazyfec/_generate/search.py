"""The constants of the biased search, which follow from the code's rate and free distance.

The search ranks paths of different lengths by their log-likelihood, less a bias for each step. It
reckons as if the channel were just good enough for a sequential decoder: at its cutoff rate.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from lazyfec._codes.code import Code

NAT, BUCKET = 256, 64  # in the units of a metric

# Fano's bias is one bit a step. This much of the way on to capacity keeps errors near Viterbi's.
_CAUTION, _MOST_CAUTION = 0.58, 0.95
# The nearest paths of a weak code are fewer nats apart than this. It runs further above the cutoff
# rate, where the search's errors weigh more, so it gets more caution for each nat that it lacks.
_STRONG, _CAUTION_A_NAT = 35, 0.035
# A wrong path contradicts half of the free distance. A fall of this share of that is suspect.
_SUSPECT_SHARE = 0.7
_MOST_DIP = 120  # buckets, of which the queue has 128
_MOST_NODES_A_STEP = 6  # since a node costs more where most are taken from the queue
_LEAST_K = 6  # below it, the search would take far more RAM than Viterbi, to save little
_NODE_COST = 55  # instructions
_SHARE_OF_VITERBI = 0.6  # that a search may spend


@dataclass(frozen=True)
class Search:
    """What the template of the search needs to know."""

    level: int  # the log-likelihood ratio of a symbol of the mean magnitude, counting unsent ones
    bias: int
    loss: int  # the most that a symbol can cost; all of a step's scores fit 16 bits
    dip: int
    nodes_a_step: int  # in sixteenths
    bush: int  # the most nodes that may be spent on getting 16 steps further

    @classmethod
    def of(cls, code: Code, free_distance: int, viterbi_cost: float) -> Search | None:
        """Give None where Viterbi, at so many instructions a step, is about as cheap."""
        nodes_a_step, rate = _SHARE_OF_VITERBI * viterbi_cost / _NODE_COST, float(code.rate)
        if code.constraint_length < _LEAST_K or nodes_a_step < 1.3 or rate >= 1:
            return None
        mean = -4 * math.log(2 ** (1 - rate) - 1)  # of a symbol's log-likelihood ratio
        points, weights = np.polynomial.hermite_e.hermegauss(64)
        ratios = mean + math.sqrt(2 * mean) * points
        capacity = np.average(math.log(2) - np.logaddexp(0, -ratios), weights=weights)
        magnitude = np.average(np.abs(ratios), weights=weights)
        caution = min(
            _CAUTION + _CAUTION_A_NAT * max(_STRONG - mean * free_distance, 0), _MOST_CAUTION
        )
        return cls(
            level=round(NAT * magnitude / rate / code.outputs),
            bias=round(
                NAT * ((1 - caution) * math.log(2) + caution * capacity / rate) / code.outputs
            ),
            loss=0x7FFF // code.outputs - NAT,
            dip=min(round(_SUSPECT_SHARE * mean * free_distance / 2 * NAT / BUCKET), _MOST_DIP),
            nodes_a_step=round(16 * min(nodes_a_step, _MOST_NODES_A_STEP)),
            bush=min(round(200 * nodes_a_step), 1200),
        )
