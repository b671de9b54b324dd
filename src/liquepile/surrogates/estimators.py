"""Fitted regressions as plain arrays, so that predicting needs neither pickle nor scikit-learn."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from liquepile.surrogates.intervals import Floats

TREE_DEPTH = 3


class Plane(NamedTuple):
    """A linear model."""

    intercept: Floats
    slopes: Floats

    def predict(self, features: Floats) -> Floats:
        """One value for each row."""
        return self.intercept + features @ self.slopes


class GaussianProcess(NamedTuple):
    """The mean of a sparse Gaussian process: a plane plus bumps. Far from the data only the plane is left."""

    mean: Floats
    scale: Floats
    intercept: Floats
    slopes: Floats
    centres: Floats
    weights: Floats

    def predict(self, features: Floats) -> Floats:
        """One value for each row, or one for each column of the weights."""
        scaled = (features - self.mean) / self.scale
        closeness = scaled @ (2 * self.centres.T)
        closeness -= np.sum(self.centres**2, axis=1)
        # A row's own factor of every bump is applied once, after the sum.
        bumps = np.exp(np.minimum(closeness, 600, out=closeness), out=closeness) @ self.weights
        return self.intercept + scaled @ self.slopes + (bumps.T * np.exp(-np.sum(scaled**2, axis=1))).T


class Trees(NamedTuple):
    """Boosted trees, each filled out to a whole binary tree whose nodes are in heap order."""

    intercept: Floats
    feature: NDArray[np.intp]  # (nodes, trees)
    threshold: Floats
    leaf: Floats  # (trees, leaves)

    def predict(self, features: Floats) -> Floats:
        """One value for each row."""
        right = np.ascontiguousarray(features.T)[self.feature] > self.threshold[:, :, None]
        place = np.zeros(right.shape[1:], dtype=np.uint8)
        for level in range(TREE_DEPTH):
            turn = np.zeros(place.shape, dtype=bool)
            for node in range(2**level):
                turn |= (place == node) & right[2**level - 1 + node]
            place += place + turn
        first = np.arange(len(self.leaf))[:, None] * self.leaf.shape[1]
        return self.intercept + self.leaf.ravel()[first + place].sum(axis=0)


class Network(NamedTuple):
    """One hidden layer of tanh units."""

    hidden_weights: Floats
    hidden_bias: Floats
    weights: Floats
    intercept: Floats

    def predict(self, features: Floats) -> Floats:
        """One value for each row."""
        return self.intercept + np.tanh(features @ self.hidden_weights + self.hidden_bias) @ self.weights


Estimator = Plane | GaussianProcess | Trees | Network
# A model file names the family of each estimator.
FAMILIES: dict[str, type[Estimator]] = {
    "linear": Plane,
    "gaussian_process": GaussianProcess,
    "boosting": Trees,
    "network": Network,
}
_BLOCK = 256  # rows whose intermediate arrays fit the processor's cache


def evaluate(estimator: Estimator, features: Floats) -> Floats:
    """Predict any number of rows in bounded memory."""
    return np.concatenate(
        [estimator.predict(features[i : i + _BLOCK]) for i in range(0, len(features), _BLOCK)]
    )


def _share_bumps(first: GaussianProcess, other: GaussianProcess) -> bool:
    return all(
        np.array_equal(getattr(first, key), getattr(other, key)) for key in ("mean", "scale", "centres")
    )


def evaluate_all(estimators: Sequence[Estimator], features: Floats) -> list[Floats]:
    """Each one's values. Gaussian processes fitted to the same rows share their bumps, which are the cost."""
    processes = {i: each for i, each in enumerate(estimators) if isinstance(each, GaussianProcess)}
    found = {}
    if processes:
        first = next(iter(processes.values()))
        alike = {i: each for i, each in processes.items() if _share_bumps(first, each)}
        stacked = {
            key: np.stack([getattr(each, key) for each in alike.values()], axis=-1)
            for key in ("intercept", "slopes", "weights")
        }
        found = dict(zip(alike, evaluate(first._replace(**stacked), features).T, strict=True))
    return [found[i] if i in found else evaluate(each, features) for i, each in enumerate(estimators)]
