"""Undrained cyclic simple shear of a table of materials, under either law."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from liquepile.analyses.ground.depths import Floats
from liquepile.kernels import soil
from liquepile.kernels.element_test import FAILURE_STRAIN, TRACED, Loading, count_cycles, follow_strain
from liquepile.kernels.lanes import WIDTH, Singles, padded, whole_tiles, zeros

CYCLES = 20.0  # at which the cyclic strength is quoted
_FLOOR = 1e-4  # of the stress: none to speak of, so that a site's floor does not alter its strength


def tiled(table: Floats) -> Singles:
    """Rearrange (points, FIELDS) as the kernels want it. Spare lanes repeat the last point."""
    filled = table[np.minimum(np.arange(whole_tiles(len(table))), len(table) - 1)]
    materials = zeros(len(filled) // WIDTH, soil.FIELDS, WIDTH)
    materials[:] = filled.reshape(-1, WIDTH, soil.FIELDS).transpose(0, 2, 1)
    return materials


class Specimens(NamedTuple):
    """Points of soil at rest."""

    table: Floats  # (points, FIELDS)
    mobile: bool

    def _at_rest(self) -> soil.Soil:
        materials = tiled(self.table)
        materials[:, soil.LEAST_SCALE] = _FLOOR**0.5
        return soil.at_rest(materials, mobile=self.mobile)

    def _cycle(
        self,
        stress: Floats,
        first_strain: Floats,
        by_strain: ArrayLike,
        limits: tuple[float, float],
        steps: int,
    ) -> tuple[Floats, Singles]:
        count, size = len(self.table), whole_tiles(len(self.table))
        amplitude, first, ending = (
            padded(np.broadcast_to(values, count), size) for values in (stress, first_strain, by_strain)
        )
        cycles, trace = zeros(size), zeros(size // WIDTH, steps, len(TRACED), WIDTH)
        count_cycles(self._at_rest(), Loading(amplitude, first, ending, *limits), cycles, trace)
        return cycles[:count].astype(float), trace

    def cycles(
        self, stress: Floats, first_strain: Floats, most: float, by_strain: ArrayLike = True
    ) -> Floats:
        """Cycles of `stress` to 7.5 % double amplitude or, where not `by_strain`, to first liquefaction."""
        return self._cycle(stress, first_strain, by_strain, (FAILURE_STRAIN, float(most)), 0)[0]

    def histories(
        self, stress: Floats, first_strain: Floats, most: float, until: float
    ) -> list[dict[str, Floats]]:
        """Each point's test, up to `most` cycles or the double amplitude `until`."""
        trace = self._cycle(stress, first_strain, True, (until, float(most)), int(500 * most) + 20_000)[1]
        tests = []
        for point in range(len(self.table)):
            columns = trace[point // WIDTH, :, :, point % WIDTH].astype(float)
            moving = (np.diff(columns[:, 1], prepend=0) != 0) & (columns[:, 3] > 0)
            tests.append(dict(zip(TRACED, columns[moving].T, strict=True)))
        return tests

    def strained(self, strains: Floats) -> tuple[Floats, Floats]:
        """The stress and the scale along given strains. All are (steps, points)."""
        count = len(self.table)
        path, stress, scale = (zeros(len(strains), whole_tiles(count)) for _ in range(3))
        path[:, :count] = strains
        follow_strain(self._at_rest(), path, stress, scale)
        return stress[:, :count].astype(float), scale[:, :count].astype(float)
