"""The values that varied keys take, and how a design combines them."""

import functools
import json
import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

Method = Literal["sobol", "latin_hypercube", "grid", "table"]
Distribution = Literal["uniform", "log_uniform", "normal", "lognormal"]
_TAIL = 2.0**-32  # A Sobol point can be exactly 0, whose normal quantile is infinite.


@dataclass(frozen=True)
class Range:
    """A key distributed from `low` to `high`, which may be infinite for a normal or a lognormal.

    Whole numbers include both ends. `mean` and `deviation` are those of the key itself, before truncation.
    """

    key: str
    low: float
    high: float
    whole: bool = False
    distribution: Distribution = "uniform"
    mean: float = 0.0
    deviation: float = 0.0

    def at(self, fractions: NDArray[np.float64]) -> NDArray[Any]:
        if self.distribution in ("normal", "lognormal"):
            return self._quantiles(np.clip(fractions, _TAIL, 1 - _TAIL))
        if self.distribution == "log_uniform":
            values = self.low * ((self.high + self.whole) / self.low) ** fractions
            return values.astype(np.int64) if self.whole else values
        if self.whole:
            return int(self.low) + (fractions * (self.high - self.low + 1)).astype(np.int64)
        return self.low + fractions * (self.high - self.low)

    def _quantiles(self, fractions: NDArray[np.float64]) -> NDArray[Any]:
        from scipy.stats import truncnorm

        ends = np.array([self.low - self.whole / 2, self.high + self.whole / 2])
        centre, spread = self.mean, self.deviation
        if self.distribution == "lognormal":
            spread = math.sqrt(math.log1p((self.deviation / self.mean) ** 2))
            centre = math.log(self.mean) - spread**2 / 2
            ends = np.array([math.log(end) if end > 0 else -math.inf for end in ends])
        values = centre + spread * truncnorm.ppf(fractions, *((ends - centre) / spread))
        values = np.clip(np.exp(values) if self.distribution == "lognormal" else values, self.low, self.high)
        return np.asarray(np.rint(values).astype(np.int64) if self.whole else values)

    def overrides(self, value: Any) -> Mapping[str, Any]:
        return {self.key: value}


@dataclass(frozen=True)
class Choice:
    """A key that takes each of `values` equally often, or in proportion to `weights`.

    What fits in no column, such as a motion, has a label in `values` and its case keys in `settings`.
    """

    key: str
    values: tuple[Any, ...]
    settings: tuple[Mapping[str, Any], ...] = ()
    weights: tuple[float, ...] = ()

    def at(self, fractions: NDArray[np.float64]) -> NDArray[Any]:
        values = np.array(self.values, dtype=object if isinstance(self.values[0], str) else None)
        if self.weights:
            shares = np.cumsum(self.weights)
            return values[np.searchsorted(shares / shares[-1], fractions, side="right")]
        return values[(fractions * len(values)).astype(np.int64)]

    def overrides(self, value: Any) -> Mapping[str, Any]:
        return self.settings[self.values.index(value)] if self.settings else {self.key: value}


@dataclass(frozen=True, eq=False)
class Listed:
    """A column of a table of cases. NaN or empty text leaves the key as the base case has it.

    A cell of the kind `file` is a label in `files`. A `name` sets only the keys that the user `fixed`.
    """

    key: str
    kind: Literal["name", "float", "int", "str", "json", "file"]
    cells: NDArray[Any] = field(repr=False)
    files: Mapping[str, str] = field(default_factory=dict)
    fixed: Mapping[str, Any] = field(default_factory=dict)

    def at(self, fractions: NDArray[np.float64]) -> NDArray[Any]:
        return self.cells[(fractions * len(self.cells)).astype(np.int64)]

    def overrides(self, value: Any) -> Mapping[str, Any]:
        if self.kind == "name":
            return self.fixed
        if self.kind in ("float", "int"):
            return {} if math.isnan(value) else {self.key: int(value) if self.kind == "int" else value}
        if not value:
            return {}
        return {self.key: json.loads(value) if self.kind == "json" else self.files.get(value, value)}


Axis = Range | Choice | Listed


@dataclass(frozen=True)
class Design:
    """`size` points, each run with every combination of the `crossed` keys.

    The first points of a Sobol design or a table do not depend on its size.
    """

    method: Method
    size: int
    seed: int = 0
    crossed: tuple[str, ...] = ()

    def repeats(self, axes: Sequence[Axis]) -> int:
        """The number of rows of each point."""
        return math.prod(count_levels(axis) for axis in axes if axis.key in self.crossed)

    def columns(self, axes: Sequence[Axis], rows: NDArray[np.int64]) -> dict[str, NDArray[Any]]:
        """Each key's values in these rows. The crossed keys change fastest, so new points only append."""
        points, repeats = np.divmod(rows, self.repeats(axes))
        by_key = {axis.key: axis for axis in axes}
        crossed = [by_key[key] for key in self.crossed]
        drawn = [axis for axis in axes if axis.key not in self.crossed]
        fractions = [*self._fractions(drawn, points), *_grid(crossed, repeats)]
        columns = {axis.key: axis.at(part) for axis, part in zip(drawn + crossed, fractions, strict=True)}
        return {key: columns[key] for key in by_key}

    def _fractions(self, axes: Sequence[Axis], points: NDArray[np.int64]) -> list[NDArray[np.float64]]:
        if not axes or not points.size:
            return [np.zeros(points.size)] * len(axes)
        if self.method == "table":
            return [(points + 0.5) / self.size] * len(axes)
        if self.method == "grid":
            return _grid(axes, points)
        if self.method == "latin_hypercube":
            return list(_hypercube(len(axes), self.size, self.seed)[points].T)

        from scipy.stats import qmc

        sequence, start = qmc.Sobol(len(axes), rng=self.seed), int(points.min())
        if start:
            sequence.fast_forward(start)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "The balance properties")
            return list(sequence.random(int(points.max()) + 1 - start)[points - start].T)


def _grid(axes: Sequence[Axis], numbers: NDArray[np.int64]) -> list[NDArray[np.float64]]:
    shape = [count_levels(axis) for axis in axes]
    levels = np.unravel_index(numbers, shape) if axes else ()
    return [(level + 0.5) / count for level, count in zip(levels, shape, strict=True)]


@functools.lru_cache(maxsize=1)  # It can only be drawn whole, and is asked for in pieces.
def _hypercube(dimensions: int, size: int, seed: int) -> NDArray[np.float64]:
    from scipy.stats import qmc

    return np.asarray(qmc.LatinHypercube(dimensions, rng=seed).random(size))


def count_levels(axis: Axis) -> int:
    """How many values a list or a range of whole numbers has."""
    if isinstance(axis, Range):
        return int(axis.high - axis.low) + 1
    return len(axis.values if isinstance(axis, Choice) else axis.cells)
