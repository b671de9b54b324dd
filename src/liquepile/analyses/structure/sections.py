"""Each kind of pile as a moment-curvature polygon under its dead load, and its capacities."""

from typing import NamedTuple

import numpy as np

from liquepile.analyses.ground.depths import Floats
from liquepile.analyses.structure.fibres import FilledSection
from liquepile.case.piles import FilledPipes, Piles, PipePiles, SectionPiles, SteelPipes
from liquepile.codes.notices import caution, note
from liquepile.codes.sections import Pipe, concrete_modulus
from liquepile.errors import InputError

_STEEL_DENSITY, _FILL_DENSITY, _REINFORCED_DENSITY = 7.85, 2.35, 2.5  # t/m3
_SECOND_SLOPE = 0.25  # of EI, between the yield and plastic moments
_MOST_LOAD = 0.8  # of the squash load
_FILLED_CORNERS = np.array([0.1, 0.4, 1, 1.5, 2.5, 5])  # in yield curvatures


class Section(NamedTuple):
    """A pile's cross-section under its dead load, in kN, m and t."""

    mass: float  # for a unit length
    rigidity: float  # EA
    squash_load: float
    yield_curvature: float
    yield_moment: float
    slopes: Floats  # of the moment-curvature curve
    corners: Floats  # curvatures at which the slope changes


def _pipe(piles: PipePiles) -> Pipe:
    return Pipe(piles.diameter, piles.thickness).corroded(piles.corrosion)


def _check_dead_load(axial_force: float, squash: float, remedy: str = "a thicker piles.wall") -> None:
    if axial_force > _MOST_LOAD * squash:
        raise InputError(
            f"piles.count: the dead load of {axial_force:.0f} kN on each pile is over 80 % of its "
            f"squash load, {squash:.0f} kN; use more piles or {remedy}"
        )


def _chords(curvatures: Floats, moments: Floats) -> Floats:
    return np.diff(moments, prepend=0) / np.diff(curvatures, prepend=0)


def _pipe_corners(pipe: Pipe, yield_stress: float, axial_force: float) -> tuple[float, float]:
    """The curvatures at the yield and the plastic moment, times EI."""
    first = pipe.yield_moment(yield_stress, axial_force)
    return first, first + (pipe.plastic_moment(yield_stress, axial_force) - first) / _SECOND_SLOPE


def _fibres(piles: FilledPipes) -> FilledSection:
    modulus = piles.concrete_modulus or concrete_modulus(piles.concrete_strength)
    return FilledSection(_pipe(piles), piles.modulus, piles.yield_stress, modulus, piles.concrete_strength)


def _hollow(piles: SteelPipes, axial_force: float) -> Section:
    pipe = _pipe(piles)
    squash = pipe.area * piles.yield_stress
    _check_dead_load(axial_force, squash)
    stiffness = piles.modulus * pipe.inertia
    first, second = _pipe_corners(pipe, piles.yield_stress, axial_force)
    slopes = stiffness * np.array([1, _SECOND_SLOPE, piles.hardening])
    corners = np.array([first, second]) / stiffness
    mass, rigidity = _STEEL_DENSITY * pipe.area, piles.modulus * pipe.area
    return Section(mass, rigidity, squash, first / stiffness, first, slopes, corners)


def _filled(piles: FilledPipes, axial_force: float) -> Section:
    pipe, strength = _pipe(piles), piles.concrete_strength
    modulus = piles.concrete_modulus or concrete_modulus(strength)
    fibres = _fibres(piles)
    core = np.pi * pipe.diameter**2 / 4 - pipe.area
    squash = pipe.area * piles.yield_stress + core * strength
    _check_dead_load(axial_force, squash)
    first = fibres.yield_curvature(axial_force)
    if first == 0:
        raise InputError(
            "piles.count: the dead load alone yields the pipes; use more piles or a thicker piles.wall"
        )
    corners = first * _FILLED_CORNERS
    moments = np.array([fibres.moment(curvature, axial_force) for curvature in corners])
    # As in a hollow pipe, it is the steel that hardens. Parallel springs cannot follow a curve that steepens.
    last = piles.hardening * piles.modulus * pipe.inertia
    slopes = np.minimum.accumulate(np.maximum(np.append(_chords(corners, moments), last), last))
    mass = _STEEL_DENSITY * pipe.area + _FILL_DENSITY * core
    rigidity = piles.modulus * pipe.area + modulus * core
    return Section(mass, rigidity, squash, first, fibres.moment(first, axial_force), slopes, corners)


def _given(piles: SectionPiles, axial_force: float) -> Section:
    modulus = piles.concrete_modulus or concrete_modulus(piles.concrete_strength)
    area = piles.area or (piles.rigidity or 0.0) / modulus
    squash = area * piles.concrete_strength
    _check_dead_load(axial_force, squash, "a larger section")
    corners, moments = np.array(piles.points).T.copy()
    chords = _chords(corners, moments)
    slopes = np.minimum.accumulate(np.append(chords, piles.hardening * chords[0]))
    mass, rigidity = piles.mass or _REINFORCED_DENSITY * area, piles.rigidity or modulus * area
    return Section(mass, rigidity, squash, piles.yield_curvature, piles.yield_moment, slopes, corners)


def pile_section(piles: Piles, axial_force: float) -> Section:
    """The section under a compression in kN."""
    if isinstance(piles, SectionPiles):
        return _given(piles, axial_force)
    return _filled(piles, axial_force) if isinstance(piles, FilledPipes) else _hollow(piles, axial_force)


def yield_curvatures(piles: Piles, section: Section, dead_load: float, forces: Floats) -> Floats:
    """(corners + 1, forces): the curvature at each corner under other axial forces, and then that of first yield.

    A filled pipe's polygon keeps its shape, and scales with its strength. A given one cannot follow the force.
    """
    at_rest = np.append(section.corners, section.yield_curvature)[:, None]
    if isinstance(piles, SectionPiles):
        note(
            "The given moment-curvature curve is kept as the tank overturns, whatever the pile's axial force."
        )
        return np.repeat(at_rest, len(forces), axis=1)
    pipe = _pipe(piles)
    if isinstance(piles, FilledPipes):
        fibres, far = _fibres(piles), section.corners[-1]
        forces = np.maximum(forces, -_MOST_LOAD * pipe.area * piles.yield_stress)
        moments = np.array([fibres.moment(far, force) for force in forces])
        return np.asarray(at_rest * moments / fibres.moment(far, dead_load))
    corners = np.array([_pipe_corners(pipe, piles.yield_stress, abs(force)) for force in forces]).T
    return np.asarray(corners[[0, 1, 0]] / section.slopes[0])


def _limit_curvature(piles: Piles, axial_force: float) -> float:
    if isinstance(piles, SectionPiles):
        return piles.ultimate_curvature
    pipe = _pipe(piles)
    # A filling only delays buckling, so the hollow pipe's limit errs on the safe side.
    curvature = pipe.buckling_curvature(piles.yield_stress, piles.modulus, axial_force)
    if curvature <= 0:
        caution(
            "Ductility is not checked: the limit formula holds for D / t below 233 and a dead load that the "
            "steel alone can carry. Give piles.ductility_limit."
        )
    return curvature


def capacities(piles: Piles, section: Section, axial_force: float) -> dict[str, float]:
    """The capacities that are given or can be derived. Push and pull depend on the ground, and never are."""
    steel = _pipe(piles).shear_strength(piles.yield_stress) if isinstance(piles, PipePiles) else None
    found = {
        "ductility": piles.ductility_limit or _limit_curvature(piles, axial_force) / section.yield_curvature,
        "shear": piles.shear_capacity or steel,
        "push": piles.push_capacity,
        "pull": piles.pull_capacity,
    }
    return {name: value for name, value in found.items() if value is not None and value > 0}
