"""Nodes and intervals down a line, and amounts that pass between them."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


def subdivide(lines: Floats, spacing: Floats | float) -> Floats:
    """Split each interval between `lines` evenly, no wider than its `spacing`."""
    counts = np.maximum(np.ceil(np.diff(lines) / spacing - 1e-6), 1).astype(int)
    ends = np.append(0, np.cumsum(counts))
    return np.interp(np.arange(ends[-1] + 1), ends, lines)


def middles(edges: Floats) -> Floats:
    """The middle of each interval."""
    return (edges[1:] + edges[:-1]) / 2


def to_nodes(per_interval: Floats) -> Floats:
    """Give half of each interval's amount to each of its ends."""
    return (np.append(per_interval, 0.0) + np.append(0.0, per_interval)) / 2


def interpolation(nodes: Floats, depth: Floats) -> tuple[NDArray[np.int32], Floats]:
    """The interval that holds each depth, and the weight of its lower end."""
    level = np.clip(np.searchsorted(nodes, depth) - 1, 0, len(nodes) - 2)
    return level.astype(np.int32), (depth - nodes[level]) / np.diff(nodes)[level]


def lumped(interval: NDArray[np.int32], share: Floats, amounts: Floats, nodes: int) -> Floats:
    """Give amounts inside intervals to the nodes at their ends, by the weights of `interpolation`."""
    ends = np.concatenate([interval, interval + 1])
    return np.bincount(ends, np.concatenate([amounts * (1 - share), amounts * share]), nodes).astype(float)
