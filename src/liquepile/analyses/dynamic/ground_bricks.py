"""The arrays of the 3D ground: its bricks, its nodes, its stable step, and its ties to the piles."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from liquepile.analyses.dynamic.mesh import Mesh, covered, footprints
from liquepile.analyses.dynamic.piles_and_cap import SpringRows
from liquepile.analyses.ground import stepping
from liquepile.analyses.ground.depths import Floats, interpolation, lumped, middles, to_nodes
from liquepile.analyses.ground.element_test import tiled
from liquepile.analyses.ground.free_field import Profile
from liquepile.analyses.ground.seepage import Direction, build_water
from liquepile.case import Case
from liquepile.kernels import soil
from liquepile.kernels.bricks import PROBED, WORK, Bricks
from liquepile.kernels.clock import BALANCE, Clock
from liquepile.kernels.continuum import Coupling, Footprints, Nodes
from liquepile.kernels.lanes import WIDTH, Singles, padded, whole_tiles, zeros
from liquepile.kernels.water import Water

# Saturated soil is as good as incompressible at this speed, and water's own 1,500 m/s only shortens the step.
P_WAVE_VELOCITY = 600.0
# Shares of the soil's mass that keep each stiffness stable.
_FOR_SPRINGS, _FOR_PLAN = 0.25, 0.8
_HOURGLASS_STRAIN = 0.5  # those modes are never softer than soil that reaches its strength at this strain
_GROUND_SIDE = (1.3, 5.0)  # least and most multiple of a spring's stiffness that the ground's end counts


def _sparse(weights: Floats) -> Footprints:
    flat = weights.reshape(len(weights), -1)
    pile, index = np.nonzero(flat)
    return Footprints(pile.astype(np.uint32), index.astype(np.uint32), flat[pile, index].astype(np.float32))


def _lanes(per_component: ArrayLike) -> Singles:
    values = np.repeat(per_component, WIDTH)
    return padded(values, len(values))


@dataclass(frozen=True, eq=False)
class Solid:
    """A meshed ground with the springs of its piles."""

    case: Case
    mesh: Mesh
    profile: Profile
    improved: Profile  # on the same levels; `profile` itself where there is no improved zone
    rows: SpringRows

    @property
    def row(self) -> int:
        """Nodes in a row of the plan."""
        return len(self.mesh.x)

    @property
    def plane(self) -> int:
        """Entries in a level of a nodal array."""
        return whole_tiles(self.row * len(self.mesh.y)) + WIDTH

    @property
    def tiles(self) -> int:
        """Of bricks, in a layer."""
        return whole_tiles(self.row * (len(self.mesh.y) - 1)) // WIDTH

    @cached_property
    def area(self) -> Floats:
        """(y, x) of each node."""
        return np.outer(to_nodes(np.diff(self.mesh.y)), to_nodes(np.diff(self.mesh.x)))

    @cached_property
    def mass(self) -> Floats:
        """Of each level, for a unit area."""
        return to_nodes(self.profile.ground.density * np.diff(self.mesh.z))

    @cached_property
    def stiffest(self) -> Floats:
        """The largest G0 in each layer."""
        return np.maximum(self.profile.ground.modulus, self.improved.ground.modulus)

    @cached_property
    def lame(self) -> Floats:
        """Lame's first constant of each layer. Dry soil has a Poisson's ratio of 1/3."""
        ground = self.improved.ground
        speed = np.maximum(2 * ground.vs, P_WAVE_VELOCITY * (ground.depth > self.case.site.water_table))
        return ground.density * speed**2 - 2 * ground.modulus

    @cached_property
    def _footprints(self) -> Floats:
        return footprints(self.case, self.mesh, self.mesh.x, self.mesh.y)

    @cached_property
    def _spring_frequency(self) -> Floats:
        """For each row of springs, the squared frequency that springs give the nodes that it joins."""
        mesh, rows = self.mesh, self.rows
        piles = np.tensordot(mesh.pile_images, self._footprints, 1)
        level, share = interpolation(mesh.z, rows.depth)
        squared = lumped(level, share, rows.stiffness, len(mesh.z)) / self.mass
        return np.maximum(squared[level], squared[level + 1]) * (piles / self.area).max() / mesh.images

    def pile_side(self, dt: float) -> Floats:
        """The multiple of each spring's stiffness that the pile's mass must bear, since the ground moves too."""
        ground_side = np.clip(_FOR_SPRINGS / (stepping.reach(dt) * self._spring_frequency), *_GROUND_SIDE)
        return ground_side / (ground_side - 1)

    def _plan_masses(self) -> tuple[Floats, Floats]:
        """What resists a unit rate of stretch along x, and along y, in each layer's smallest cell."""
        density = self.profile.ground.density
        along, across = (np.diff(lines).min() ** 2 / 4 for lines in (self.mesh.x, self.mesh.y))
        return (1 - _FOR_SPRINGS) * density * along, density * across

    def longest_step(self) -> float:
        """The step at which the cells' stiffness in plan, and the springs', use up their share of the mass."""
        masses = np.array(self._plan_masses())
        plan = self.lame * (1 / masses).sum(axis=0) / _FOR_PLAN + 2 * self.stiffest / masses.min(axis=0)
        springs = _GROUND_SIDE[0] * self._spring_frequency.max() / _FOR_SPRINGS
        return stepping.step_for(1 / max(plan.max(), springs))

    def _links(self, dt: float) -> Floats:
        """(layers, 3): the inertia to add between a layer's two levels, so that mass exceeds reach x stiffness."""
        ground, thickness = self.profile.ground, np.diff(self.mesh.z)
        shear, lame = stepping.reach(dt) * self.stiffest, stepping.reach(dt) * self.lame
        masses = np.array(self._plan_masses())
        sideways = shear / (1 - shear / masses.min(axis=0))
        vertical = lame / (1 - (lame / (masses - 2 * shear)).sum(axis=0)) + 2 * shear
        own = np.outer(ground.density * thickness**2 / 4, (1 - _FOR_SPRINGS, 1, 1))
        return np.maximum(np.column_stack([sideways, sideways, vertical]) - own, 0) / thickness[:, None]

    def _tied(self) -> tuple[Floats, Floats, Floats]:
        """For each node of the plan: whether it is tied, its area under the cap, and its offset."""
        mesh = self.mesh
        cells = np.pad(mesh.under_cap * np.outer(np.diff(mesh.y), np.diff(mesh.x)), 1)
        roofed = (cells[1:, 1:] + cells[1:, :-1] + cells[:-1, 1:] + cells[:-1, :-1]) / 4
        return (
            (roofed > 0).astype(float),
            roofed,
            mesh.x - self.case.plan.positions[:, 0].mean() + 0 * roofed,
        )

    def nodes(self, dt: float, face_top: float) -> tuple[Nodes, Floats, Floats]:
        """The nodes at rest; then the true and the stepping mass that they add to the cap's rotation and sway."""
        mesh, plane, levels = self.mesh, self.plane, len(self.mesh.z)
        rock, fixed = self.profile.impedance, np.isinf(self.profile.impedance)
        dashpot = np.zeros(3) if fixed else rock * np.array([1.0, 1.0, 2.0])
        links = np.vstack([np.zeros(3), self._links(dt)])  # above each level
        inverse_pivot, below = np.zeros((levels, 3)), np.zeros((levels, 3))
        below[-1] = np.inf if fixed else dt * dashpot / 2
        for level in range(levels - 1, -1, -1):
            inverse_pivot[level] = 1 / (self.mass[level] + links[level] + below[level])
            if level:
                below[level - 1] = links[level] * (1 - links[level] * inverse_pivot[level])

        free = np.ones((3, *self.area.shape))
        free[1, [0, -1], :] = free[1:, :, 0] = free[1:, :, -1] = 0
        tied, roofed, offset = self._tied()
        base = int(np.abs(mesh.z - self.case.cap.depth).argmin())
        height = self.case.cap.depth - mesh.z[: base + 1]
        displaced = np.diff(np.clip(mesh.z, face_top, mesh.z[base])) * self.profile.ground.density
        carried = self.mass[: base + 1, None] * (tied * self.area).ravel()
        carried -= to_nodes(displaced)[: base + 1, None] * roofed.ravel()

        def on_cap(sideways: Floats, vertical: Floats) -> Floats:
            arm, mass = np.array([height, np.ones_like(height)]), sideways.sum(axis=1)
            return mesh.images * ((arm * mass) @ arm.T + np.diag([(vertical * offset.ravel() ** 2).sum(), 0]))

        linked = np.outer(np.arange(base + 1) == base, (tied * self.area).ravel())
        nodes = Nodes(
            images=float(mesh.images),
            area=padded(self.area, plane),
            mobility=padded([padded(part / self.area, plane) for part in free], 3 * plane),
            tied=padded(tied, plane),
            offset=padded(offset, plane),
            height=height.astype(np.float32),
            mass=self.mass.astype(np.float32),
            inverse_pivot=_lanes(inverse_pivot),
            carry=_lanes(np.vstack([links * inverse_pivot, -dashpot])),
            velocity=zeros(levels * 3 * plane),
            resistance=zeros(levels * 3 * plane),
            condensed=zeros((levels + 1) * 3 * plane),
            pile_force=zeros(levels, plane),
            balance=np.zeros(1, BALANCE),
        )
        return nodes, on_cap(carried, carried), on_cap(linked * below[base, 0], linked * below[base, 2])

    def entry(self, cell: ArrayLike, layer: ArrayLike) -> NDArray[np.intp]:
        """Where a cell of the flattened plan, in a layer, lies in the bricks' arrays."""
        return np.asarray(layer) * self.tiles * WIDTH + np.asarray(cell)

    @cached_property
    def _entries(self) -> NDArray[np.intp]:
        layer, j, i = np.ogrid[: len(self.mesh.z) - 1, : len(self.mesh.y) - 1, : self.row - 1]
        return self.entry(j * self.row + i, layer)

    def field(self, values: Singles | Floats) -> Floats:
        """One of the bricks' arrays as (z, y, x)."""
        return values[self._entries].astype(float)

    def _soil(self) -> tuple[soil.Soil, Floats]:
        """The bricks' soil, and each one's G0. Tiles with the same soil in the same lanes share a material."""
        mesh, zone, layers = self.mesh, self.case.zone, len(self.mesh.z) - 1
        inside = np.pad(covered(self.case, mesh.x, mesh.y, zone.reach), ((0, 0), (0, 1))) if zone else 0
        lanes = padded(inside, self.tiles * WIDTH).astype(int)
        changed = (self.profile.materials != self.improved.materials).any(axis=1)
        which = (np.arange(layers)[:, None] + layers * np.outer(changed, lanes)).reshape(-1, WIDTH)
        patterns, kind = np.unique(which, axis=0, return_inverse=True)
        table = np.vstack([self.profile.materials, self.improved.materials])
        elastic = ~table[:, soil.STIFFNESS : soil.YIELD_STRAIN].any(axis=1)
        table[elastic, soil.YIELD_STRAIN : soil.RESIDUAL] = 1e30
        modulus = np.append(self.profile.ground.modulus, self.improved.ground.modulus)[which.ravel()]
        materials = tiled(table[patterns.ravel()])
        return soil.at_rest(materials, kind.astype(np.int32), 5, mobile=self.profile.mobile), modulus

    def _least_secant(self) -> Floats:
        """Of each layer, for the hourglass modes. The bowl law's floor keeps its own secant up."""
        if not self.profile.mobile:
            return np.zeros(len(self.mesh.z) - 1)
        return 1 / (_HOURGLASS_STRAIN * self.profile.materials[:, soil.PER_STRENGTH])

    def _cells(self, values: ArrayLike, spare: float = 0.0) -> Floats:
        """The reverse of `field`."""
        cells = np.full((len(self.mesh.z) - 1) * self.tiles * WIDTH, spare)
        cells[self._entries] = values
        return cells

    def water(self, state: soil.Soil) -> Water:
        """The water at rest. None enters the cap."""
        mesh = self.mesh
        down, across, along = np.ix_(np.diff(mesh.z), np.diff(mesh.y), np.diff(mesh.x))
        in_cap = mesh.under_cap & (middles(mesh.z) < self.case.cap.depth)[:, None, None]
        directions = [
            Direction(self.tiles * WIDTH, self._cells(down, 1.0)),
            Direction(self.row, self._cells(across, 1.0), self._cells((mesh.y[1:] < mesh.y[-1])[:, None])),
            Direction(1, self._cells(along, 1.0)),
        ]
        return build_water(state, self._cells(down * across * along * ~in_cap), directions)

    def bricks(self, clock: Clock, probes: NDArray[np.intp]) -> Bricks:
        """The bricks at rest. The histories of the entries `probes` are kept."""
        mesh, ground, plane = self.mesh, self.improved.ground, self.plane
        tiles, layers = self.tiles, len(mesh.z) - 1
        along, across = np.meshgrid(np.append(np.diff(mesh.x), np.inf), np.diff(mesh.y))
        state, modulus = self._soil()
        probe = np.full(tiles * layers, -1, dtype=np.int32)
        probe[probes // WIDTH] = np.arange(len(probes))
        return Bricks(
            row=self.row,
            plane=plane,
            layers=layers,
            tiles=tiles,
            per_x=padded(0.25 / along, plane),
            per_y=padded(0.25 * np.isfinite(along) / across, plane),
            area=padded(np.nan_to_num(along, posinf=0) * across, plane),
            thickness=np.diff(mesh.z).astype(np.float32),
            bulk_modulus=(self.lame + 2 / 3 * ground.modulus).astype(np.float32),
            liquefiable=ground.liquefiable | self.profile.ground.liquefiable,
            soil=state,
            awake=np.zeros(tiles * layers, dtype=np.int32),
            residual=padded(modulus - state.materials[state.kind, soil.BENDING].ravel(), len(modulus)),
            secant=padded(modulus, len(modulus)),
            least_secant=self._least_secant().astype(np.float32),
            peak_strain=zeros(len(modulus)),
            least_scale=padded(np.ones_like(modulus), len(modulus)),
            displacement=zeros((layers + 2) * 3 * plane),
            pairs=zeros(7 * plane),
            forces=zeros(12 * plane),
            work=zeros(tiles, WORK, WIDTH),
            probe=probe,
            histories=zeros(clock.frames, len(probes), len(PROBED), WIDTH),
        )

    def coupling(self, stride: int) -> Coupling:
        """The piles' places in the grid."""
        mesh, levels = self.mesh, len(self.mesh.z)
        spanned = interpolation(mesh.z, np.array([self.rows.depth[0], self.case.piles.tip_depth]))[0]
        cells = np.pad(
            footprints(self.case, mesh, middles(mesh.x), middles(mesh.y)), ((0, 0), (0, 0), (0, 1))
        )
        return Coupling(
            first=int(spanned[0]),
            last=int(spanned[1]) + 1,
            nodes=_sparse(self._footprints),
            cells=_sparse(cells),
            share=(mesh.pile_images / mesh.images).astype(np.float32),
            **{name: zeros(levels, stride) for name in ("velocity", "force", "contraction")},
        )
