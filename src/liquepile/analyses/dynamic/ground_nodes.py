"""The nodes of the 3D ground: their stepping mass, their boundaries, and those that the cap carries."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from liquepile.analyses.dynamic.ground_bricks import Solid
from liquepile.analyses.dynamic.layout import pivot
from liquepile.analyses.dynamic.mesh import Mesh
from liquepile.analyses.ground import stepping
from liquepile.analyses.ground.depths import Floats, interpolation, to_nodes
from liquepile.analyses.ground.quay import Drift
from liquepile.kernels.cap import ACROSS, FREEDOMS, ROTATION, SWAY, TWIST
from liquepile.kernels.clock import BALANCE, Clock
from liquepile.kernels.lanes import WIDTH, Singles, aligned, padded, zeros
from liquepile.kernels.nodes import Nodes


def _lanes(per_component: ArrayLike) -> Singles:
    return aligned(np.repeat(per_component, WIDTH))


def _free(mesh: Mesh) -> Floats:
    """(3, y, x): 0 where a mirror holds a component."""
    free = np.ones((3, len(mesh.y), len(mesh.x)))
    if not mesh.is_periodic:
        free[1, [0, -1], :] = free[1:, :, 0] = free[1:, :, -1] = 0
    return free


def _seams(mesh: Mesh) -> tuple[NDArray[np.uint32], Singles]:
    """The pairs of nodes that are one, and the sign between their vertical movements."""
    node = np.arange(len(mesh.y) * len(mesh.x)).reshape(len(mesh.y), -1)
    pairs = [(a, b, 1) for a, b in node[:, [0, -1]]] if mesh.is_periodic else []
    if mesh.symmetry == "none":
        pairs += [(a, b, 1) for a, b in node[[0, -1]].T]
    elif mesh.symmetry == "half_turn":
        pairs += [(a, b, -1) for row in node[[0, -1]] for a, b in zip(row, row[::-1], strict=True) if a <= b]
    table = np.array(pairs, dtype=int).reshape(-1, 3)
    return table[:, :2].astype(np.uint32), aligned(table[:, 2])


def _far(mesh: Mesh) -> NDArray[np.bool_]:
    """(y, x): the nodes on the outer sides."""
    return np.logical_or.outer(np.abs(mesh.y) == mesh.y[-1], np.abs(mesh.x) == mesh.x[-1])


def _target(mesh: Mesh, clock: Clock, wall: Drift | None) -> Singles:
    """(frames + 1, levels, 2): where the far ground goes behind a quay wall."""
    if wall is None:
        return zeros(0, len(mesh.z), 2)
    level, share = interpolation(wall.depth, mesh.z)
    motion = np.zeros((len(wall.time), 2, len(mesh.z)))
    motion[:, : wall.far.shape[1]] = wall.far[..., level] * (1 - share) + wall.far[..., level + 1] * share
    motion[:, 0] += np.outer(wall.progress, np.interp(mesh.z, wall.depth, wall.displacement))
    frame, later = interpolation(wall.time, np.clip(stepping.frame_edges(clock), wall.time[0], wall.time[-1]))
    return aligned(
        (motion[frame] + later[:, None, None] * (motion[frame + 1] - motion[frame])).swapaxes(1, 2)
    )


def _on_cap(mesh: Mesh, offsets: Floats, height: Floats, sideways: Floats, vertical: Floats) -> Floats:
    """The mass matrix that tied nodes give the cap, from their masses as (levels, y, x)."""
    level, j, i = np.nonzero((sideways != 0) | (vertical != 0))
    x, y = offsets[:, j, i]
    motion = np.zeros((3, len(level), FREEDOMS))
    for way, (own, lever) in enumerate(((x, -y), (y, x))):
        at = ACROSS * way
        motion[way, :, at + SWAY], motion[way, :, at + ROTATION], motion[way, :, TWIST] = (
            1,
            height[level],
            lever,
        )
        motion[2, :, at + ROTATION] = own
    masses = np.array([sideways, sideways, vertical])[:, level, j, i]
    matrix = mesh.images * np.einsum("cn,cni,cnj->ij", masses, motion, motion)
    if mesh.symmetry != "none":  # the images cancel these
        matrix[TWIST, :TWIST] = matrix[:TWIST, TWIST] = 0
    return np.asarray(matrix)


def build_nodes(
    solid: Solid, clock: Clock, face_top: float, wall: Drift | None
) -> tuple[Nodes, Floats, Floats]:
    """The nodes at rest; then the true and the stepping mass that they add to the cap."""
    case, mesh, plane, levels, dt = solid.case, solid.mesh, solid.plane, len(solid.mesh.z), clock.dt
    rock, fixed = solid.profile.impedance, np.isinf(solid.profile.impedance)
    dashpot = np.zeros(3) if fixed else rock * np.array([1.0, 1.0, 2.0])
    links = np.vstack([np.zeros(3), solid.links(dt)])  # above each level
    inverse_pivot, below = np.zeros((levels, 3)), np.zeros((levels, 3))
    below[-1] = np.inf if fixed else dt * dashpot / 2
    for level in range(levels - 1, -1, -1):
        inverse_pivot[level] = 1 / (solid.mass[level] + links[level] + below[level])
        if level:
            below[level - 1] = links[level] * (1 - links[level] * inverse_pivot[level])

    cells = np.pad(mesh.under_cap * np.outer(np.diff(mesh.y), np.diff(mesh.x)), 1)
    roofed = (cells[1:, 1:] + cells[1:, :-1] + cells[:-1, 1:] + cells[:-1, :-1]) / 4
    tied, offsets = roofed > 0, np.array(np.meshgrid(mesh.x, mesh.y)) - pivot(case)[:, None, None]
    base = int(np.abs(mesh.z - case.cap.depth).argmin())
    height = case.cap.depth - mesh.z[: base + 1]
    displaced = np.diff(np.clip(mesh.z, face_top, mesh.z[base])) * solid.profile.ground.density
    carried = np.multiply.outer(solid.mass[: base + 1], tied * solid.area)
    carried -= np.multiply.outer(to_nodes(displaced)[: base + 1], roofed)
    linked = np.multiply.outer(np.arange(base + 1) == base, tied * solid.area)
    seams, seam_signs = _seams(mesh)
    nodes = Nodes(
        images=float(mesh.images),
        area=padded(solid.area, plane),
        mobility=padded([padded(part / solid.area, plane) for part in _free(mesh)], 3 * plane),
        seams=seams,
        seam_signs=seam_signs,
        tied=padded(tied, plane),
        offsets=aligned([padded(part, plane) for part in offsets]),
        height=aligned(height),
        mass=aligned(solid.mass),
        inverse_pivot=_lanes(inverse_pivot),
        carry=_lanes(np.vstack([links * inverse_pivot, -dashpot])),
        velocity=zeros(levels * 3 * plane),
        resistance=zeros((levels + 1) * 3 * plane),
        condensed=zeros((levels + 1) * 3 * plane),
        pile_force=zeros(levels * 2 * plane),
        held=padded(solid.area * _far(mesh), plane),
        target=_target(mesh, clock, wall),
        powers=np.zeros((levels, 8)),
        balance=np.zeros(1, BALANCE),
    )
    stepping_mass = _on_cap(mesh, offsets, height, linked * below[base, 0], linked * below[base, 2])
    return nodes, _on_cap(mesh, offsets, height, carried, carried), stepping_mass
