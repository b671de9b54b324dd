"""Two grounds for `opensees_foundation`, both free to move in either horizontal direction."""

from functools import cache

import numpy as np
import openseespy.opensees as ops

from liquepile.analyses.ground.depths import interpolation, to_nodes
from liquepile.analyses.structure.pile_group import NEVER
from liquepile.kernels import soil
from validation.peers.opensees_group import add_ground, add_link, add_materials, add_node, mean_of, within_cap
from validation.peers.opensees_winkler import COLUMN_AREA, column_nodes

SWAYING = (0, 0, 1, 1, 1, 1)  # the freedoms that are held at the end of a soil spring


def round_sections(tags, stiffness, limits, *codes):
    """Elastic-plastic springs, each with a circular yield surface: on two shears, or else on two `codes`."""
    for modulus, limit in zip(stiffness, limits, strict=True):
        if modulus > 0:
            ops.section("Bidirectional", tag := next(tags), modulus, modulus * limit, 0.0, 0.0, *codes)
            yield tag


def round_spring(tags, material, length, area, ends):
    """As `opensees_winkler.soil_spring`, in any horizontal direction."""
    if material[soil.BENDING] or material[soil.SOFTENING]:
        raise ValueError("OpenSees has neither the spring without hysteresis nor the pore pressure")
    stiffness = np.append(material[: soil.SLIDERS], material[soil.RESIDUAL]) * area / length
    limits = np.append(material[soil.YIELD_STRAIN : soil.RESIDUAL] * length, NEVER)
    ops.section("Parallel", tag := next(tags), *round_sections(tags, stiffness, limits))
    ops.element("zeroLengthSection", tag, *map(int, ends), tag, "-doRayleigh", 1)


class Column:
    """The free field of `winkler`: so wide that the piles do not disturb it. The cap has springs to it."""

    with_cap, algorithm = True, ("KrylovNewton",)

    def __init__(self, profile):
        self.profile = profile

    def build(self, tags, case, structure, depths):
        """Add it, with a node at each of `depths`. Returns the nodes that move with the cap."""
        profile, area = self.profile, COLUMN_AREA * structure.count
        self.depth, host = column_nodes(profile, depths)
        thickness = np.diff(self.depth)
        masses = area * to_nodes(profile.ground.density[host] * thickness)
        self.nodes = [add_node(tags, (0, 0, 0), SWAYING, (mass, mass, 0, 0, 0, 0)) for mass in masses]
        for i, element in enumerate(host):
            round_spring(tags, profile.materials[element], thickness[i], area, self.nodes[i : i + 2])
        rock = add_node(tags, (0, 0, 0), (1,) * 6)
        for direction in (1, 2):
            add_link(tags, (rock, self.nodes[-1]), direction, 0, profile.impedance * area)
        return []

    def node_at(self, place, depth):
        """Where a pile's spring ends."""
        return self.nodes[np.abs(self.depth - depth).argmin()]


class Bricks:
    """The whole ground of `continuum`, with periodic sides. A pile must stand amid a cell that is its footprint."""

    with_cap, algorithm = False, ("ModifiedNewton", "-factoronce")  # which serves while little yields

    def __init__(self, profile, x, y, under_cap, element):
        self.profile, self.x, self.y, self.under_cap, self.element = profile, x, y, under_cap, element

    def build(self, tags, case, structure, depths):
        """Add it. Returns the nodes that move with the cap."""
        ops.model("basic", "-ndm", 3, "-ndf", 3)
        add_materials(case, self.profile)
        grid = add_ground(tags, structure, self.profile, self.x, self.y, self.under_cap, False, self.element)
        for one, other in ((grid[:, :, 0], grid[:, :, -1]), (grid[:, 0, :-1], grid[:, -1, :-1])):
            for pair in zip(one.ravel().tolist(), other.ravel().tolist(), strict=True):
                ops.equalDOF(*pair, 1, 2, 3)
        self.tags = tags
        self.centre = cache(
            lambda k, j, i: mean_of(tags, grid[k, j - 1 : j + 1, i - 1 : i + 1].ravel(), [0.25] * 4, (1, 2))
        )
        return within_cap(grid[self.profile.depth <= case.cap.depth], self.under_cap).tolist()

    def node_at(self, place, depth):
        """Where a pile's spring ends."""
        (level,), (share,) = interpolation(self.profile.depth, np.array([depth]))
        i, j = np.searchsorted(self.x, place[0]), np.searchsorted(self.y, place[1])
        centres = [self.centre(k, j, i) for k in (level, level + 1)]
        mean, end = (
            mean_of(self.tags, centres, (1 - share, share), (1, 2)),
            add_node(self.tags, (0, 0, 0), SWAYING),
        )
        ops.equalDOF(mean, end, 1, 2)  # a spring needs the same freedoms at both ends
        return end
