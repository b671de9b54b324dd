"""Between the piles and the 3D grid: the ground's motion at each pile, and the piles' forces on the ground."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from liquepile.kernels.jit import piece
from liquepile.kernels.lanes import WIDTH, Singles, load, store, wide


class Weights(NamedTuple):
    """A sparse matrix that acts on each level: every tile of its result sums some tiles of weights."""

    target: NDArray[np.uint32]  # where each tile of the result starts
    first: NDArray[np.uint32]  # of its terms, and then the end of the last
    source: NDArray[np.uint32]  # the one value that each term multiplies
    weights: Singles  # (terms, WIDTH)


class Coupling(NamedTuple):
    """Arrays marked * have a row for each direction, with one level of piles after another."""

    first: int  # of the levels that the piles span
    last: int
    from_nodes: Weights
    from_cells: Weights
    to_nodes: Weights
    velocity: Singles  # * the ground's
    force: Singles  # *
    contraction: Singles  # one row


@piece
def weigh(
    matrix: Weights,
    source: Singles,
    source_step: int,
    target: Singles,
    target_step: int,
    first: int,
    last: int,
) -> None:
    """Apply a matrix to the levels from `first` up to `last`, which lie a step apart in each flat array.

    Four levels at a time share each load of the weights.
    """
    for top in range(first, last, 4):
        levels = (top, min(top + 1, last - 1), min(top + 2, last - 1), min(top + 3, last - 1))
        a, b = np.uint64(levels[0] * source_step), np.uint64(levels[1] * source_step)
        c, d = np.uint64(levels[2] * source_step), np.uint64(levels[3] * source_step)
        for tile in range(len(matrix.target)):
            sum_a = sum_b = sum_c = sum_d = wide(0.0)
            for term in range(matrix.first[tile], matrix.first[tile + 1]):
                weight, at = load(matrix.weights, term * WIDTH), np.uint64(matrix.source[np.uint64(term)])
                sum_a, sum_b = sum_a + weight * source[a + at], sum_b + weight * source[b + at]
                sum_c, sum_d = sum_c + weight * source[c + at], sum_d + weight * source[d + at]
            store(target, levels[0] * target_step + matrix.target[tile], sum_a)
            store(target, levels[1] * target_step + matrix.target[tile], sum_b)
            store(target, levels[2] * target_step + matrix.target[tile], sum_c)
            store(target, levels[3] * target_step + matrix.target[tile], sum_d)
