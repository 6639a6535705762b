"""Rate k/n codes by polynomial arithmetic and brute force, independent of the library."""

from functools import reduce
from itertools import combinations

import numpy as np


def _times(a, b):
    return reduce(int.__xor__, (a << d for d in range(b.bit_length()) if b >> d & 1), 0)


def common_factor(a, b):
    """Euclid's algorithm for polynomials over GF(2)."""
    while b:
        while a.bit_length() >= b.bit_length():
            a ^= b << (a.bit_length() - b.bit_length())
        a, b = b, a
    return a


def _determinant(rows):
    if not rows:
        return 1
    total = 0
    for column, entry in enumerate(rows[0]):
        if entry:
            rest = [row[:column] + row[column + 1 :] for row in rows[1:]]
            total ^= _times(entry, _determinant(rest))
    return total


def minors_factor(matrix):
    """The gcd of the k by k minors: 0 if rank-deficient, and a power of D unless catastrophic."""
    factor = 0
    for columns in combinations(range(len(matrix[0])), len(matrix)):
        factor = common_factor(factor, _determinant([[row[c] for c in columns] for row in matrix]))
        if factor == 1:
            break
    return factor


def degrees_of(matrix):
    return [max(row).bit_length() - 1 for row in matrix]


def random_matrix(rng, k, n, degrees):
    """A full-rank, non-catastrophic matrix whose rows have those degrees."""
    assert len(degrees) == k
    for _ in range(100_000):
        matrix = [rng.integers(0, 2 << int(degree), n).tolist() for degree in degrees]
        if degrees_of(matrix) == list(degrees):
            factor = minors_factor(matrix)
            if factor and factor & (factor - 1) == 0:
                return matrix
    raise ValueError(f"found no valid {k} by {n} matrix of degrees {degrees}")


def encode(matrix, bits, termination="zero"):
    """Encode along the last axis, from state 0."""
    bits = np.asarray(bits, np.uint8)
    batch, k, n = bits.shape[:-1], len(matrix), len(matrix[0])
    steps, tail = bits.shape[-1] // k, max(degrees_of(matrix))
    data = bits.reshape(*batch, steps, k)
    coded = np.zeros((*batch, steps + tail, n), np.uint8)
    for i, row in enumerate(matrix):
        for delay in range(tail + 1):
            taps = np.array([entry >> delay & 1 for entry in row], np.uint8)
            coded[..., delay : delay + steps, :] ^= data[..., i, None] & taps
    sent = steps + tail if termination == "zero" else steps
    return coded[..., :sent, :].reshape(*batch, sent * n)


def cost(coded, soft):
    """The magnitudes of the symbols that the coded bits contradict, as the report's metric."""
    return np.maximum((2 * np.asarray(coded, np.int64) - 1) * soft, 0).sum(axis=-1)


def all_words(bits):
    return (np.arange(1 << bits)[:, None] >> np.arange(bits) & 1).astype(np.uint8)


def best_cost(matrix, soft, bits, termination="zero"):
    """The least cost of any `bits` data bits; leading axes of `soft` are a batch."""
    words = encode(matrix, all_words(bits), termination).astype(np.float64)
    soft = np.asarray(soft, np.int64)
    return (soft @ words.T).min(axis=-1).astype(np.int64) + np.maximum(-soft, 0).sum(axis=-1)
