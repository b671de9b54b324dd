"""What the mobility law takes a soil to be, from N, fines and depth or from what its layer gives."""

import json
from pathlib import Path
from typing import NamedTuple

import numpy as np

from liquepile.analyses.ground.depths import Flags, Floats
from liquepile.analyses.ground.profile import Ground
from liquepile.case.site import Site
from liquepile.codes import boulanger_idriss, jra, jra_liquefaction, koyamada


class Constants(NamedTuple):
    """The one set that serves every site. `python -m calibration` fits them, and docs/soil.md explains them."""

    bending: float
    dilatancy: float
    loss: float
    loss_density: float
    release: float
    onset: float
    widening: float
    dead_zone: float
    swelling: float
    settling: float
    strength: float
    strength_power: float
    lone_record: float
    slipping: float
    slipping_onset: float
    holding: float


CONSTANTS_FILE = Path(__file__).with_name("mobility_constants.json")
FITTED = Constants(**json.loads(CONSTANTS_FILE.read_text(encoding="utf-8")))

HAMMER = 1.2  # the energy of a Japanese SPT, over 60 %
_DENSEST_N = 46.0  # (N1)60 at a relative density of 1
_DENSITIES = (0.25, 0.95)
_PERMEABILITY = {"clay": 1e-8, "sand": 1e-4, "gravel": 1e-3}  # m/s, without fines
_TENFOLD_FINES = 20.0  # %: so much makes sand ten times less permeable
_MAGNITUDE, _USUAL_RESISTANCE = 7.5, 0.15  # of the field curve, and its value in medium sand


class Properties(NamedTuple):
    """At each point of a Ground, in kPa and m/s."""

    friction_angle: Floats
    cohesion: Floats
    strength: Floats  # in shear on a level plane
    reference_strain: Floats
    relative_density: Floats  # a fraction
    cyclic_strength: Floats  # on the mean stress, in one direction
    measured: Flags  # whether that strength is the layer's own, and so is for 7.5 % of strain
    permeability: Floats


def _given(site: Site, ground: Ground, key: str, default: Floats) -> Floats:
    values = np.array([getattr(layer, key) for layer in site.layers], dtype=float)[ground.layer]
    return np.where(np.isnan(values), default, values)


def field_strength(clean_sand_n: Floats, vertical_stress: Floats, constants: Constants) -> Floats:
    """The stress ratio that triggers liquefaction in 20 cycles: Boulanger and Idriss's curve, refitted."""
    resistance = boulanger_idriss.cyclic_strength(clean_sand_n, vertical_stress, _MAGNITUDE)
    ratio = resistance / _USUAL_RESISTANCE
    return constants.strength * ratio ** np.where(ratio > 1, constants.strength_power, 1.0)


def properties(site: Site, ground: Ground, constants: Constants = FITTED) -> Properties:
    """Best estimates. The static model keeps its code's own, which are cautious for capacity."""
    stress = ground.vertical_stress
    normalised = jra_liquefaction.normalised_n(ground.spt_n, stress)
    clean = HAMMER * normalised + boulanger_idriss.fines_increment(ground.fines)
    density = _given(site, ground, "relative_density", 100 * np.sqrt(clean / _DENSEST_N)) / 100
    measured = np.array([bool(layer.cyclic_strength or layer.strength_curve) for layer in site.layers])
    measured = measured[ground.layer]
    cyclic = field_strength(_DENSEST_N * density**2, stress, constants)
    if measured.any():
        # A laboratory strength says more of the sand than its N does.
        densities = np.linspace(*_DENSITIES, 15)
        curve = field_strength(_DENSEST_N * densities**2, np.full(len(densities), 100.0), constants)
        implied = np.where(measured, np.interp(ground.cyclic_strength, curve, densities), density)
        density = _given(site, ground, "relative_density", 100 * implied) / 100
        cyclic = np.where(measured, ground.cyclic_strength, cyclic)

    # Hatanaka and Uchida's angle. Clay of N = 0 still has Ohsaki's strength, and that of its overburden.
    friction = np.where(ground.clay, 0.0, np.clip(20 + np.sqrt(20 * normalised), 28, 45))
    undrained = np.maximum(np.maximum(jra.cohesion(1) * ground.spt_n, 20 + 2.5 * ground.spt_n), 0.25 * stress)
    friction = _given(site, ground, "friction_angle", friction)
    cohesion = _given(site, ground, "cohesion", np.where(ground.clay, undrained, 0.0))
    clean_soil = np.array([_PERMEABILITY[layer.soil] for layer in site.layers])[ground.layer]
    return Properties(
        friction_angle=friction,
        cohesion=cohesion,
        strength=stress * np.sin(np.radians(friction)) + cohesion * np.cos(np.radians(friction)),
        reference_strain=_given(site, ground, "reference_strain", koyamada.reference_strain(ground.clay)),
        relative_density=np.clip(density, *_DENSITIES),
        cyclic_strength=cyclic,
        measured=measured,
        permeability=_given(
            site, ground, "permeability", clean_soil * 10 ** (-ground.fines / _TENFOLD_FINES * ~ground.clay)
        ),
    )
