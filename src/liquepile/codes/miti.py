"""Spheres on braced columns, from MITI's 1982 inspection standard for existing tanks (3.4). In kN, m and kPa."""

import math
from typing import NamedTuple

from liquepile.codes.sections import Pipe

EFFECTIVE_SHARE = 0.7  # of the liquid, in a sphere that is 90 % full (equation 3.15)
_WITH_COMPRESSION = 1.75  # braces, where the one that is pushed adds three quarters of its area
_BUCKLING_LENGTH = 0.8  # of a crossed brace, over its whole length


def effective_height(centre_height: float, column_diameter: float, sphere_diameter: float) -> float:
    """H1: from the base plates to the middle of a column's joint with the shell."""
    return centre_height - math.sqrt(column_diameter * sphere_diameter / 2) / 2


def allowable_compression(slenderness: float, strength: float, modulus: float) -> float:
    """The short-term allowable stress of a strut (equations 3.12 and 3.13)."""
    squared = slenderness**2 * 0.6 * strength / (math.pi**2 * modulus)
    share = (1 - 0.4 * squared) / (1.5 + 2 * squared / 3) if squared <= 1 else 0.277 / squared
    return 1.5 * share * strength


def brace_buckling(brace: Pipe, length: float, strength: float, modulus: float) -> float:
    """The stress that one of a pair of crossed pipes can bear in compression."""
    slenderness = _BUCKLING_LENGTH * length / math.sqrt(brace.inertia / brace.area)
    return allowable_compression(slenderness, strength, modulus)


def pipe_brace_area(brace: Pipe, length: float, strength: float, modulus: float) -> float:
    """Ae of a pair of crossed pipes. The pushed one counts if it can bear half of its tensile strength."""
    pushes = brace_buckling(brace, length, strength, modulus) >= strength / 2
    return brace.area * (_WITH_COMPRESSION if pushes else 1)


class Frame(NamedTuple):
    """A ring of columns, pinned at the base and fixed in the shell, with crossed braces in every bay."""

    columns: int
    column: Pipe
    height: float  # H1
    bay: float  # L
    brace_height: float  # H2
    brace_area: float  # Ae
    modulus: float

    @property
    def lever(self) -> float:
        """The root of C1: the shear at the top of a bay over the braces' horizontal force."""
        share = self.brace_height / self.height
        return share * (3 - share**2) / 2

    @property
    def _angle(self) -> float:
        return math.atan2(self.brace_height, self.bay)

    @property
    def column_stiffness(self) -> float:
        """Of the columns in bending, without braces."""
        return 3 * self.columns * self.modulus * self.column.inertia / self.height**3

    @property
    def brace_stiffness(self) -> float:
        """What the braces add."""
        share = self.brace_height / self.height
        truss = (
            1 / (self.brace_area * math.cos(self._angle) ** 3) + math.tan(self._angle) ** 3 / self.column.area
        )
        bending = self.height**3 * share**2 * (1 - share) ** 3 * (3 + share) / (12 * self.column.inertia)
        return self.columns / 2 * self.lever**2 * self.modulus / (self.bay * truss + bending)

    @property
    def stiffness(self) -> float:
        """G in kN/m (equation 3.14)."""
        return self.brace_stiffness + self.column_stiffness

    def brace_stress(self, force: float) -> float:
        """In the most loaded brace, under a horizontal force on the elastic frame."""
        bay_shear = 2 * force * self.brace_stiffness / (self.stiffness * self.columns)
        return bay_shear / (self.lever * math.cos(self._angle) * self.brace_area)
