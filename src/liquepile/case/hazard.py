"""How the hand methods judge liquefaction, and what makes the ground spread."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from liquepile.case.base import Section, quantity

Method = Literal["jra2017", "jra2012", "aij", "boulanger_idriss"]
Wall = Literal["gravity", "gravity_base", "sheet_pile", "sheet_pile_anchor", "sheet_pile_base"]


class Liquefaction(Section):
    """The factor of safety F_L, for `check` and the static model. The dynamic models do not use it."""

    method: Method | None = None
    """Default: jra2017, aij or boulanger_idriss, when static.code is jra, aij or api."""
    seismic_coefficient: Annotated[float, quantity("", gt=0, le=3)] | None = None
    """At the surface. Default: the static model's K_H, or else the column's stresses under the motion."""
    peak_acceleration: Annotated[float, quantity("m/s2", gt=0, le=30)] | None = None
    """At the surface, in place of the seismic coefficient."""
    magnitude: Annotated[float, quantity("", ge=5, le=9.5)] = 7.5
    """Of the earthquake, for aij and boulanger_idriss."""
    motion_type: Literal["plate_boundary", "inland"] = "plate_boundary"
    """JRA's type I (cw = 1) or type II (cw of 1 to 2)."""
    energy_ratio: Annotated[float, quantity("%", ge=30, le=100)] = 60.0
    """Of the SPT hammer, for boulanger_idriss and the settlement."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.seismic_coefficient is not None and self.peak_acceleration is not None:
            raise ValueError("give only one of seismic_coefficient and peak_acceleration")
        return self


class Spreading(Section):
    """Lateral spreading behind a quay wall or down a slope. Towards +x; under the bowl law, static only."""

    wall: Wall | None = None
    """The quay wall, and what liquefies besides its backfill: its anchor zone, or its base too."""
    wall_height: Annotated[float, quantity("m", gt=0, le=50)] | None = None
    """Height of the quay wall."""
    wall_movement: Annotated[float, quantity("m", ge=0, le=30)] | None = None
    """The wall's seaward movement. Default: from its type and height."""
    distance: Annotated[float, quantity("m", ge=0, le=10000)] | None = None
    """From the wall to the tank."""
    reach: Annotated[float, quantity("m", gt=0, le=10000)] | None = None
    """How far inland the ground spreads. Default: by `reach_method`."""
    reach_method: Literal["khk", "aij"] = "khk"
    """250 times the wall's movement over the mean N1 (khk), or 50 times it (aij)."""
    slope: Annotated[float, quantity("%", ge=0, le=20)] | None = None
    """Mean gradient of the surface, in place of a quay wall. The dynamic models feel its static shear."""
    shape: Literal["cosine", "linear"] = "cosine"
    """How the movement falls with depth through the liquefied soil."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.slope is not None:
            for key in ("wall", "wall_height", "wall_movement", "distance", "reach"):
                if getattr(self, key) is not None:
                    raise ValueError(f"`{key}` is for a quay wall; remove it, or remove `slope`")
        elif self.wall_movement is None and (self.wall is None or self.wall_height is None):
            raise ValueError("give `wall` and `wall_height`, or `wall_movement`, or `slope`")
        elif self.distance is None:
            raise ValueError("give `distance`, from the quay wall to the tank")
        return self
