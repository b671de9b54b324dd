"""Ground improvement under the tank."""

import math
from typing import Annotated, Literal, Self

from pydantic import model_validator

from liquepile.case.base import Section, quantity
from liquepile.case.site import Site

_DIAMETER, _PERMEABILITY = 0.4, 0.05  # m and m/s: a drain of fine crushed stone
_CLOSEST = 1.5  # diameters


class Improvement(Section):
    """A zone of improved soil from the surface down, shaped like the cap. Only `continuum` sees its true width."""

    method: Literal["none", "densified", "cemented", "drains"]
    """Densifying raises N. Cemented soil is cohesive, and cannot liquefy. See also [drains](cases.md#gravel-drains)."""
    depth: Annotated[float, quantity("m", ge=0.5, le=100)]
    """Of the zone's base."""
    margin: Annotated[float, quantity("m", ge=0, le=100)] | None = None
    """How far it reaches beyond the cap on every side. Default: half its depth."""
    spt_n: Annotated[float, quantity("", ge=5, le=60)] | None = None
    """N of sand and gravel after densifying. With drains, give it only if they densify too."""
    cohesion: Annotated[float, quantity("kPa", ge=10, le=1800)] | None = None
    """Of cemented soil: half its unconfined strength. It then counts as a clay with N = cohesion / 6.25."""
    vs: Annotated[float, quantity("m/s", ge=50, le=1500)] | None = None
    """Shear-wave velocity of the improved soil. Default: from its N."""
    spacing: Annotated[float, quantity("m", ge=0.3, le=10)] | None = None
    """Of the drains, from centre to centre."""
    diameter: Annotated[float, quantity("m", ge=0.05, le=2)] | None = None
    """Of a drain. Default: 0.4."""
    pattern: Literal["square", "triangular"] | None = None
    """Of the drains in plan. Default: square."""
    permeability: Annotated[float, quantity("m/s", ge=1e-4, le=100)] | None = None
    """Of a drain: its discharge capacity over its section. Default: 0.05."""

    @property
    def reach(self) -> float:
        """The margin, in m."""
        return self.depth / 2 if self.margin is None else self.margin

    @property
    def drain_diameter(self) -> float:
        """In m."""
        return self.diameter or _DIAMETER

    @property
    def drain_permeability(self) -> float:
        """In m/s."""
        return self.permeability or _PERMEABILITY

    @property
    def area_per_drain(self) -> float:
        """In plan, in m2."""
        assert self.spacing is not None
        return self.spacing**2 * (math.sqrt(3) / 2 if self.pattern == "triangular" else 1.0)

    @model_validator(mode="after")
    def _check(self) -> Self:
        needed = {"densified": "spt_n", "cemented": "cohesion"}.get(self.method)
        if needed and getattr(self, needed) is None:
            raise ValueError(f"improvement.{needed}: missing. A {self.method} zone needs it")
        if self.method == "drains":
            if self.spacing is None:
                raise ValueError("improvement.spacing: missing. Drains need it")
            if self.spacing < _CLOSEST * self.drain_diameter - 1e-9:
                raise ValueError(
                    f"improvement.spacing: {self.spacing:g} m leaves hardly any soil between drains of "
                    f"{self.drain_diameter:g} m. Give at least {_CLOSEST:g} times improvement.diameter"
                )
        return self


class DrainedSite(Site):
    """The site inside a zone of drains. No case file gives one."""

    drains: Improvement
