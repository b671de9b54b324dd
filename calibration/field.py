"""Triggering and settlement, from Idriss and Boulanger's case histories, each shaken as a column."""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import minimize, nnls
from scipy.special import log_expit

from liquepile.analyses.ground import free_field, mobility_parameters
from liquepile.analyses.ground.sand import FITTED, HAMMER, field_strength
from liquepile.case import Case
from liquepile.codes import boulanger_idriss
from liquepile.motions.measures import peak_acceleration
from liquepile.motions.record import Record
from liquepile.motions.units import GRAVITY
from validation.common import column_case, public, real_pairs

LIQUEFIED = 0.8  # pore pressure ratio
MAGNITUDES = {
    "Imperial Valley 1979": 6.53,
    "Superstition Hills 1987": 6.54,
    "Northridge 1994": 6.69,
    "Nisqually 2001": 6.8,
    "Kobe 1995": 6.9,
    "Loma Prieta 1989": 6.93,
    "Imperial Valley 1940": 6.95,
    "Cape Mendocino 1992": 7.01,
    "Kern County 1952": 7.36,
    "Kocaeli 1999": 7.51,
    "Chi-Chi 1999": 7.62,
}
_MISS_WEIGHT = 1.5  # so many false alarms weigh as much as missing a site that liquefied


class History(NamedTuple):
    """A case history as a column under a pair, scaled to the site's peak acceleration."""

    case: Case
    record: Record
    liquefied: bool
    clean_sand_n: float
    stress: float


@cache
def _rows():
    """Without the rows whose stress ratio disagrees with their own columns."""
    table = pd.read_csv(public("measured/case_histories/idriss_boulanger.csv"))
    ratio = 0.65 * table["amax"] * table["Vv"] / table["V'v"] * table["rd"]
    return table[np.abs(ratio / table["CSR"] - 1) < 0.1].to_dict("records")


def _case(row):
    depth = row["Avg Depth"]
    crust, spt_n = max(depth - 1, 0.2), row["(N1)60"] / HAMMER * (row["V'v"] + 70) / 170
    sand = {
        "soil": "sand",
        "spt_n": spt_n,
        "fines": row["FC"],
        "density": np.clip(row["Vv"] / GRAVITY / depth, 1.5, 2.2),
    }
    layers = [
        sand | {"name": "crust", "thickness": crust, "liquefiable": False},
        sand | {"name": "sand", "thickness": 2},
        {"name": "firm", "soil": "sand", "thickness": 8, "spt_n": 25, "density": 2, "liquefiable": False},
    ]
    return column_case({"water_table": row["Depth GWT"], "layers": layers, "bedrock": {"vs": 300}})


def times(record, factor):
    return record.mapped(lambda _, values: factor * values)


def _profile(case, constants, allowance=False):
    profile = free_field.mesh_profile(case)
    return replace(
        profile, materials=mobility_parameters.soil_materials(case.site, profile.ground, allowance, constants)
    )


def histories(draw, constants=FITTED):
    """Each site under one of the pairs within 0.3 of the nearest magnitude. Another `draw` takes the next."""
    pairs = real_pairs()
    magnitudes = np.array([MAGNITUDES[event] for event, _ in pairs])
    for number, row in enumerate(_rows()):
        gaps = np.abs(magnitudes - row["M"])
        near = np.flatnonzero(gaps <= gaps.min() + 0.3)
        case, record, peak = _case(row), pairs[near[(number + draw) % len(near)]][1], row["amax"] * GRAVITY
        profile = _profile(case, constants).without_pore_pressure()
        factor = first = peak / peak_acceleration(record)
        for _ in range(6):
            ratio = peak / peak_acceleration(free_field.shake(case, profile, times(record, factor)).surface)
            factor = min(factor * ratio**1.3, 3 * first)  # soil at its strength passes no more
            if abs(ratio - 1) < 0.02:
                break
        clean = row["(N1)60"] + boulanger_idriss.fines_increment(np.array(row["FC"]))
        yield History(case, times(record, factor), row["Liq"] == 1, float(clean), row["V'v"])


def shake(history, constants=FITTED, paired=True):
    """The column's results with these constants, under both components or the main one."""
    record = history.record if paired else replace(history.record, across=None)
    return free_field.shake(history.case, _profile(history.case, constants, not paired), record).group


def demand(history, constants, paired):
    """The cyclic strength below which the site liquefies."""
    low, high = np.log([0.04, 4])
    for _ in range(7):
        middle = (low + high) / 2
        uniform = constants._replace(strength=np.exp(middle), strength_power=0.0, lone_record=1.0)
        liquefies = shake(history, uniform, paired).max_pore_pressure_ratio > LIQUEFIED
        low, high = (middle, high) if liquefies else (low, middle)
    return np.exp((low + high) / 2)


def fit_triggering(sites, constants):
    """The strength curve that best parts the sites, by logistic regression, and the allowance for a lone record."""
    both, lone = (np.array([demand(site, constants, paired) for site in sites]) for paired in (True, False))
    liquefied, clean, stress = (
        np.array([getattr(site, name) for site in sites]) for name in History._fields[2:]
    )

    def cost(x):
        strength = field_strength(clean, stress, constants._replace(strength=x[0], strength_power=x[1]))
        margin = np.log(both / strength) / x[2]
        return -np.where(liquefied, _MISS_WEIGHT * log_expit(margin), log_expit(-margin)).sum()

    best = minimize(cost, [0.25, 1.0, 0.2], bounds=[(0.1, 0.5), (0.5, 2), (0.02, 1)]).x
    return constants._replace(strength=best[0], strength_power=best[1], lone_record=np.median(lone / both))


def yoshimine_settlement(history, group):
    """What Ishihara and Yoshimine's chart gives for the strains that the sand reached."""
    profile = free_field.mesh_profile(history.case)
    strain = (
        1.5
        * np.exp(-0.369 * np.sqrt(history.clean_sand_n))
        * np.minimum(group.profiles["shear_strain"], 0.08)
    )
    return (np.diff(profile.depth) * profile.ground.liquefiable) @ strain


def fit_settlement(sites, constants):
    """The two volumetric strains, by least squares of relative errors. Settlement is nearly linear in both."""
    parts = []
    for site in sites:
        group = shake(site, constants)
        if (chart := yoshimine_settlement(site, group)) > 0.002:
            beyond = 2 * (
                group.settlement - shake(site, constants._replace(settling=constants.settling / 2)).settlement
            )
            parts.append(np.array([group.settlement - beyond, beyond]) / np.sqrt(chart * group.settlement))
            parts[-1] = np.append(parts[-1], np.sqrt(chart / group.settlement))
    parts = np.array(parts)
    swelling, settling = nnls(parts[:, :2], parts[:, 2])[0]
    return constants._replace(swelling=swelling * constants.swelling, settling=settling * constants.settling)
