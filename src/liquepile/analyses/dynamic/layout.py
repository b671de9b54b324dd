"""Which piles a dynamic model solves, and the symmetry that lets it leave the others out."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from liquepile.analyses.ground.depths import Floats
from liquepile.case import Case
from liquepile.kernels.lanes import WIDTH, Singles, padded, whole_tiles
from liquepile.motions.record import Record

TOLERANCE = 1e-3  # m between a pile and the image of its twin


class Layout(NamedTuple):
    """The beams that are solved."""

    positions: Floats  # (stride, 2), from the point that the cap turns about
    images: Floats  # how many real piles each stands for; 0 for a spare
    twin: (
        NDArray[np.intp] | None
    )  # the beam that each real pile moves like, if beams have places of their own
    twists: bool

    @property
    def stride(self) -> int:
        """Beams, with the spares."""
        return len(self.images)

    def flat(self, per_row: Floats) -> Singles:
        """Repeat each row for every beam, with spare rows for the kernels to overrun."""
        return padded(np.repeat(per_row, self.stride), whole_tiles((len(per_row) + 2) * self.stride) + WIDTH)

    def tile(self, per_beam: Floats) -> Floats:
        """One row of beams along the last axis, repeated to fill a tile."""
        return np.tile(per_beam, max(WIDTH // self.stride, 1))


def pivot(case: Case) -> Floats:
    """The point that the cap turns about, under the tank. The bowl law puts it amid the piles."""
    return np.zeros(2) if case.site.is_mobile else case.plan.positions.mean(axis=0)


def nearest(points: Floats, others: Floats) -> tuple[NDArray[np.intp], bool]:
    """The nearest of `others` to each point, and whether they all coincide."""
    distance = np.abs((points @ (1, 1j))[:, None] - others @ (1, 1j))
    return distance.argmin(axis=1), bool(distance.min(axis=1).max() <= 2 * TOLERANCE)


def placed(positions: Floats, twin: NDArray[np.intp], twists: bool) -> Layout:
    """Beams at their own places, in whole tiles. The spares repeat the last."""
    spare = whole_tiles(len(positions)) - len(positions)
    images = np.bincount(twin, minlength=len(positions) + spare).astype(float)
    return Layout(np.pad(positions, ((0, spare), (0, 0)), "edge"), images, twin, twists)


def is_eccentric(case: Case, record: Record) -> bool:
    """Whether the shaking has an arm about the piles' centre, and so twists them even in uniform ground."""
    offset = np.abs(case.plan.positions.mean(axis=0) - pivot(case))
    return bool(offset[1] > TOLERANCE or (record.across is not None and offset[0] > TOLERANCE))


def winkler_layout(case: Case, record: Record) -> Layout:
    """Piles in uniform ground differ only in their axial force, until the cap twists."""
    count = case.plan.count
    if is_eccentric(case, record):
        return placed(case.plan.positions, np.arange(count), twists=True)
    images = np.array([1.0, count - 1.0] if case.site.is_mobile else [count], dtype=float)
    return Layout(np.zeros((len(images), 2)), images, None, False)


def shaking_for(layout: Layout, record: Record) -> Record:
    """A cap that twists moves its piles both ways, even if the ground shakes in one."""
    if record.across is None and layout.twists:
        return replace(record, across=Record(np.zeros_like(record.acceleration), record.dt))
    return record
