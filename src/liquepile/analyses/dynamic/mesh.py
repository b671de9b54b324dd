"""The 3D grid of a case.

The soil law is odd in the strain, so the response is symmetric about the shaking plane and antisymmetric
about the plane across it. A quarter of the ground is therefore exact for a layout with both symmetries, and
a half for one that has only the first.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from liquepile.analyses.ground.depths import Floats, interpolation, lumped, middles, subdivide
from liquepile.analyses.ground.improvement import design_site
from liquepile.analyses.ground.profile import boundaries, ground_at
from liquepile.case import Case
from liquepile.errors import InputError

MAX_ELEMENTS = 500_000
MAX_PILES = 1000
REFINEMENT = {"coarse": 2 / 3, "standard": 1.0, "fine": 1.5}
_CELLS = 6  # across half the cap, at the standard mesh
_GROWTH = 1.4  # from cell to cell outside the cap
_TRAVEL_TIME = 1 / 150  # s through one layer of elements; half of it where the soil can liquefy
_FOOTPRINT = 5.0  # diameters
_TOLERANCE = 1e-3  # m between a pile and the mirror image of its twin


@dataclass(frozen=True, eq=False)
class Mesh:
    """Grid lines in m, and the piles that stand in the meshed part."""

    x: Floats
    y: Floats
    z: Floats
    under_cap: NDArray[np.bool_]  # (y, x) for each cell
    images: int  # of this part in the whole ground
    piles: Floats  # x and y of each solved pile
    twin: NDArray[np.intp]  # the solved pile that each real one moves like

    @property
    def elements(self) -> int:
        """Bricks that are solved."""
        return (len(self.x) - 1) * (len(self.y) - 1) * (len(self.z) - 1)

    @property
    def pile_images(self) -> Floats:
        """How many real piles each solved one stands for."""
        return np.bincount(self.twin).astype(float)


def _nearest(points: Floats, others: Floats) -> tuple[NDArray[np.intp], bool]:
    """The nearest of `others` to each point, and whether they all coincide."""
    distance = np.abs((points @ (1, 1j))[:, None] - others @ (1, 1j))
    return distance.argmin(axis=1), bool(distance.min(axis=1).max() <= 2 * _TOLERANCE)


def _outwards(half_width: float, margin: float, cell: float, extent: float, refinement: float) -> Floats:
    """Lines from the centre: even cells to the cap's edge and through any improved margin, then growing ones."""
    inner = np.linspace(0, half_width, max(1, round(half_width / cell)) + 1)
    if margin > inner[1] / 4:
        margin = max(margin, inner[1])
        inner = np.append(
            inner, np.linspace(half_width, half_width + margin, max(1, int(margin / inner[1] / 1.2)) + 1)[1:]
        )
        half_width, extent = half_width + margin, extent + margin
    growth = _GROWTH ** (1 / refinement)
    count = math.ceil(math.log(1 + (extent - half_width) * (growth - 1) / inner[1], growth) - 0.25)
    outer = np.cumsum(growth ** np.arange(count))
    return np.append(inner, half_width + (extent - half_width) * outer / outer[-1])


def _levels(case: Case, refinement: float) -> Floats:
    lines = boundaries(design_site(case))
    if np.abs(lines - case.cap.depth).min() > 0.01:
        lines = np.sort(np.append(lines, case.cap.depth))
    strata = ground_at(case.site, middles(lines))
    return subdivide(lines, strata.vs * _TRAVEL_TIME * np.where(strata.liquefiable, 0.5, 1.0) / refinement)


def covered(case: Case, x: Floats, y: Floats, margin: float) -> NDArray[np.bool_]:
    """(y, x): the cells whose centres lie under the cap, widened by `margin`."""
    plan = case.plan
    along, across = np.meshgrid(
        middles(x) / (plan.width / 2 + margin), middles(y) / (plan.length / 2 + margin)
    )
    return np.hypot(along, across) < 1 if case.cap.shape == "circle" else np.maximum(abs(along), across) < 1


@lru_cache(maxsize=4)
def build_mesh(case: Case) -> Mesh:
    """Mesh a case, or refuse it."""
    plan, refinement = case.plan, REFINEMENT[case.continuum.mesh]
    if plan.count > MAX_PILES:
        raise InputError(f"piles.count: the continuum model takes at most {MAX_PILES} piles; use winkler")
    points = plan.positions
    if not _nearest(points, points * (1, -1))[1]:
        raise InputError(
            "piles.positions: the continuum model needs a layout that is symmetric about the shaking plane, "
            "since the cap cannot twist. Give each pile at [x, y] a twin at [x, -y], or use winkler"
        )
    quarter = _nearest(points, points * (-1, 1))[1]
    folded = np.abs(points) if quarter else np.column_stack([points[:, 0], np.abs(points[:, 1])])
    solved = folded[(np.abs(points - folded) <= _TOLERANCE).all(axis=1)]

    margin = case.zone.reach if case.zone else 0.0
    largest = max(plan.width, plan.length)
    cell = max(min(largest / 2 / _CELLS, plan.spacing), 2 * case.piles.diameter, 0.6) / refinement
    extent = max(2.5 * largest, largest / 2 + 1.5 * case.piles.tip_depth)
    x, y = (_outwards(side / 2, margin, cell, extent, refinement) for side in (plan.width, plan.length))
    x = x if quarter else np.append(-x[:0:-1], x)
    inside = covered(case, x, y, 0.0)
    mesh = Mesh(
        x, y, _levels(case, refinement), inside, 4 if quarter else 2, solved, _nearest(folded, solved)[0]
    )
    if mesh.elements > MAX_ELEMENTS:
        raise InputError(
            f"continuum.mesh: this case needs {mesh.elements:,} elements, and the limit is {MAX_ELEMENTS:,}. "
            "Use a coarser continuum.mesh, or fewer or shallower site.layers"
        )
    return mesh


def footprints(case: Case, mesh: Mesh, x: Floats, y: Floats) -> Floats:
    """(solved piles, y, x): weights that average a field over the square of ground that each pile acts on.

    A pile's spring stands for the soil near it, so the grid must leave that soil's flexibility out: a line load
    would count it twice, and more the finer the mesh. In plane strain, the flexibility between a pile and the
    mean of a square five diameters wide is ln(4.5) / (4 pi G), which is the spring's own 1 / (8.4 G). In a
    closer group the square is the pile's share of the plan.
    """
    side = min(_FOOTPRINT * case.piles.diameter, case.plan.spacing)
    spread = side * middles(np.linspace(-0.5, 0.5, 17))

    def weights(lines: Floats, centre: float, mirrored: bool) -> Floats:
        points = np.clip(np.abs(centre + spread) if mirrored else centre + spread, lines[0], lines[-1])
        return lumped(*interpolation(lines, points), np.full(len(spread), 1 / len(spread)), len(lines))

    return np.array([np.outer(weights(y, b, True), weights(x, a, mesh.images == 4)) for a, b in mesh.piles])
