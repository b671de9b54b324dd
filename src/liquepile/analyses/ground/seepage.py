"""The water in a column or a solid: how its cells are joined, and how they drain after the shaking."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from liquepile.analyses.ground.depths import Flags, Floats
from liquepile.kernels import soil as rows
from liquepile.kernels.soil import Soil
from liquepile.kernels.water import Water, consolidate
from liquepile.motions.units import GRAVITY

SHARING_LENGTH = 1.0  # m: compaction is shared over about this distance up and down
_ALIKE = 0.2  # sands whose log strengths differ by much more share nothing
_TIMES = np.geomspace(0.02, 3e8, 400)  # s after the shaking, up to ten years
_LAST_STRAIN = 0.08  # of shear, beyond which Ishihara and Yoshimine found no more settlement
_DRAINED = 0.9  # share of the settlement


class Direction(NamedTuple):
    """One direction of a grid of cells."""

    stride: int
    size: Floats  # of each cell
    joined: Floats | float = 1.0  # 0 for a cell that has no next one


def _row(soil: Soil, field: int) -> Floats:
    return soil.materials[soil.kind, field].ravel().astype(float)


def build_water(soil: Soil, volume: Floats, directions: Sequence[Direction]) -> Water:
    """At rest. The first direction is down. Cells of no `volume` are walls."""
    permeability = _row(soil, rows.PERMEABILITY)
    wet, down = (permeability > 0) & (volume > 0), directions[0]
    sand = wet & (_row(soil, rows.SOFTENING) > 0)

    def following(values: NDArray[Any], stride: int) -> NDArray[Any]:
        return np.append(values[stride:], np.zeros(min(stride, len(values)), values.dtype))

    def links(direction: Direction, cells: Flags, resistivity: Floats | float) -> Floats:
        half = resistivity * direction.size / 2
        both = cells * following(cells, direction.stride) * direction.joined
        return np.asarray(both * volume / direction.size / (half + following(half, direction.stride)))

    resistivity = GRAVITY / np.where(wet, permeability, 1.0)
    conductance = [links(each, wet if each is down else sand, resistivity) for each in directions]
    # The first wet cell of a line lies under the water table, unless a wall is above it.
    open_above = np.append(np.ones(down.stride, bool), (volume > 0) & ~wet)[: len(volume)]
    strength = np.log(np.where(sand, _row(soil, rows.CYCLIC_STRENGTH), 1.0))
    alike = np.exp(-(((strength - following(strength, down.stride)) / _ALIKE) ** 2))
    return Water(
        first=int(wet.argmax()) if sand.any() else 0,
        last=int(np.flatnonzero(sand).max(initial=-1)) + 1,
        strides=np.array([each.stride for each in directions], dtype=np.int64),
        conductance=np.array(conductance),
        outlet=wet * open_above * 2 * volume / (down.size**2 * resistivity)
        + volume * _row(soil, rows.DRAINING),
        link=links(down, sand, SHARING_LENGTH**-2) * alike,
        volume=volume * sand,
        stress=np.maximum(_row(soil, rows.VERTICAL_STRESS), 1e-3),
        swelling=_row(soil, rows.SWELLING),
        settling=_row(soil, rows.SETTLING),
        densest=volume * _row(soil, rows.SETTLING) * _row(soil, rows.DILATANCY) * _LAST_STRAIN,
        shared=np.zeros(len(volume)),
        expelled=np.zeros(len(volume)),
        work=np.zeros((5, len(volume))),
    )


class Drainage(NamedTuple):
    """The ground after the shaking."""

    lost: Floats  # the volume that each cell loses in the end
    time: Floats  # s after the shaking
    share: Floats  # of the whole settlement, by then

    @property
    def duration(self) -> float:
        """Until 90 % of the settlement, in s."""
        return float(np.interp(_DRAINED, np.maximum.accumulate(self.share), self.time))


def drain(soil: Soil, water: Water, coarsening: int = 1) -> Drainage:
    """Let shaken soil consolidate. `coarsening` multiplies the steps, which only the times depend on."""

    def owed() -> Floats:
        compaction = soil.contraction[: len(water.volume)].astype(float)
        strain = water.swelling * np.minimum(compaction, 1) + water.settling * np.maximum(compaction - 1, 0)
        return np.asarray(water.volume * strain)

    lost = water.expelled + owed()
    if not (whole := lost.sum()) > 1e-9 * water.volume.sum():
        return Drainage(0 * lost, np.zeros(1), np.ones(1))
    times, share = np.append(0, _TIMES[::coarsening]), [water.expelled.sum() / whole]
    for step in np.diff(times):
        if share[-1] > 0.99:
            break
        consolidate(soil, water, step)
        share.append(water.expelled.sum() / whole)
    return Drainage(lost, times[: len(share)], np.array(share))
