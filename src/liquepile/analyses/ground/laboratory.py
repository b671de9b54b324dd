"""A layer's laboratory tests, simulated with the parameters that the dynamic models give it."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from liquepile.analyses.ground.depths import Floats
from liquepile.analyses.ground.element_test import CYCLES, Specimens
from liquepile.analyses.ground.profile import Ground, ground_at, layer_middle
from liquepile.analyses.ground.sand import properties
from liquepile.analyses.ground.soil_parameters import cycles_to_liquefy, first_strain, soil_materials
from liquepile.case.base import fold, suggestion
from liquepile.case.site import Layer, Site
from liquepile.errors import InputError

LIQUEFIED = 0.95  # pore pressure ratio
MOST_CYCLES = 500.0
STRESS_RATIOS = (0.01, 2.0)
_GROWING = (0.03, 0.10)  # the double amplitudes between which the gain of strain is taken; a test ends there
_MULTIPLES = np.geomspace(0.5, 2.5, 15)  # of the cyclic strength, for its curve
_AMPLITUDES = np.geomspace(1e-6, 0.1, 31)
_QUARTER = 200  # steps in a quarter of a strain cycle


class Cyclic(NamedTuple):
    """Undrained simple shear at one stress amplitude. A count is None if `MOST_CYCLES` do not reach it."""

    stress_ratio: float  # over the initial mean effective stress
    cycles_to_pore_pressure: float | None
    cycles_to_strain: float | None
    strain_per_cycle: float | None  # of double amplitude; None unless two half cycles show it


class LaboratoryPoint(NamedTuple):
    """What the layer gives, beside what the law makes of it."""

    stress_ratio: float
    cycles: float
    simulated_cycles: float | None


@dataclass(frozen=True, eq=False)
class ElementTest:
    """Soil that can liquefy has `test` and what follows it. Other soil has `curves`."""

    layer: str
    depth: float
    soil_law: str
    parameters: dict[str, float]
    notes: tuple[str, ...]
    curves: dict[str, Floats] | None = None
    """`modulus_ratio`, `damping` and `shear_stress` against the amplitude `shear_strain`."""
    test: Cyclic | None = None
    histories: dict[str, Floats] | None = None
    strength_curve: tuple[Cyclic, ...] = ()
    points: tuple[LaboratoryPoint, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """The JSON of `liquepile element`."""
        return {
            "layer": self.layer,
            "depth": self.depth,
            "soil_law": self.soil_law,
            "liquefiable": self.test is not None,
            "parameters": self.parameters,
            **(self.test._asdict() if self.test else dict.fromkeys(Cyclic._fields)),
            "strength_curve": [each._asdict() for each in self.strength_curve],
            "points": [each._asdict() for each in self.points],
            "curves": self.curves and {name: values.tolist() for name, values in self.curves.items()},
            "notes": list(self.notes),
        }


def _cyclic_strength(site: Site, ground: Ground) -> Floats:
    return properties(site, ground).cyclic_strength if site.is_mobile else ground.cyclic_strength


def _weakest(site: Site) -> int:
    """The layer that liquefies first, or else the softest."""
    ground = ground_at(site, np.array([layer_middle(site, index) for index in range(len(site.layers))]))
    if not ground.liquefiable.any():
        return int(ground.vs.argmin())
    return int(np.where(ground.liquefiable, _cyclic_strength(site, ground), np.inf).argmin())


def _named(site: Site, name: str) -> int:
    names = [layer.name for layer in site.layers]
    alike = [index for index, other in enumerate(names) if fold(other) == fold(name)]
    if name not in names and len(alike) != 1:
        raise InputError(f"layer: there is no layer '{name}'. {suggestion(name, names)}")
    return names.index(name) if name in names else alike[0]


def _place(site: Site, layer: str | None, depth: float | None) -> tuple[int, float]:
    if depth is None:
        index = _weakest(site) if layer is None else _named(site, layer)
        return index, layer_middle(site, index)
    if not 0 < depth <= site.depth:
        raise InputError(f"depth: must be above 0 and at most the site's {site.depth:g} m, not {depth:g}.")
    index = int(ground_at(site, np.array([depth])).layer[0])
    if layer is not None and (named := _named(site, layer)) != index:
        bottom = site.bottoms[named]
        raise InputError(
            f"depth: {depth:g} m is in '{site.layers[index].name}'. '{site.layers[named].name}' lies below "
            f"{bottom - site.layers[named].thickness:g} m, down to {bottom:g} m."
        )
    return index, depth


def _parameters(site: Site, layer: Layer, ground: Ground) -> dict[str, float]:
    """Those that the law uses for this soil, and no others."""
    values = {name: getattr(ground, name) for name in ("vertical_stress", "mean_stress", "vs", "modulus")}
    if site.is_mobile and not layer.elastic:
        names = ["reference_strain", "friction_angle", "cohesion", "strength"]
        names += ["relative_density", "cyclic_strength"] * bool(ground.liquefiable[0])
        names += ["permeability"] * bool(ground.depth[0] > site.water_table)
        found = properties(site, ground)
        found = found._replace(relative_density=100 * found.relative_density)  # as a layer gives it
        values |= {name: getattr(found, name) for name in names}
    elif not site.is_mobile and not layer.is_elastic:
        names = ["reference_strain", "max_damping"]
        names += ["friction_angle", "cohesion", "strength"] * site.strength_cap
        names += ["cyclic_strength"] * bool(ground.liquefiable[0] and layer.bowl is None)
        values |= {name: getattr(ground, name) for name in names}
    return {name: float(column[0]) for name, column in values.items()}


def _timed(trace: dict[str, Floats], amplitude: float) -> dict[str, Floats]:
    """Against the cycles of a sine of stress. As in the counts, the nth peak comes at n / 2."""
    done, share = trace["cycles"], np.clip(trace["shear_stress"] / amplitude, -1, 1)
    angle = np.arcsin(np.where(done % 1 == 0, share, -share)) / np.pi
    return {
        "cycles": np.maximum.accumulate(done + np.where(done == 0, angle, angle / 2 + 0.25)),
        "shear_strain": trace["shear_strain"],
        "shear_stress": trace["shear_stress"],
        "pore_pressure_ratio": 1 - trace["scale"] ** 2,
    }


def _gain(trace: dict[str, Floats], amplitude: float) -> float | None:
    """The slope of double amplitude against cycles, over the half cycles that carried the whole stress."""
    ends = np.flatnonzero(np.diff(trace["cycles"], append=np.inf))
    ends = ends[np.abs(trace["shear_stress"][ends]) > 0.99 * amplitude]
    swings, cycles = np.abs(np.diff(trace["shear_strain"][ends])), trace["cycles"][ends[1:]]
    large = np.flatnonzero(swings >= _GROWING[0])
    if len(large) < 2:
        return None
    return float(np.polyfit(cycles[large], swings[large], 1)[0])


def _cycled(
    site: Site, depth: float, material: Floats, ratios: Floats
) -> list[tuple[Cyclic, dict[str, Floats]]]:
    ground, table = ground_at(site, np.full(len(ratios), depth)), np.repeat(material, len(ratios), axis=0)
    stress, first = ratios * ground.mean_stress, first_strain(site, table, ground, ratios)
    counts = cycles_to_liquefy(site, table, ground, ratios, MOST_CYCLES)
    traces = Specimens(table, site.is_mobile).histories(stress, first, MOST_CYCLES, _GROWING[1])
    tests = []
    for ratio, amplitude, count, trace in zip(ratios, stress, counts, traces, strict=True):
        histories = _timed(trace, amplitude)
        liquefied = histories["cycles"][histories["pore_pressure_ratio"] >= LIQUEFIED]
        test = Cyclic(
            float(ratio),
            float(liquefied[0]) if len(liquefied) else None,
            float(count) if count < MOST_CYCLES else None,
            _gain(trace, amplitude),
        )
        tests.append((test, histories))
    return tests


def _strength_curve(site: Site, depth: float, material: Floats, strength: float) -> tuple[Cyclic, ...]:
    """With more tests where it flattens towards the stress ratio that never liquefies."""
    tests = [test for test, _ in _cycled(site, depth, material, strength * _MULTIPLES)]
    if endless := sum(test.cycles_to_strain is None for test in tests[:-1]):
        below, above = (test.stress_ratio for test in tests[endless - 1 : endless + 1])
        between = _cycled(site, depth, material, np.linspace(below, above, 6)[1:-1])
        tests[:endless] = [tests[endless - 1], *(test for test, _ in between)]
    return tuple(tests)


def _curves(site: Site, material: Floats, modulus: float) -> dict[str, Floats]:
    """From the closed loop that follows the first loading, at each amplitude."""
    rising = np.sin(np.linspace(0, 2.5 * np.pi, 5 * _QUARTER + 1))
    strain = rising[:, None] * _AMPLITUDES
    stress = Specimens(np.repeat(material, len(_AMPLITUDES), axis=0), site.is_mobile).strained(strain)[0]
    strain, stress = strain[_QUARTER:], stress[_QUARTER:]
    peak, area = np.ptp(stress, axis=0) / 2, ((stress[1:] + stress[:-1]) / 2 * np.diff(strain, axis=0)).sum(0)
    return {
        "shear_strain": _AMPLITUDES,
        "modulus_ratio": peak / (modulus * _AMPLITUDES),
        "damping": np.maximum(area / (2 * np.pi * peak * _AMPLITUDES), 0).round(5),
        "shear_stress": peak,
    }


def _why_not(site: Site, layer: Layer, depth: float) -> str:
    if layer.is_liquefiable:
        return (
            f"'{layer.name}' cannot liquefy at {depth:g} m, above the water table at {site.water_table:g} m"
        )
    return f"'{layer.name}' cannot liquefy"


def simulate(
    site: Site, layer: str | None = None, stress_ratio: float | None = None, depth: float | None = None
) -> ElementTest:
    """Test a layer, by default the weakest, in the middle of its saturated part and at its cyclic strength."""
    index, depth = _place(site, layer, depth)
    chosen, ground = site.layers[index], ground_at(site, np.array([depth]))
    if stress_ratio is not None and not ground.liquefiable[0]:
        raise InputError(
            f"stress ratio: {_why_not(site, chosen, depth)}, so it is tested under strain. Leave the ratio out."
        )
    if stress_ratio is not None and not STRESS_RATIOS[0] <= stress_ratio <= STRESS_RATIOS[1]:
        raise InputError(
            f"stress ratio: must be from {STRESS_RATIOS[0]:g} to {STRESS_RATIOS[1]:g}, not {stress_ratio:g}."
        )
    material, parameters = soil_materials(site, ground), _parameters(site, chosen, ground)
    about = (chosen.name, depth, site.soil_law, parameters)
    if not ground.liquefiable[0]:
        notes = [f"{_why_not(site, chosen, depth)}. Its damping here leaves out the models' viscous part."]
        if "strength" not in parameters:
            cause = "without site.strength_cap" if "reference_strain" in parameters else "since it is elastic"
            notes.append(f"Its stress has no limit, {cause}.")
        return ElementTest(*about, tuple(notes), curves=_curves(site, material, parameters["modulus"]))

    strength = float(_cyclic_strength(site, ground)[0])
    given = [(point.stress_ratio, point.cycles) for point in chosen.strength_curve or ()]
    given += [(chosen.cyclic_strength, CYCLES)] if chosen.cyclic_strength else []
    ratios = np.array([stress_ratio or strength, *(ratio for ratio, _ in given)])
    (test, histories), *others = _cycled(site, depth, material, ratios)
    points = [
        LaboratoryPoint(*point, found.cycles_to_strain)
        for point, (found, _) in zip(given, others, strict=True)
    ]
    notes = ["Stress ratios are over the initial mean effective stress, in one direction."]
    if site.is_mobile and not given:
        notes.append(
            f"This cyclic strength is derived, and is that of first liquefaction in {CYCLES:g} cycles. "
            "Give `cyclic_strength` or `strength_curve` to fit the layer to your tests."
        )
    if (
        carried := np.abs(histories["shear_stress"]).max() / ground.mean_stress[0]
    ) < 0.99 * test.stress_ratio:
        notes.append(f"The soil fails in its first loading: it carries a stress ratio of only {carried:.3g}.")
    return ElementTest(
        *about,
        tuple(notes),
        test=test,
        histories=histories,
        strength_curve=_strength_curve(site, depth, material, strength),
        points=tuple(points),
    )
