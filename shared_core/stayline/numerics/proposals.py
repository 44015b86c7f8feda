"""A density that resembles a cloud of points, from which a sampler can propose new ones."""

import numpy as np
from scipy import special

from stayline.numerics.hazard import Floats

_CLUSTERS = 3
_CLUSTERING_ROUNDS = 3
_DEGREES_OF_FREEDOM = 5
"""Tails so heavy are heavier than the posterior's, which keeps importance weights bounded."""
_SHARE_OF_THE_WHOLE = 0.2
"""The weight of one wide component over the whole cloud, which covers what the clusters miss."""
_BORROWED_POINTS = 3
"""A cluster's covariance is that of its own points and of so many from the whole cloud, so it is never singular."""


class StudentMixture:
    """A mixture of multivariate Student laws, one on each k-means cluster of the points and one on them all.

    SciPy has both parts, but its calls would take longer than the likelihood that they serve.
    """

    def __init__(self, points: Floats, rng: np.random.Generator, most_clusters: int = _CLUSTERS) -> None:
        self._dimensions = points.shape[1]
        whole = np.atleast_2d(np.cov(points.T)) + 1e-12 * np.eye(self._dimensions)
        clusters = [cluster for cluster in _clusters(points, rng, most_clusters) if len(cluster)]
        covariances = [whole]
        for cluster in clusters:
            offsets = cluster - cluster.mean(axis=0)
            covariances.append((offsets.T @ offsets + _BORROWED_POINTS * whole) / (len(cluster) + _BORROWED_POINTS))
        shares = [(1 - _SHARE_OF_THE_WHOLE) * len(cluster) / len(points) for cluster in clusters]
        self._weights = np.array([_SHARE_OF_THE_WHOLE, *shares])
        self._means = np.array([cluster.mean(axis=0) for cluster in (points, *clusters)])
        self._roots = np.linalg.cholesky(np.array(covariances))
        self._inverse_roots = np.linalg.inv(self._roots)
        half = (_DEGREES_OF_FREEDOM + self._dimensions) / 2
        log_constant = special.gammaln(half) - special.gammaln(_DEGREES_OF_FREEDOM / 2)
        log_constant -= self._dimensions / 2 * np.log(_DEGREES_OF_FREEDOM * np.pi)
        log_volumes = np.log(np.diagonal(self._roots, axis1=1, axis2=2)).sum(axis=1)
        self._log_peaks = np.log(self._weights) + log_constant - log_volumes

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        chosen = np.searchsorted(np.cumsum(self._weights)[:-1], rng.random(count))
        stretch = np.sqrt(_DEGREES_OF_FREEDOM / rng.chisquare(_DEGREES_OF_FREEDOM, (count, 1)))
        normals = rng.standard_normal((count, self._dimensions, 1))
        return self._means[chosen] + stretch * (self._roots[chosen] @ normals)[..., 0]

    def log_density(self, points: Floats) -> Floats:
        standardised = self._inverse_roots @ (points.T - self._means[:, :, None])
        distances = np.square(standardised).sum(axis=1)
        falls = (_DEGREES_OF_FREEDOM + self._dimensions) / 2 * np.log1p(distances / _DEGREES_OF_FREEDOM)
        return np.logaddexp.reduce(self._log_peaks[:, None] - falls, axis=0)


def _clusters(points: Floats, rng: np.random.Generator, count: int) -> list[Floats]:
    centres = points[rng.choice(len(points), count, replace=False)]
    for _ in range(_CLUSTERING_ROUNDS):
        nearest = np.square(points[:, None] - centres).sum(axis=2).argmin(axis=1)
        clusters = [points[nearest == index] for index in range(count)]
        centres = np.array([own.mean(axis=0) if len(own) else old for own, old in zip(clusters, centres, strict=True)])
    return clusters
