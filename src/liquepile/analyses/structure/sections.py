"""Each kind of pile as a moment-curvature polygon under its dead load, and its capacities."""

from typing import NamedTuple

import numpy as np

from liquepile.analyses.ground.depths import Floats
from liquepile.analyses.structure.fibres import FilledSection
from liquepile.case.piles import FilledPipes, Piles, PipePiles, SectionPiles, SteelPipes
from liquepile.codes.notices import caution
from liquepile.codes.sections import Pipe, concrete_modulus
from liquepile.errors import InputError

_STEEL_DENSITY, _FILL_DENSITY, _REINFORCED_DENSITY = 7.85, 2.35, 2.5  # t/m3
_SECOND_SLOPE = 0.25  # of EI, between the yield and plastic moments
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
    if axial_force > 0.8 * squash:
        raise InputError(
            f"piles.count: the dead load of {axial_force:.0f} kN on each pile is over 80 % of its "
            f"squash load, {squash:.0f} kN; use more piles or {remedy}"
        )


def _chords(curvatures: Floats, moments: Floats) -> Floats:
    return np.diff(moments, prepend=0) / np.diff(curvatures, prepend=0)


def _hollow(piles: SteelPipes, axial_force: float) -> Section:
    pipe = _pipe(piles)
    squash = pipe.area * piles.yield_stress
    _check_dead_load(axial_force, squash)
    stiffness = piles.modulus * pipe.inertia
    first = pipe.yield_moment(piles.yield_stress, axial_force)
    second = (pipe.plastic_moment(piles.yield_stress, axial_force) - first) / _SECOND_SLOPE
    slopes = stiffness * np.array([1, _SECOND_SLOPE, piles.hardening])
    corners = np.array([first, first + second]) / stiffness
    mass, rigidity = _STEEL_DENSITY * pipe.area, piles.modulus * pipe.area
    return Section(mass, rigidity, squash, first / stiffness, first, slopes, corners)


def _filled(piles: FilledPipes, axial_force: float) -> Section:
    pipe, strength = _pipe(piles), piles.concrete_strength
    modulus = piles.concrete_modulus or concrete_modulus(strength)
    fibres = FilledSection(pipe, piles.modulus, piles.yield_stress, modulus, strength)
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
