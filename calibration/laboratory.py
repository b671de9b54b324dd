"""The shape of the law, from laboratory tests: how sand dilates, and how fast it loses stress and gains strain."""

from functools import cache

import numpy as np
from scipy.optimize import least_squares, minimize_scalar

from liquepile.analyses.ground import mobility_parameters as law
from liquepile.analyses.ground.element_test import Specimens
from liquepile.analyses.ground.profile import ground_at
from liquepile.analyses.ground.sand import HAMMER, properties
from liquepile.case.site import Site
from liquepile.codes import koyamada
from liquepile.kernels import soil
from liquepile.motions.units import GRAVITY
from validation.common import public

# The range that each is sought in.
SHAPE = {
    "dilatancy": (5, 40),
    "loss": (0.1, 2),
    "loss_density": (-12, -6),
    "release": (0.1, 0.6),  # any more, and level ground ratchets by an amount that follows the mesh
    "onset": (0.05, 0.65),
    "widening": (0, 15),
    "dead_zone": (1e-5, 3e-4),
}
_WORKS = (2e-4, 3e-3)  # over the vertical stress
DENSITIES, STRESSES = (35, 45, 55, 65, 80), (50, 150)  # % and kPa
KARLSRUHE = {"TCUE1": (29, 200), "TCUE2": (66, 200), "TCUE4": (64, 100), "TCUE6": (63, 200)}
OTTAWA_RATIOS = 1.5 * np.array([0.105, 0.105, 0.130, 0.151, 0.172, 0.200])  # on the mean stress
_AMPLITUDES = np.geomspace(0.07, 2, 8)  # reference strains
_OTTAWA_DENSITY = 60
_KARLSRUHE_CYCLES = 6
# The scatter of each kind of data, which weighs it.
_GAIN_SCATTER, _PATH_SCATTER, _CYCLES_SCATTER = 0.5, 0.03, 0.2


@cache
def _ground(densities, stresses):
    """A point of clean sand at each relative density and vertical stress, with N and Vs to match."""
    layers, depth, top = [], [], 0.0
    for density, stress in zip(densities, stresses, strict=True):
        clean = 46 * (density / 100) ** 2
        vs = 85 * ((clean + 2.5) * stress / 101) ** 0.25
        spt_n = clean / HAMMER * (stress + 70) / 170
        layer = {"name": "sand", "soil": "sand", "thickness": 30, "density": 2, "spt_n": spt_n, "vs": vs}
        layers.append(Site.model_validate({"water_table": top, "layers": [layer]}))
        depth.append(np.array([stress / GRAVITY]))
    return [(site, ground_at(site, at)) for site, at in zip(layers, depth, strict=True)]


def specimens(densities, stresses, constants):
    """Their materials, with no compaction yet, and the shear stress that triggers each in 20 cycles."""
    tables, strengths = [], []
    for site, ground in _ground(tuple(densities), tuple(stresses)):
        found = properties(site, ground, constants)
        tables.append(law.uncalibrated(ground, found, site.stress_floor, constants))
        strengths.append(np.minimum(found.cyclic_strength, 0.6) * ground.mean_stress)
    return np.vstack(tables), np.concatenate(strengths)


def gain_of(test):
    """Double-amplitude strain gained in a cycle, over the first three after liquefaction."""
    ends = np.flatnonzero(np.diff(test["cycles"]))
    swings = np.abs(np.diff(test["shear_strain"][ends]))
    first = np.searchsorted(ends, np.argmax(test["scale"] ** 2 < 0.02))
    first = min(first, len(swings) - 2)
    last = min(first + 6, len(swings) - 1)
    return 2 * (swings[last] - swings[first]) / (last - first)


def strain_gains(constants, loads=(1.0, 1.3)):
    """Density, shear stress, and the gain here and by Tasiopoulou et al. (2020), at multiples of the strength."""
    density, stress, load = (each.ravel() for each in np.meshgrid(DENSITIES, STRESSES, loads))
    table, strength = specimens(density, stress, constants)
    table[:, soil.COMPACTING] = law.solve_compacting(table, strength, False)
    shear = load * strength
    tests = Specimens(table, True).histories(shear, law.first_strain(table, shear), 45, 0.3)
    return density, shear, np.array([gain_of(test) for test in tests]), 0.28 * np.exp(-0.1 * density) * shear


@cache
def karlsruhe_tests():
    """Shear strain, shear stress and mean stress, each (steps, tests), over the first cycles."""
    columns = []
    for name in KARLSRUHE:
        time, mean, deviator, strain = np.loadtxt(
            public(f"measured/karlsruhe/{name}.csv"), delimiter=",", skiprows=1
        ).T
        crossings = np.flatnonzero((strain[:-1] < 0) & (strain[1:] >= 0) & (time[1:] > 500))
        times = np.linspace(0, time[crossings[_KARLSRUHE_CYCLES - 1]], 400 * _KARLSRUHE_CYCLES)
        columns.append(
            [np.interp(times, time, each) for each in (3**0.5 * strain / 100, deviator / 3**0.5, mean)]
        )
    return np.transpose(columns, (1, 2, 0))


def karlsruhe(constants, works):
    """Our shear stress and mean stress along those strains. `works` liquefy each specimen."""
    density, stress = zip(*KARLSRUHE.values(), strict=True)
    table, _ = specimens(density, stress, constants)
    table[:, soil.COMPACTING] = 1 / (works * stress)
    shear, scale = Specimens(table, True).strained(karlsruhe_tests()[0])
    return shear, scale**2 * stress


def ottawa(constants):
    """Log errors of the cycles to failure, less their mean: only the curve's slope is the law's to give."""
    measured = np.loadtxt(public("measured/ottawa_f65_dss/Ottawa_F65_CalibrationFile.txt"))
    table, _ = specimens([_OTTAWA_DENSITY] * 6, [100] * 6, constants)
    shear = OTTAWA_RATIOS * 100 / 1.5
    table[:, soil.COMPACTING] = law.solve_compacting(table[2:3], shear[2:3], True, measured[2])
    errors = np.log(Specimens(table, True).cycles(shear, law.first_strain(table, shear), 200) / measured)
    return errors - errors.mean()


def modulus_and_damping(constants):
    """Ours and the published ones, in dry sand and in clay, from G / G0 of 0.9 to 0.35."""
    layers = [
        {"name": kind, "soil": kind, "thickness": 6, "density": 1.8, "spt_n": 10, "cohesion": 120}
        for kind in ("sand", "clay")
    ]
    site = Site.model_validate({"water_table": 20, "layers": layers})
    ground = ground_at(site, np.repeat([4.0, 9.0], len(_AMPLITUDES)))
    found = properties(site, ground, constants)
    amplitude = np.tile(_AMPLITUDES, 2) * found.reference_strain
    strain = np.outer(np.interp(np.arange(501), [0, 100, 300, 500], [0, 1, -1, 1]), amplitude)
    stress = Specimens(law.uncalibrated(ground, found, site.stress_floor, constants), True).strained(strain)[
        0
    ]
    damping = np.trapezoid(stress[100:], strain[100:], axis=0) / (2 * np.pi * stress[-1] * amplitude)
    ratio = koyamada.modulus_ratio(amplitude, found.reference_strain)
    return (
        stress[-1] / amplitude / ground.modulus,
        damping,
        ratio,
        koyamada.damping(ratio, ground.clay),
    )


def fit_damping(constants):
    """The constants with the share of G0 that has no hysteresis refitted."""

    def misfit(bending):
        _, ours, _, theirs = modulus_and_damping(constants._replace(bending=bending))
        return np.sum((ours - theirs) ** 2)

    return constants._replace(bending=minimize_scalar(misfit, bounds=(0, 0.4)).x)


def _residuals(constants, works):
    *_, ours, theirs = strain_gains(constants)
    start = np.array([stress for _, stress in KARLSRUHE.values()])

    def rooted(values):  # so that the late, weak cycles count
        return np.sign(values) * (np.sqrt(np.abs(values) / start + 0.01) - 0.1)

    paths = np.concatenate(
        [
            rooted(a) - rooted(b)
            for a, b in zip(karlsruhe(constants, works), karlsruhe_tests()[1:], strict=True)
        ]
    )
    # Counted by its half cycles, this one sand would outweigh the many behind the strain gains, and bias them.
    weight = np.sqrt(_KARLSRUHE_CYCLES / 2 / len(paths))
    gains = np.log(np.maximum(ours, 1e-4) / theirs)
    return np.concatenate(
        [gains / _GAIN_SCATTER, weight * paths.ravel() / _PATH_SCATTER, ottawa(constants) / _CYCLES_SCATTER]
    )


def fit_shape(constants, start):
    """The misfit, and the constants with their shape refitted from `start`, a share of each range.

    The work that liquefies each Karlsruhe specimen is fitted too, since a laboratory's sand is not the field's.
    """
    low, high = np.transpose([*SHAPE.values(), *[_WORKS] * len(KARLSRUHE)])

    def unpacked(x):
        values = low + (x - 1) * (high - low)
        return constants._replace(**dict(zip(SHAPE, values.tolist(), strict=False))), values[len(SHAPE) :]

    first = 1 + np.append(start, [0.3] * len(KARLSRUHE))  # away from 0, since the steps are relative
    best = least_squares(
        lambda x: _residuals(*unpacked(x)), first, bounds=(1, 2), diff_step=0.015, max_nfev=20
    )
    return 2 * best.cost, unpacked(best.x)[0]
