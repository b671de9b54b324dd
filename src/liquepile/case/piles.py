"""The piles: their group, and each kind of section."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from liquepile.case.base import Section, kind_among, quantity
from liquepile.codes.jra import Installation

MAX_PILES = 2000
Coordinate = Annotated[float, quantity("m", ge=-100, le=100)]
Force = Annotated[float, quantity("kN", ge=1, le=1e6)]
Moment = Annotated[float, quantity("kN m", ge=0.1, le=1e6)]
Curvature = Annotated[float, quantity("1/m", ge=1e-6, le=1)]
ConcreteStrength = Annotated[float, quantity("kPa", ge=1e4, le=2e5)]
ConcreteModulus = Annotated[float, quantity("kPa", ge=5e6, le=6e7)]


class PileGroup(Section):
    """What every group of identical vertical piles has."""

    count: Annotated[int, quantity("", ge=1, le=MAX_PILES)] | None = None
    """Number of piles. Not needed with `positions`."""
    layout: Literal["rings", "grid"] | None = None
    """Default: rings under a round cap, otherwise a grid."""
    spacing: Annotated[float, quantity("m", gt=0, le=30)] | None = None
    """Least distance between centres. Default: the piles spread over the cap."""
    spacing_ratio: Annotated[float, quantity("", ge=1.5, le=50)] | None = None
    """`spacing` in diameters, in its place."""
    positions: (
        Annotated[tuple[tuple[Coordinate, Coordinate], ...], Field(min_length=1, max_length=MAX_PILES)] | None
    ) = None
    """[x, y] of each pile from the cap's centre, with x along the shaking."""
    diameter: Annotated[float, quantity("m", ge=0.1, le=4)]
    """Outer diameter."""
    tip_depth: Annotated[float, quantity("m", ge=1, le=150)]
    """Depth of the tips below the ground surface."""
    socket: Annotated[float, quantity("m", ge=0, le=100)] | None = None
    """Depth of the tips below the top of the last layer. It gives `tip_depth`, which then follows the layers."""
    head: Literal["fixed", "pinned"] = "fixed"
    """The joint with the cap."""
    tip: Literal["free", "pinned"] = "free"
    """A pinned tip moves with the ground."""
    installation: Installation = "driven"
    """Sets the axial spring (JRA 2012)."""
    axial_stiffness: Annotated[float, quantity("kN/m", ge=1e3, le=1e8)] | None = None
    """Axial spring of one pile, in place of the one from `installation`."""
    hardening: Annotated[float, quantity("", ge=0.002, le=0.2)] = 0.01
    """Bending stiffness past the last point of the moment-curvature curve, over the elastic one."""
    ductility_limit: Annotated[float, quantity("", ge=0.1, le=100)] | None = None
    """Allowed curvature over yield curvature. Default: a pipe's local buckling, or the ultimate curvature."""
    hinge_length: Annotated[float, quantity("m", ge=0, le=10)] | None = None
    """Plastic curvature is averaged over it. Default: D; D / 2 for a `section`; 0 under the bowl law."""
    shear_capacity: Force | None = None
    """Of one pile. Default: a pipe's steel at first yield; a `section` is not checked."""
    push_capacity: Force | None = None
    """Compression that one pile may carry, in the ground as it is while shaken. Default: only slip is reported."""
    pull_capacity: Force | None = None
    """Tension that one pile may carry, likewise."""

    @property
    def least_spacing(self) -> float | None:
        """Between centres, in m, by whichever key gave it."""
        return self.spacing_ratio * self.diameter if self.spacing_ratio else self.spacing

    @model_validator(mode="after")
    def _check_group(self) -> Self:
        if self.positions is None and self.count is None:
            raise ValueError("piles.count: missing. Give the number of piles, or their positions")
        if self.positions is not None:
            if self.count not in (None, len(self.positions)):
                raise ValueError(f"piles.count: {self.count}, but there are {len(self.positions)} positions")
            if self.layout or self.least_spacing:
                raise ValueError(
                    "piles.positions: these replace `layout`, `spacing` and `spacing_ratio`; remove those keys"
                )
        if self.spacing and self.spacing_ratio:
            raise ValueError("piles.spacing_ratio: it replaces `spacing`; give only one of them")
        return self


class PipePiles(PileGroup):
    """What hollow and filled pipes share."""

    wall: Annotated[float, quantity("m", ge=0.001, le=0.2)] | None = None
    """Wall thickness. Give this or `diameter_to_wall`."""
    diameter_to_wall: Annotated[float, quantity("", ge=5, le=300)] | None = None
    """Diameter over wall thickness, before corrosion."""
    corrosion: Annotated[float, quantity("m", ge=0, le=0.02)] = 0.0
    """Thickness lost from the outer face."""
    yield_stress: Annotated[float, quantity("kPa", ge=1e5, le=1e6)] = 235e3
    """Of the steel."""
    modulus: Annotated[float, quantity("kPa", ge=1e7, le=3e8)] = 2.05e8
    """Young's modulus of the steel."""

    @property
    def thickness(self) -> float:
        """Of the wall before corrosion, in m, by whichever key gave it."""
        return self.diameter / self.diameter_to_wall if self.diameter_to_wall else self.wall or 0.0

    @model_validator(mode="after")
    def _check_wall(self) -> Self:
        if not self.thickness:
            raise ValueError("piles.wall: missing. Add this key, or piles.diameter_to_wall")
        if self.wall and self.diameter_to_wall:
            raise ValueError("piles.diameter_to_wall: it replaces `wall`; give only one of them")
        if 2 * self.thickness >= self.diameter:
            raise ValueError(f"piles.wall: {self.thickness:g} m must be less than half the diameter")
        if self.thickness - self.corrosion < 0.001:
            remedy = "reduce it" if self.corrosion else "lower piles.diameter_to_wall"
            raise ValueError(f"piles.corrosion: {self.corrosion:g} m leaves under 1 mm of wall; {remedy}")
        return self


class SteelPipes(PipePiles):
    """A group of hollow steel pipes."""

    kind: Literal["steel_pipe"] = "steel_pipe"
    """The section."""


class FilledPipes(PipePiles):
    """A group of steel pipes that are filled with concrete over their whole length."""

    kind: Literal["filled_pipe"]
    """The section."""
    concrete_strength: ConcreteStrength = 24e3
    """In compression."""
    concrete_modulus: ConcreteModulus | None = None
    """Young's modulus of the concrete. Default: from its strength."""


class SectionPiles(PileGroup):
    """A group of concrete piles (PHC, cast in place) whose moment-curvature curve at the dead load is given."""

    kind: Literal["section"]
    """The section."""
    cracking_moment: Moment
    """First point of the curve."""
    cracking_curvature: Curvature
    """At the cracking moment."""
    yield_moment: Moment
    """Second point of the curve."""
    yield_curvature: Curvature
    """At the yield moment. Ductility is measured against it."""
    ultimate_moment: Moment
    """Third point of the curve."""
    ultimate_curvature: Curvature
    """At the ultimate moment."""
    concrete_strength: ConcreteStrength
    """In compression."""
    concrete_modulus: ConcreteModulus | None = None
    """Young's modulus of the concrete. Default: from its strength."""
    area: Annotated[float, quantity("m2", ge=0.001, le=15)] | None = None
    """Of the section. Give this, `rigidity` or both."""
    rigidity: Annotated[float, quantity("kN", ge=1e4, le=1e9)] | None = None
    """EA. Default: the area times the concrete's modulus."""
    mass: Annotated[float, quantity("t/m", ge=0.005, le=40)] | None = None
    """For a unit length. Default: the area at 2.5 t/m3."""

    @property
    def points(self) -> tuple[tuple[float, float], ...]:
        """Curvature and moment at cracking, yield and the ultimate state."""
        return (
            (self.cracking_curvature, self.cracking_moment),
            (self.yield_curvature, self.yield_moment),
            (self.ultimate_curvature, self.ultimate_moment),
        )

    @model_validator(mode="after")
    def _check_curve(self) -> Self:
        if self.area is None and self.rigidity is None:
            raise ValueError("piles.area: missing. Add this key, or piles.rigidity")
        slope = self.cracking_moment / self.cracking_curvature
        steps = zip(("cracking", "yield"), ("yield", "ultimate"), self.points, self.points[1:], strict=False)
        for before, name, start, end in steps:
            for what, low, high in zip(("curvature", "moment"), start, end, strict=True):
                if high <= low:
                    raise ValueError(f"piles.{name}_{what}: must be above piles.{before}_{what}, {low:g}")
            steepest, slope = slope, (end[1] - start[1]) / (end[0] - start[0])
            if slope > steepest * (1 + 1e-9):
                raise ValueError(
                    f"piles.{name}_curvature: the curve must not steepen after {before}, but its slope goes "
                    f"from {steepest:.4g} to {slope:.4g} kN m2; check the moments and curvatures"
                )
        return self


Piles = Annotated[
    SteelPipes | FilledPipes | SectionPiles,
    Field(discriminator="kind"),
    BeforeValidator(kind_among("piles", SteelPipes, FilledPipes, SectionPiles)),
]
