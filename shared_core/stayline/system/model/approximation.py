"""FORM and SORM: the first- and second-order reliability methods.

The design point of a limit is the point of its failure boundary nearest to the origin of standard normal space. Its
distance is the reliability index `beta` (Hasofer and Lind, 1974). With `kappa` the principal curvatures there,

    FORM                                      p = Phi(-beta)
    SORM (Breitung, 1984)                     p = Phi(-beta) / sqrt(prod(1 + beta kappa))
    SORM (Hohenbichler and Rackwitz, 1988)    p = Phi(-beta) / sqrt(prod(1 + kappa phi(beta) / Phi(-beta)))

Only the boundary is used, found by bisection, and never the margin's gradient. So the way in which a limit is written
makes no difference, and damage that is flat at 0 has a design point like any other.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg, optimize, special

from stayline.core.errors import FitError
from stayline.numerics.hazard import Floats, Values
from stayline.numerics.rare_events.subset import Margin
from stayline.numerics.roots import bisect
from stayline.system.model import exploration
from stayline.system.model.system import Limit, System

_RADII = np.linspace(0, 38, 153)
"""The distances at which a ray is tested for failure. Beyond 38, `Phi(-beta)` underflows."""
_HALVINGS = 44
"""These place the boundary to about 1e-14, as its finite differences need."""
_MOST_STARTS = 4
"""Local searches for one design point. More would find more regions of failure, at a search's cost each."""
_MOST_CANDIDATES = 300
"""The failed points among which those starts are chosen."""
_SAME_REGION_COSINE = 0.8
"""Directions within about 37 degrees of each other are expected to lead to one design point."""
_EFFORT_DIVISOR = 8
"""A few starts need fewer failed points than a sampling density does, so the exploration is this much shorter."""
_GRADIENT_STEP = 1e-5
"""In radians, for central differences of the distance. Smaller loses to rounding, and larger to truncation."""
_CURVATURE_STEP = 1e-2
"""Along the tangent plane, for second differences, with the same trade."""
_MOST_HEIGHT = 0.1
"""How far from the tangent plane the boundary is sought, one such step from the design point."""
_BFGS_OPTIONS = {"gtol": 1e-6, "maxiter": 60}
"""The limit on iterations ends a search at a kink, where the gradient never vanishes."""
_MOST_AT_ONCE = 2**20
"""Numbers in one array, which bounds the memory."""


@dataclass(frozen=True)
class DesignPoint:
    """The likeliest point of failure, `beta * alpha` in standard normal space."""

    beta: float
    """Hasofer and Lind's reliability index: negative if the medians already fail."""
    alpha: Floats
    """The unit normal of the boundary, pointing into failure."""
    curvatures: Floats | None = None
    """The principal curvatures, positive where the boundary bends away from the origin. None for FORM."""

    @property
    def form(self) -> float:
        """The probability of failure by FORM."""
        return float(special.ndtr(-self.beta))

    @property
    def breitung(self) -> float:
        """The probability of failure by Breitung's SORM."""
        return self._sorm(abs(self.beta))

    @property
    def hohenbichler(self) -> float:
        """The probability of failure by Hohenbichler and Rackwitz's SORM."""
        return self._sorm(exploration.inverse_mills_ratio(abs(self.beta)))

    def _sorm(self, multiplier: float) -> float:
        """`Phi(-|beta|) / sqrt(prod(1 + multiplier kappa))` is the probability of the side away from the origin."""
        assert self.curvatures is not None
        factors = 1 + multiplier * self.curvatures
        if all(factors > 0):
            far_side = special.ndtr(-abs(self.beta)) * np.exp(-np.log(factors).sum() / 2)
            if 0 < far_side < 1:
                return float(far_side if self.beta >= 0 else 1 - far_side)
        raise FitError("its boundary is too curved at the design point for SORM; use the method 'auto'")

    def plane(self) -> Limit:
        """The tangent plane. For SORM it is moved to where it cuts off the second-order probability."""
        beta = self.beta if self.curvatures is None else -special.ndtri(self.hohenbichler)
        return Limit.plane(self.alpha, np.array([beta]))


def design_point(system: System, limit: Limit, with_curvatures: bool, rng: np.random.Generator) -> DesignPoint:
    """Find a limit's design point for one year, as the best of several local searches."""
    limit_state = exploration.restricted(system, limit.margin, limit.coordinates)
    size = len(limit.coordinates)
    is_origin_safe = limit_state(np.zeros((size, 1)))[0] > 0

    def margin(points: Floats) -> Floats:
        """The limit state, turned if need be so that it is positive on the origin's side."""
        values = limit_state(points)
        return values if is_origin_safe else np.where(values > 0, 0.0, 1 - values)

    chains = exploration.affordable_chains(system, _EFFORT_DIVISOR * len(system.limits))
    failures = exploration.find_failures(margin, size, chains, rng)
    if failures is None:
        raise FitError("no design point was found, for it seems never or always to fail; use the method 'auto'")
    local_minima = [_minimise_distance(margin, start) for start in _starting_directions(margin, failures)]
    distance, direction = min(local_minima, key=lambda minimum: minimum[0])

    sign = 1 if is_origin_safe else -1
    alpha = np.zeros(system.space.size)
    alpha[limit.coordinates] = sign * direction
    curvatures = _principal_curvatures(margin, distance, direction) if with_curvatures else None
    return DesignPoint(sign * distance, alpha, curvatures)


def with_planes(system: System, planes: dict[str, list[Limit]]) -> System:
    """The same system, with the limits of the components named in `planes` replaced by those."""
    components = {
        name: replace(component, limits=planes.get(name, component.limits))
        for name, component in system.components.items()
    }
    return System(system.space, components, system.groups, system.years)


def _starting_directions(margin: Margin, failures: Floats) -> list[Floats]:
    """The direction in which the boundary is nearest, then the nearest that points elsewhere, and so on."""
    failures = failures[:, :_MOST_CANDIDATES]
    radii = np.linalg.norm(failures, axis=0)
    directions = failures / radii
    distances = _distance_to_boundary(margin, 0.0, directions, 0.0, radii)
    starts: list[Floats] = []
    while len(distances) and len(starts) < _MOST_STARTS:
        nearest = directions[:, distances.argmin()]
        starts.append(nearest)
        is_elsewhere = nearest @ directions < _SAME_REGION_COSINE
        directions = directions[:, is_elsewhere]
        distances = distances[is_elsewhere]
    return starts


def _minimise_distance(margin: Margin, start: Floats) -> tuple[float, Floats]:
    """The locally least distance to the boundary (infinite if it is lost) and its direction, by BFGS."""
    size = len(start)
    steps = _GRADIENT_STEP * np.hstack([np.zeros((size, 1)), np.eye(size), -np.eye(size)])

    def distance_and_gradient(direction: Floats) -> tuple[float, Floats]:
        rays = direction[:, None] + steps
        distances = _first_crossing(margin, rays / np.linalg.norm(rays, axis=0))
        forward, backward = distances[1:].reshape(2, -1)
        return distances[0], (forward - backward) / (2 * _GRADIENT_STEP)

    minimum = optimize.minimize(distance_and_gradient, start, jac=True, method="BFGS", options=_BFGS_OPTIONS)
    if minimum.fun >= _RADII[-2]:
        return np.inf, start
    return float(minimum.fun), minimum.x / np.linalg.norm(minimum.x)


def _first_crossing(margin: Margin, rays: Floats) -> Floats:
    """The distance along each unit ray at which the margin first reaches 0.

    The rays are close together, so the bracket of the first, a little widened, serves for all.
    """
    is_failed = margin(np.outer(rays[:, 0], _RADII)) <= 0
    if not is_failed.any():
        return np.full(rays.shape[1], _RADII[-1])
    first_failed = _RADII[is_failed.argmax()]
    spacing = _RADII[1]
    slack = spacing / 10
    return _distance_to_boundary(margin, 0.0, rays, max(first_failed - spacing - slack, 0), first_failed + slack)


def _distance_to_boundary(margin: Margin, origins: Values, rays: Floats, safe: Values, failed: Values) -> Floats:
    """The `t` between `safe` and `failed` at which `margin(origins + t rays)` reaches 0."""
    low, high = bisect(lambda distance: margin(origins + distance * rays) > 0, safe, failed, _HALVINGS)
    return (low + high) / 2


def _principal_curvatures(margin: Margin, distance: float, direction: Floats) -> Floats:
    """The eigenvalues of the Hessian `H` of the boundary's height above its tangent plane."""
    tangents = linalg.null_space(direction[None])
    size = tangents.shape[1]
    if not size:
        return np.empty(0)

    def second_difference(steps: Floats) -> Floats:
        """`v' H v` for each column `v`. The height at the design point itself is 0."""
        origins = distance * direction[:, None] + _CURVATURE_STEP * np.hstack([steps, -steps])
        heights = _distance_to_boundary(margin, origins, direction[:, None], -_MOST_HEIGHT, _MOST_HEIGHT)
        return heights.reshape(2, -1).sum(axis=0) / _CURVATURE_STEP**2

    diagonal = second_difference(tangents)
    hessian = np.diag(diagonal)
    rows, columns = np.tril_indices(size, -1)  # `eigvalsh` reads only the lower triangle.
    block = _MOST_AT_ONCE // size
    for start in range(0, len(rows), block):
        row = rows[start : start + block]
        column = columns[start : start + block]
        of_the_sum = second_difference(tangents[:, row] + tangents[:, column])
        hessian[row, column] = (of_the_sum - diagonal[row] - diagonal[column]) / 2
    return np.linalg.eigvalsh(hessian).astype(np.float64)
