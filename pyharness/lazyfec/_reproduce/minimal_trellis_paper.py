"""The figures that the minimal-trellis paper prints for its two codes."""

from collections.abc import Mapping
from dataclasses import dataclass

from lazyfec._codes.code import Code

BLOCK_BITS = 300
BLOCKS = 30_000
VITERBI_BER = 1e-5
M_ALGORITHMS = ("mma", "pma", "fma")

# Given for the first code only.
STATE_PROFILE = (4, 4, 5, 4, 4, 4, 4)
BRANCH_PROFILE = (1, 1, 0, 1, 0, 1, 0)
MINIMAL_COMPLEXITY = 48
CONVENTIONAL_COMPLEXITY = 448
COMPLEXITY_PERCENT = 10.7

# Given for the second code only.
STATES_IN_EVERY_SECTION = 16


@dataclass(frozen=True)
class Operations:
    """The arithmetic of one trellis module. Each multiplication comes with an addition."""

    multiplications: float
    comparisons: float

    @property
    def total(self) -> float:
        return 2 * self.multiplications + self.comparisons


@dataclass(frozen=True)
class Example:
    """A code at its operating point. The mappings are by this library's name for an algorithm."""

    name: str
    preset: str
    ebn0_db: float
    m: Mapping[str, int]
    reached: Mapping[str, tuple[float, ...]]
    operations: Mapping[str, Operations]

    @property
    def code(self) -> Code:
        return Code.named(self.preset)

    def label(self, algorithm: str) -> str:
        if algorithm in self.m:
            return f"{algorithm.upper()}, M = {self.m[algorithm]}"
        return "Viterbi, " + ("minimal" if algorithm == "minimal" else "conventional")


FIRST = Example(
    "C(7,4,4)",
    "muniz-7-4-4",
    ebn0_db=6.0,
    m={"mma": 7, "pma": 10, "fma": 11},
    reached={
        "mma": (12.1, 24.1, 14.9, 15.9, 15.9, 16.0, 16.0),
        "pma": (14.6, 19.8, 13.6, 15.8, 10.0, 15.7, 10.0),
        "fma": (14.8, 21.8, 9.8, 15.5, 11.0, 15.9, 11.0),
    },
    operations={
        "viterbi": Operations(1792, 240),
        "minimal": Operations(192, 64),
        "mma": Operations(155.63, 72.27),
        "pma": Operations(119.94, 131.77),
        "fma": Operations(118.44, 152.06),
    },
)
SECOND = Example(
    "C(3,2,4)",
    "muniz-3-2-4",
    ebn0_db=6.5,
    m={"mma": 6, "pma": 8, "fma": 8},
    reached={"mma": (10.7, 15.8, 15.8), "pma": (11.0, 13.8, 8.0), "fma": (11.0, 13.8, 8.0)},
    operations={
        "viterbi": Operations(192, 48),
        "minimal": Operations(80, 32),
        "mma": Operations(49.2, 35.9),
        "pma": Operations(40.0, 51.1),
        "fma": Operations(40.0, 51.1),
    },
)
EXAMPLES = (FIRST, SECOND)
