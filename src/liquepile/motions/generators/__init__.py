"""Seeded artificial motions. What a seed gives is part of the interface: change no constant in here."""

from collections.abc import Sequence

from liquepile.motions.generators.draws import DEFAULT_SEED
from liquepile.motions.generators.spectrum import DEFAULT_DURATION, spectrum_compatible, tabulated
from liquepile.motions.generators.stochastic import crustal, near_fault, subduction
from liquepile.motions.record import Record

__all__ = ["DEFAULT_SEED", "crustal", "generate", "near_fault", "spectrum_compatible", "subduction"]


def generate(
    generator: str,
    seed: int = DEFAULT_SEED,
    spectrum: Sequence[tuple[float, float]] | None = None,
    *,
    paired: bool = False,
    **keys: float,
) -> Record:
    """The motion that the generator keys of a valid `[motion]` section describe.

    If `paired`, it has both horizontal components. The main one is the same either way.
    """
    if spectrum is not None:
        return spectrum_compatible(seed, target=tabulated(spectrum), paired=paired, **keys)
    if generator == "spectrum":
        return spectrum_compatible(seed, keys.get("duration", DEFAULT_DURATION), paired=paired)
    family = {"crustal": crustal, "near_fault": near_fault, "subduction": subduction}[generator]
    return family(seed, paired=paired, **keys)
