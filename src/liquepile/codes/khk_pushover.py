"""A sphere's pushover curve, from KHK (2022), III-3.4: a shear mode and an overturning mode in series.

In shear, each column stands alone with the two braces that reach it, and is pushed from event to event. A member
that has yielded, buckled or hinged keeps its force. Displacements are small, so there is no P-delta.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from liquepile.codes.miti import Frame
from liquepile.codes.sections import Pipe
from liquepile.errors import AnalysisError

Floats = NDArray[np.float64]
_MOST_EVENTS = 60  # of one column


class Supports(NamedTuple):
    """A frame and the strengths of its members, in kN, m and kPa."""

    frame: Frame
    centre_height: float
    circle: float  # through the columns
    brace_area: float  # of one brace
    brace_yield: float
    brace_buckling: float  # zero for a tie rod
    column_yield: float
    column_buckling: float
    weight: float


class Event(NamedTuple):
    """The first of its kind."""

    name: str
    displacement: float
    force: float


class Curve(NamedTuple):
    """Piecewise linear. It ends early if a column buckles."""

    displacement: Floats
    force: Floats
    events: list[Event]
    shear_stiffness: float
    overturning_stiffness: float


def hinge_moment(column: Pipe, yield_stress: float, axial_force: float) -> float:
    """Mp of a tube, reduced once the axial force passes a fifth of its squash load."""
    share = axial_force / (column.area * yield_stress)
    return column.plastic_moment(yield_stress, 0) * min(1.0, 1.25 * (1 - share))


def _to_circle(moment: Floats, rate: Floats, radius: float) -> float:
    """The step after which a moment about two axes reaches `radius`."""
    speed, along, size = float(rate @ rate), float(moment @ rate), float(moment @ moment)
    if speed < 1e-12:
        return math.inf
    return (math.sqrt(along**2 + speed * max(radius**2 - size, 0)) - along) / speed


def _push_column(
    supports: Supports, angle: float, end: float
) -> tuple[list[float], list[float], dict[str, float]]:
    """Sways, forces and first events of the column at `angle` from the load.

    The unknowns are the x, y and z of the braces' joint. The fourth displacement is the sway of the top.
    """
    frame = supports.frame
    low, half_bay = frame.brace_height, math.pi / frame.columns
    high, length = max(frame.height - low, 1e-3 * low), math.hypot(frame.bay, low)
    outward = angle + np.array([1, -1]) * (math.pi / 2 - half_bay)  # from each brace's foot to the joint
    stretch = (
        np.column_stack([frame.bay * np.cos(outward), frame.bay * np.sin(outward), [low, low], [0, 0]])
        / length
    )
    corners = np.array([-supports.brace_buckling, supports.brace_yield]) * length / frame.modulus
    # The kinks at the joint and at the top, about each axis, and the flexibility that ties them to the moments.
    kinks = np.zeros((2, 2, 4))
    kinks[:, 0, 0] = kinks[:, 1, 1] = -1 / low - 1 / high, 1 / high
    kinks[:, 0, 3] = 1 / high, -1 / high
    flexibility = np.array([[2 * (low + high), high], [high, 2 * high]]) / (
        6 * frame.modulus * frame.column.inertia
    )
    plastic = hinge_moment(frame.column, supports.column_yield, supports.weight / frame.columns)
    axial = (
        np.diag([1e-9, 1e-9, 1, 0]) * frame.modulus * frame.column.area / low
    )  # a trace steadies a mechanism

    stretched, moments, branch, whole = np.zeros(2), np.zeros((2, 2)), np.zeros(2, int), np.ones(2, bool)
    sways, forces, events = [0.0], [0.0], dict[str, float]()
    for _ in range(_MOST_EVENTS):
        bending = np.zeros((2, 2))
        bending[np.ix_(whole, whole)] = np.linalg.inv(flexibility[np.ix_(whole, whole)])
        by_moment = np.einsum("ij,jak->iak", bending, kinks)
        taut = stretch[branch == 0]
        stiffness = axial + np.einsum("iak,ial->kl", kinks, by_moment)
        stiffness += frame.modulus * supports.brace_area / length * taut.T @ taut
        motion = np.append(np.linalg.solve(stiffness[:3, :3], -stiffness[:3, 3]), 1.0)
        rates, moment_rates = stretch @ motion, by_moment @ motion

        steps = [math.inf] * 2 + [
            _to_circle(*pair, plastic) for pair in zip(moments, moment_rates, strict=True)
        ]
        for i, rate in enumerate(rates):
            if abs(rate) > 1e-6 and branch[i] * rate <= 0:
                steps[i] = max(
                    (corners[int(branch[i] > 0 if branch[i] else rate > 0)] - stretched[i]) / rate, 0.0
                )
        first = int(np.argmin(steps))
        step = min(steps[first], end - sways[-1])
        sways.append(sways[-1] + step)
        forces.append(forces[-1] + step * stiffness[3] @ motion)
        if step < steps[first]:
            return sways, forces, events
        stretched, moments = stretched + step * rates, moments + step * moment_rates
        if first >= 2:
            whole[first - 2] = False
            events.setdefault(
                ("column hinges at the braces", "column hinges at the shell")[first - 2], sways[-1]
            )
        else:
            branch[first] += 1 if rates[first] > 0 else -1
            if branch[first] > 0 or (branch[first] < 0 and supports.brace_buckling):
                events.setdefault("brace yields" if branch[first] > 0 else "brace buckles", sways[-1])
    raise AnalysisError("The pushover curve did not settle.", "not_converged")


def pushover(supports: Supports, end: float) -> Curve:
    """Up to a shear sway of `end`, with the load parallel to a bay.

    The ring of columns overturns elastically until one buckles, for none can yield in tension before that. A buckled
    column carries nothing, so the curve ends there.
    """
    frame = supports.frame
    angles = math.pi / 2 + math.pi / frame.columns * (2 * np.arange(frame.columns) + 1)
    columns = [_push_column(supports, angle, end) for angle in angles]
    sway = np.unique(np.round(np.concatenate([sways for sways, _, _ in columns]), 9))
    force = np.sum([np.interp(sway, sways, forces) for sways, forces, _ in columns], axis=0)
    firsts = dict(
        sorted((item for *_, events in columns for item in events.items()), key=lambda item: -item[1])
    )
    shear_stiffness = float(force[1] / sway[1])

    area, radius, height = frame.columns * frame.column.area, supports.circle / 2, supports.centre_height
    overturning = 3 * frame.modulus * area * radius**2 / 2 / height**3
    buckling = (supports.column_buckling * area - supports.weight) * radius / 2 / height
    if force[-1] > buckling:
        kept = force < buckling
        firsts["column buckles"] = last = float(np.interp(buckling, force, sway))
        sway, force = np.append(sway[kept], last), np.append(force[kept], buckling)
    total = sway + force / overturning
    events = [
        Event(name, float(np.interp(at, sway, total)), float(np.interp(at, sway, force)))
        for name, at in sorted(firsts.items(), key=lambda item: item[1])
        if at <= sway[-1]
    ]
    return Curve(total, force, events, shear_stiffness, overturning)
