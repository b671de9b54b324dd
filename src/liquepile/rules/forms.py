"""The three forms of a rule. They are plain data: a rule is looked up or multiplied out, and never run."""

import itertools
import math
from collections.abc import Mapping
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from liquepile.case.base import Quantity, Section
from liquepile.rules.quantities import quantity_named
from liquepile.surrogates.intervals import Floats, Labels

Values = Mapping[str, Floats]
Name = Annotated[str, AfterValidator(quantity_named)]
Positive = Annotated[float, Quantity("", gt=0, le=1e12)]
Factor = Annotated[float, Quantity("", gt=0, le=100)]
Span = tuple[float | None, float | None]


def _rows(values: Values) -> int:
    return len(next(iter(values.values())))


def cell_numbers(boundaries: Mapping[str, tuple[float, ...]], values: Values) -> Labels:
    """Each row's cell. The last variable changes fastest, and a value on a boundary belongs above it."""
    cells = np.zeros(_rows(values), dtype=np.intp)
    for name, edges in boundaries.items():
        cells *= len(edges) + 1
        for edge in edges:
            cells += values[name] >= edge
    return cells


def cell_count(boundaries: Mapping[str, tuple[float, ...]]) -> int:
    """Of a table with these boundaries."""
    return math.prod(len(edges) + 1 for edges in boundaries.values())


def spans(edges: tuple[float, ...]) -> list[Span]:
    """From and below, for each band. None is no end."""
    return list(itertools.pairwise([None, *edges, None]))


class Constant(Section):
    """One factor for every design."""

    form: Literal["constant"] = "constant"
    factor: Factor

    def factors_for(self, values: Values) -> Floats:
        """One for each row."""
        return np.full(_rows(values), self.factor)


class Lookup(Section):
    """A factor for each cell of a grid. None where there is no number."""

    form: Literal["table"] = "table"
    boundaries: Annotated[dict[Name, tuple[Positive, ...]], Field(min_length=1)]
    factors: tuple[Factor | None, ...]

    @model_validator(mode="after")
    def _check_shape(self) -> Self:
        for name, edges in self.boundaries.items():
            if list(edges) != sorted(set(edges)):
                raise ValueError(f"boundaries.{name}: must rise from each number to the next")
        if len(self.factors) != (cells := cell_count(self.boundaries)):
            raise ValueError(f"factors: the boundaries make {cells} cells, but there are {len(self.factors)}")
        return self

    @property
    def cells(self) -> list[dict[str, Span]]:
        """The band of each variable, in the order of `factors`."""
        bands = itertools.product(*map(spans, self.boundaries.values()))
        return [dict(zip(self.boundaries, cell, strict=True)) for cell in bands]

    def factors_for(self, values: Values) -> Floats:
        """One for each row, or NaN."""
        return np.array(self.factors, dtype=float)[cell_numbers(self.boundaries, values)]


class Term(Section):
    """(variable / reference) ^ exponent."""

    variable: Name
    reference: Positive = 1.0
    exponent: Annotated[float, Quantity("", ge=-5, le=5)]


class PowerLaw(Section):
    """A coefficient times its terms."""

    form: Literal["power_law"] = "power_law"
    coefficient: Positive
    terms: Annotated[tuple[Term, ...], Field(max_length=8)]

    def factors_for(self, values: Values) -> Floats:
        """One for each row."""
        factors = np.full(_rows(values), self.coefficient)
        for term in self.terms:
            factors *= (values[term.variable] / term.reference) ** term.exponent
        return factors


Rule = Constant | Lookup | PowerLaw
