"""A case with no piles: a cylindrical tank that is sunk through a soft layer down to rock."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from liquepile.case.base import Section, fold, quantity, validate
from liquepile.case.keys import set_keys
from liquepile.case.motion import Motion
from liquepile.case.site import Site
from liquepile.case.tanks import Damping

NO_PILES = (
    'tank.kind: an "in_ground" tank has no piles, so the pile models and the correction factors do not apply. '
    "Use `liquepile check` for the pressure on its wall, or sweep it with models = []"
)
Poisson = Annotated[float, quantity("", ge=0, le=0.49)]


class InGroundTank(Section):
    """A rigid cylinder as deep as the soil, which may rock on the bedrock."""

    kind: Literal["in_ground"]
    """How the tank is described."""
    diameter: Annotated[float, quantity("m", ge=1, le=200)]
    """Outer diameter."""
    wall: Annotated[float, quantity("m", ge=0, le=20)] = 0.0
    """Thickness, which narrows the liquid."""
    floor: Annotated[float, quantity("m", ge=0, le=20)] = 0.0
    """Thickness, which raises the liquid."""
    depth: Annotated[float, quantity("m", ge=2, le=300)] | None = None
    """Of its base. It must be that of the bedrock, which is the default."""
    empty_weight: Annotated[float, quantity("kN", ge=0, le=1e8)]
    """It is taken to lie evenly in the wall."""
    liquid_height: Annotated[float, quantity("m", ge=0, le=300)]
    """Depth of the liquid."""
    liquid_density: Annotated[float, quantity("t/m3", ge=0.05, le=2)]
    """About 0.45 for LNG."""
    sloshing_damping: Damping = 0.005
    """Ratio of critical."""
    rocking: bool = True
    """False fixes its base."""
    soil_damping: Annotated[float, quantity("", ge=0.005, le=0.5)] = 0.02
    """Ratio of critical in the layer's first mode. It grows with the frequency."""
    soil_poisson: Poisson = 0.35
    """Poisson's ratio of the layer, which gives its Vp."""
    bedrock_poisson: Poisson = 0.3
    """Poisson's ratio of the bedrock."""


class InGroundCase(Section):
    """For `check`, and for studies with no models."""

    format: Annotated[int, Field(ge=1, le=1)] = 1
    """Version of the case format."""
    site: Site
    tank: InGroundTank
    motion: Motion

    def to_dict(self) -> dict[str, Any]:
        """The keys as a case file would give them."""
        return self.model_dump(mode="json", exclude_none=True, exclude_defaults=True)

    def override(self, overrides: Mapping[str, Any]) -> "InGroundCase":
        """A copy with dotted keys changed."""
        data = self.to_dict()
        set_keys(data, overrides)
        return validate(InGroundCase, data)

    @model_validator(mode="before")
    @classmethod
    def _refuse_piles(cls, data: Any) -> Any:
        for key in ("piles", "cap", "static"):
            if isinstance(data, dict) and key in data:
                raise ValueError(f'{key}: an "in_ground" tank has no piles; remove this section')
        return data

    @model_validator(mode="after")
    def _check(self) -> Self:
        tank, depth = self.tank, self.site.depth
        if len(self.site.layers) > 1:
            raise ValueError(
                "site.layers: Tajimi's solution holds only for one uniform layer on rock; give one layer, with "
                "the vs that keeps the site's period"
            )
        if tank.depth is not None and abs(tank.depth - depth) > 0.01 * depth:
            raise ValueError(
                f"tank.depth: Tajimi's solution holds only for a tank that rests on the bedrock, at {depth:g} m"
            )
        if 2 * tank.wall >= tank.diameter:
            raise ValueError("tank.wall: must be less than half of tank.diameter")
        if tank.floor + tank.liquid_height > depth:
            raise ValueError(
                f"tank.liquid_height: with the floor, it must be at most the tank's depth, {depth:g} m"
            )
        return self


def is_in_ground(data: Any) -> bool:
    """Whether plain data describes such a case."""
    tank = data.get("tank") if isinstance(data, dict) else None
    return isinstance(tank, dict) and fold(str(tank.get("kind"))) == "in_ground"
