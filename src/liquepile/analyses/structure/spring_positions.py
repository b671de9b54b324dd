"""Where the soil springs act."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from liquepile.analyses.ground.depths import Floats, interpolation, middles, subdivide
from liquepile.analyses.ground.profile import Ground, ground_at
from liquepile.analyses.structure.pile_group import Structure
from liquepile.case.site import Site

_FACE_SPACING = 0.5  # m


class Contact(NamedTuple):
    """Pieces of the cap's face and of a pile, each held by one spring at its middle."""

    node: NDArray[np.int32]  # of the pile, above the spring
    share: Floats  # weight of the node below
    arm: Floats  # height above the pile heads; 0 on the pile
    length: Floats
    ground: Ground

    @property
    def on_cap(self) -> NDArray[np.bool_]:
        """Which springs hold the cap."""
        return self.arm > 0


def contact_with(site: Site, structure: Structure, lines: Floats) -> Contact:
    """Split at the pile's nodes and at the depths `lines`.

    A piece then lies in one soil and between two nodes, so results vary smoothly as a layer thickens.
    """
    nodes, top = structure.depth, structure.face_top
    face = subdivide(np.array([top, nodes[0]]), _FACE_SPACING)
    edges = np.unique(np.concatenate([face, nodes, lines[(lines > top) & (lines < nodes[-1])]]).round(5))
    depth = middles(edges)
    node, share = interpolation(nodes, np.maximum(depth, nodes[0]))
    return Contact(node, share, np.maximum(nodes[0] - depth, 0), np.diff(edges), ground_at(site, depth))
