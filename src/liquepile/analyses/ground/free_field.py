"""The free field: a 1D effective-stress column on an elastic half-space."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from liquepile.analyses.ground import stepping
from liquepile.analyses.ground.depths import Floats, interpolation, lumped, middles, subdivide, to_nodes
from liquepile.analyses.ground.profile import Ground, boundaries, ground_at
from liquepile.analyses.ground.soil_parameters import soil_materials, tiled
from liquepile.analyses.group import Group
from liquepile.case import Case
from liquepile.codes import notices
from liquepile.kernels import soil
from liquepile.kernels.clock import BALANCE, Clock
from liquepile.kernels.column import HISTORIES, Column, ColumnRecord, shake_column
from liquepile.kernels.lanes import WIDTH, padded, whole_tiles, zeros
from liquepile.motions.record import Record

_TRAVEL_TIME = 1 / 300  # s through one element: 15 of them in a wavelength at 20 Hz
_LONGEST_STEP = 0.002
_FROM_ZERO = ("displacement", "peak_strain", "peak_stress", "shape")
_HIGHEST_FREQUENCY = 25.0  # Hz
_LIQUEFIED = 0.8  # pore pressure ratio


@dataclass(frozen=True, eq=False)
class Profile:
    """A meshed column."""

    depth: Floats  # of the nodes
    ground: Ground  # at the middle of each element
    materials: Floats
    impedance: float  # of the half-space; infinite under a within motion

    @property
    def longest_step(self) -> float:
        """That is stable and accurate."""
        return min(_LONGEST_STEP, stepping.step_for((np.diff(self.depth) / self.ground.vs).min() ** 2 / 4))

    def without_pore_pressure(self) -> "Profile":
        """The same column in total stress."""
        materials = self.materials.copy()
        materials[:, soil.SOFTENING] = 0
        return replace(self, materials=materials)


def profile_on(case: Case, depth: Floats) -> Profile:
    """The site's column with nodes at `depth`."""
    site = case.site
    ground = ground_at(site, middles(depth))
    within = case.motion is not None and case.motion.input == "within"
    impedance = np.inf if within else site.bedrock.density * site.bedrock.vs
    return Profile(depth, ground, soil_materials(site, ground), impedance)


def mesh_profile(case: Case, refinement: float = 1.0) -> Profile:
    """The site's column, finer where the soil is soft, and finer still where it can liquefy."""
    lines = boundaries(case.site)
    strata = ground_at(case.site, middles(lines))
    spacing = strata.vs * _TRAVEL_TIME * np.where(strata.liquefiable, 0.4, 1.0) / refinement
    return profile_on(case, subdivide(lines, spacing))


def build_column(profile: Profile, clock: Clock) -> Column:
    """The column at rest."""
    thickness = np.diff(profile.depth)
    size = whole_tiles(len(profile.depth)) + WIDTH
    mass = to_nodes(profile.ground.density * thickness)
    dashpot = np.append(np.zeros_like(thickness), profile.impedance)
    return Column(
        soil=soil.at_rest(tiled(np.vstack([profile.materials, profile.materials[-1]]))),
        inverse_thickness=padded(1 / thickness, size),
        mass=padded(mass, size),
        mobility=padded(clock.dt / (mass + clock.dt * dashpot / 2), size),
        dashpot=padded(np.nan_to_num(dashpot, posinf=0), size),
        velocity=zeros(size),
        stress=zeros(size),
        balance=np.zeros(1, BALANCE),
    )


def _gauge(profile: Profile, head: float, tip: float) -> Floats:
    """Weights that give the displacement at `head` less that at `tip`."""
    level, share = interpolation(profile.depth, np.array([head, tip]))
    return lumped(level, share, np.array([1.0, -1.0]), len(profile.depth))


def probe_of(profile: Profile) -> int:
    """The element whose history is kept: the middle of the weakest soil."""
    ground = profile.ground
    strength = np.where(ground.liquefiable, ground.cyclic_strength, np.inf)
    loose = np.flatnonzero(strength < 1.5 * strength.min())
    candidates = loose if len(loose) else np.flatnonzero(ground.vs == ground.vs.min())
    return int(candidates[len(candidates) // 2])


def _resolved(acceleration: Floats, dt: float) -> Floats:
    """Without what the mesh cannot carry: each spring that yields sends a small spike to the surface."""
    half = round(2 / (_HIGHEST_FREQUENCY * dt))
    taps = np.sinc(2 * _HIGHEST_FREQUENCY * dt * np.arange(-half, half + 1)) * np.hamming(2 * half + 1)
    return np.convolve(acceleration, taps / taps.sum())[half : half + len(acceleration)]


class FreeField(NamedTuple):
    """A shaken column."""

    group: Group
    displacement: Floats  # of the nodes, when it was largest across the piles; positive at their heads
    surface: Record


class Shaken(NamedTuple):
    """The two runs of the column that the static model takes its loads from."""

    profile: Profile
    liquefying: FreeField
    total_stress: FreeField


def shake(case: Case, profile: Profile, record: Record, refinement: float = 1.0) -> FreeField:
    """Run a column. `refinement` divides the time step."""
    clock = stepping.make_clock(record, profile.longest_step / refinement)
    column, elements = build_column(profile, clock), len(profile.depth) - 1
    size = len(column.mass)
    kept = ColumnRecord(
        **{name: zeros(size) for name in _FROM_ZERO},
        least_scale=padded(np.ones(size), size),
        gauge=padded(_gauge(profile, case.cap.depth, case.piles.tip_depth), size),
        base=elements,
        probe=probe_of(profile),
        histories=np.zeros((clock.frames, len(HISTORIES))),
    )
    status = stepping.run_frames(
        "free_field", lambda *span: shake_column(column, kept, clock, *span), clock, size
    )
    stepping.energy_error("free_field", status, column.balance)

    histories = {"time": stepping.frame_times(clock), **dict(zip(HISTORIES, kept.histories.T, strict=True))}
    histories["surface_acceleration"] = _resolved(histories["surface_acceleration"], clock.dt * clock.steps)
    histories["pore_pressure_ratio"] = 1 - histories.pop("scale") ** 2
    shape = (kept.shape[: elements + 1] - kept.shape[elements]) * np.sign(float(kept.gauge @ kept.shape))
    ratio = 1 - kept.least_scale[:elements].astype(float) ** 2
    profiles = {
        "depth": profile.ground.depth,
        "displacement": middles(shape),
        "shear_strain": kept.peak_strain[:elements].astype(float),
        "shear_stress": kept.peak_stress[:elements].astype(float),
        "pore_pressure_ratio": ratio,
    }
    values = {
        "surface_displacement": np.abs(histories["surface_displacement"]).max(),
        "surface_acceleration": np.abs(histories["surface_acceleration"]).max(),
        "max_shear_strain": profiles["shear_strain"].max(),
        "max_pore_pressure_ratio": ratio.max(),
        "liquefied_thickness": np.diff(profile.depth) @ (ratio > _LIQUEFIED),
    }
    surface = Record(histories["surface_acceleration"], clock.dt * clock.steps, "surface")
    return FreeField(Group(values, profiles, histories), shape, surface)


def shake_twice(case: Case, record: Record) -> Shaken:
    """Run the site's column with pore pressure, and without. Cases that differ only above it share the runs."""
    outcrop = case.motion is None or case.motion.input == "outcrop"
    key = (case.site, case.cap.depth, case.piles.tip_depth, outcrop, record.digest)
    shaken, notes = _shake_twice(_Request(key, case, record))
    for text in notes:
        notices.note(text)
    return shaken


@dataclass(frozen=True)
class _Request:
    key: Hashable  # all of the case and the record that the column sees
    case: Case = field(compare=False)
    record: Record = field(compare=False)


@lru_cache(maxsize=8)  # a spectrum's seven motions fit
def _shake_twice(request: _Request) -> tuple[Shaken, list[str]]:
    case, record = request.case, request.record
    with notices.collecting() as notes:
        profile = mesh_profile(case)
        if profile.ground.liquefiable.any():
            notices.recalled("the bowl model of pore pressure")
        runs = shake(case, profile, record), shake(case, profile.without_pore_pressure(), record)
    for run in runs:
        for array in (*run.group.profiles.values(), *run.group.histories.values()):
            array.flags.writeable = False  # results hand them out
    return Shaken(profile, *runs), notes
