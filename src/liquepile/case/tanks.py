"""The tank: an oscillator, or a vessel from its drawings."""

import math
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from liquepile.case.base import Section, kind_among, quantity
from liquepile.codes import miti

Weight = Annotated[float, quantity("kN", ge=1, le=1e7)]
Period = Annotated[float, quantity("s", ge=0.02, le=15)]
Damping = Annotated[float, quantity("", ge=0, le=0.5)]
Wall = Annotated[float, quantity("m", ge=0.001, le=0.2)]
Modulus = Annotated[float, quantity("kPa", ge=1e7, le=3e8)]


class Oscillator(Section):
    """A tank given as one oscillator on the cap."""

    kind: Literal["oscillator"] = "oscillator"
    """How the tank is described."""
    weight: Weight
    """Whole weight with its contents, which the piles carry."""
    pressure: Annotated[float, quantity("kPa", ge=1, le=1000)] | None = None
    """Weight over the cap's area. It gives `weight`, which then follows the size of the group."""
    seismic_weight: Weight | None = None
    """The part that sways. Default: all of it."""
    height: Annotated[float, quantity("m", ge=0, le=100)]
    """Centre of mass above the ground surface."""
    period: Period
    """On a fixed base."""
    damping: Damping = 0.03
    """Ratio of critical."""
    yield_acceleration: Annotated[float, quantity("m/s2", ge=0.1, le=100)] | None = None
    """Yield force of its supports over the swaying mass. Default: they stay elastic."""
    hardening: Annotated[float, quantity("", ge=0, le=1)] = 0.05
    """Stiffness after yield, over the elastic one."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.seismic_weight is not None and self.seismic_weight > self.weight:
            raise ValueError(f"tank.seismic_weight: it cannot exceed tank.weight, {self.weight:g} kN")
        return self


class Vessel(Section):
    """What every tank from drawings has."""

    contents_weight: Annotated[float, quantity("kN", ge=0, le=1e7)]
    """Of the contents at the storage capacity."""
    fill: Annotated[float, quantity("", ge=0, le=1)] = 1.0
    """Share of that capacity which is in the tank."""
    base_height: Annotated[float, quantity("m", ge=-15, le=30)] | None = None
    """Of the tank's base or base plates above the ground surface. Default: the top of the cap."""


class Sphere(Vessel):
    """A sphere on a ring of pipe columns, with crossed braces in every bay."""

    kind: Literal["sphere"]
    """How the tank is described."""
    empty_weight: Weight
    """Of the vessel and its supports."""
    effective_share: Annotated[float, quantity("", ge=0, le=1)] = miti.EFFECTIVE_SHARE
    """Share of the contents that sways with the shell."""
    diameter: Annotated[float, quantity("m", ge=1, le=60)]
    """Inner diameter."""
    centre_height: Annotated[float, quantity("m", ge=0.5, le=60)]
    """Of the vessel's centre above its base."""
    columns: Annotated[int, quantity("", ge=3, le=40)]
    """Number of columns."""
    column_circle: Annotated[float, quantity("m", ge=1, le=70)] | None = None
    """Diameter of the circle through the columns' centres. Default: the sphere's."""
    column_spacing: Annotated[float, quantity("m", ge=0.3, le=60)] | None = None
    """Distance between neighbouring columns, as the drawings give it. Default: from their circle."""
    column_diameter: Annotated[float, quantity("m", ge=0.05, le=3)]
    """Outer diameter of a column."""
    column_wall: Wall
    """Wall thickness of a column."""
    brace: Literal["tie_rod", "pipe"] = "tie_rod"
    """A tie rod only pulls. A pipe also pushes, unless it is too slender."""
    brace_diameter: Annotated[float, quantity("m", ge=0.01, le=1.5)]
    """Outer diameter of a brace."""
    brace_wall: Wall | None = None
    """Wall thickness of a pipe brace."""
    brace_height: Annotated[float, quantity("m", ge=0.3, le=60)]
    """Of the braces' upper ends above the base plates."""
    brace_yield_stress: Annotated[float, quantity("kPa", ge=1e5, le=1e6)] = 235e3
    """Of the braces' steel."""
    yielding: bool = True
    """False keeps the braces elastic."""
    modulus: Modulus = 2.05e8
    """Young's modulus of the steel."""
    damping: Damping = 0.03
    """Ratio of critical."""

    @property
    def bay(self) -> float:
        """Distance between neighbouring columns, in m."""
        return self.column_spacing or self._chord

    @property
    def _chord(self) -> float:
        return (self.column_circle or self.diameter) * math.sin(math.pi / self.columns)

    @property
    def column_height(self) -> float:
        """Effective height of the columns, in m."""
        return miti.effective_height(self.centre_height, self.column_diameter, self.diameter)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.brace == "pipe" and self.brace_wall is None:
            raise ValueError("tank.brace_wall: missing. A pipe brace needs its wall thickness")
        if self.brace == "tie_rod" and self.brace_wall is not None:
            raise ValueError('tank.brace_wall: a tie rod is solid; remove this key, or set brace = "pipe"')
        if 2 * (self.brace_wall or 0) >= self.brace_diameter:
            raise ValueError("tank.brace_wall: must be less than half of tank.brace_diameter")
        if 2 * self.column_wall >= self.column_diameter:
            raise ValueError("tank.column_wall: must be less than half of tank.column_diameter")
        if 2 * self.centre_height < self.diameter:
            raise ValueError(f"tank.centre_height: must be at least the radius, {self.diameter / 2:g} m")
        if abs(self.bay / self._chord - 1) > 0.1:
            raise ValueError(
                f"tank.column_spacing: the columns' circle gives {self._chord:.3g} m; check both"
            )
        if self.bay <= self.column_diameter:
            raise ValueError("tank.columns: they overlap; use fewer, or check tank.column_diameter")
        if self.brace_height > self.column_height:
            raise ValueError(
                f"tank.brace_height: must be at most the columns' effective height, {self.column_height:.3f} m"
            )
        return self


class FlatBottom(Vessel):
    """An upright steel cylinder, anchored to the cap."""

    kind: Literal["flat_bottom"]
    """How the tank is described."""
    diameter: Annotated[float, quantity("m", ge=1, le=120)]
    """Inner diameter."""
    liquid_height: Annotated[float, quantity("m", ge=0.5, le=60)]
    """Depth of the liquid at the storage capacity."""
    shell_height: Annotated[float, quantity("m", ge=0.5, le=70)]
    """Of the side wall."""
    shell_weight: Weight
    """Of the side wall and all that it carries but the roof. It acts at mid-height."""
    roof_weight: Annotated[float, quantity("kN", ge=0, le=1e7)] = 0.0
    """It acts at the top of the wall."""
    bottom_weight: Annotated[float, quantity("kN", ge=0, le=1e7)] = 0.0
    """Of the bottom plate and its insulation, which move with the cap."""
    wall: Wall | None = None
    """Equivalent uniform thickness of the side wall, which sets the impulsive period."""
    modulus: Modulus = 2.05e8
    """Young's modulus of the steel."""
    period: Period | None = None
    """Impulsive period on a fixed base, in place of the one from `wall`. It does not follow `fill`."""
    damping: Damping = 0.03
    """Ratio of critical."""
    sloshing_damping: Damping = 0.005
    """Ratio of critical of the convective mode."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.wall is None and self.period is None:
            raise ValueError("tank.wall: missing. Give the wall's thickness, or tank.period")
        if self.liquid_height > self.shell_height:
            raise ValueError(
                f"tank.liquid_height: it cannot exceed tank.shell_height, {self.shell_height:g} m"
            )
        return self


class HorizontalCylinder(Vessel):
    """A cylinder lying on saddles. All of its contents sway with it."""

    kind: Literal["horizontal_cylinder"]
    """How the tank is described."""
    empty_weight: Weight
    """Of the vessel and its supports."""
    centre_height: Annotated[float, quantity("m", ge=0.2, le=30)]
    """Of the vessel's centre above its base."""
    period: Period | None = None
    """On a fixed base. Default: rigid saddles."""
    damping: Damping = 0.07
    """Ratio of critical."""


Tank = Annotated[
    Oscillator | Sphere | FlatBottom | HorizontalCylinder,
    Field(discriminator="kind"),
    BeforeValidator(kind_among("tank", Oscillator, Sphere, FlatBottom, HorizontalCylinder)),
]
