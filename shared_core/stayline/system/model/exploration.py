"""The search for every region of failure, and the importance sampling density that covers them.

Failed points are found and clustered, and each cluster becomes a term of a normal mixture. Gradients are not used, so
kinks, jumps and flat parts do no harm.
"""

import warnings
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from scipy import special
from scipy.cluster.vq import kmeans2

from stayline.numerics.hazard import Floats, Indices, normal_log_density
from stayline.numerics.rare_events import subset
from stayline.numerics.rare_events.mixture import Mixture
from stayline.numerics.rare_events.space import Draw
from stayline.numerics.rare_events.subset import Margin
from stayline.system.model.system import WHOLE, Limit, System

_SEARCH_SCALES = (1, 1.5, 2, 2.5, 3, 4, 6)
"""Standard deviations of the normals that look for failure. Wider ones reach further, but hit less likely parts."""
_SEARCH_WORK = 1.5e9
"""For all the searches of one system together; roughly, in nanoseconds."""
_CHAINS = (200, 1500)
"""The fewest and the most Markov chains of one search. Fewer would miss regions, and more add little."""
_CHAIN_STEPS = 50
"""More let a chain settle from further out, at one evaluation each."""
_FIRST_STEP = 0.5
"""Each chain then tunes its own."""
_CLUSTER_COUNTS = (1, 2, 3, 4, 6, 9, 14, 21, 32)
"""The sizes of mixture that are tried. More terms fit better, and make each sample dearer."""
_WORTH_MORE_TERMS = 1.3
"""The simplest mixture is taken whose variance is within this factor of the best."""
_K_MEANS_ITERATIONS = 6
"""Few, for the centres need only be roughly right."""
_WIDE_SHARES = (0.1, 0.9)
"""The wide term is tried as a safeguard, and as the main term."""
_WIDE_QUANTILE = 0.4
"""Of the failed points' mean squares, as the wide term's variance. The nearer points are the likelier failures."""
_SHARE_OF_THE_WHOLE = 0.7
"""Of the density, aimed at the system's failure. The rest keeps each component's own probability precise."""
_CROSS_ENTROPY_STEPS = 2
"""These move the shares towards the system's failure. Each takes a new sample."""
_DRAWS_A_CHAIN_FOR_A_REGION = 4
"""The size of a cross-entropy step's sample, for one limit or group. More steady the shares, and take longer."""
_DRAWS_A_CHAIN_FOR_THE_WHOLE = 6
"""The same for the system, whose mixture has more terms."""


def importance_density(system: System, rng: np.random.Generator) -> Mixture | None:
    """A density over one year's coordinates, aimed mostly at the system's failure and partly at every other limit.

    It is None if no failure is found.
    """
    # A series group fails where its members do, and they are explored anyway.
    redundant_groups = [name for name, group in system.groups.items() if group.fails_at > 1]
    events = [(limit.margin, limit.coordinates) for limit in system.limits if limit.direction is None]
    events += [(partial(system.margin, name), system.coordinates(name)) for name in redundant_groups]
    chains = affordable_chains(system, len(events))

    parts = []
    for margin, coordinates in events:
        if mixture := _fit_mixture(restricted(system, margin, coordinates), len(coordinates), chains, rng):
            parts.append(mixture.embedded(coordinates, system.space.size))
    for limit in system.limits:
        if mixture := _mixture_for_plane(limit):
            parts.append(mixture)
    if not parts:
        return None

    def system_margin(points: Floats) -> Floats:
        return system.margin(WHOLE, system.draw(points, 1))

    even = Mixture.blend(parts, [1.0] * len(parts))
    focused = even
    for _ in range(_CROSS_ENTROPY_STEPS):
        focused = focused.cross_entropy_step(system_margin, rng, _DRAWS_A_CHAIN_FOR_THE_WHOLE * chains)
    shares = _SHARE_OF_THE_WHOLE * focused.shares + (1 - _SHARE_OF_THE_WHOLE) * even.shares
    return Mixture(even.centres, even.scales, shares)


def affordable_chains(system: System, searches: int) -> int:
    """How many Markov chains each of so many searches may have, in whole chain lengths of subset simulation."""
    # Finding a chain's start costs about as much again as its steps.
    work_a_chain = 2 * _CHAIN_STEPS * max(searches, 1) * system.cost(1)
    chains = int(np.clip(_SEARCH_WORK / work_a_chain, *_CHAINS))
    return chains // subset.CHAIN_LENGTH * subset.CHAIN_LENGTH


def restricted(system: System, margin: Callable[[Draw], Floats], coordinates: Indices) -> Margin:
    """A margin in one year, as a function of only the coordinates that it depends on."""

    def restricted_margin(points: Floats) -> Floats:
        whole = np.zeros((system.space.size, points.shape[1]))
        whole[coordinates] = points
        return margin(system.draw(whole, 1)).ravel()

    return restricted_margin


def find_failures(margin: Margin, size: int, chains: int, rng: np.random.Generator) -> Floats | None:
    """Points in the likeliest part of each failure region, though not in proportion to the regions' probabilities.

    Widened normals reach any large region, however the margin misleads on the way. Subset simulation follows the
    margin into small ones. A Markov chain from each find then settles without leaving failure.

    Returns:
        `size` coordinates by `chains` points, or None if no failure is found.
    """
    if not size:
        return None
    searches = [scale * rng.standard_normal((size, 2 * chains)) for scale in _SEARCH_SCALES]
    last_stratum, _ = deque(subset.strata(margin, size, chains, rng), maxlen=1).pop()
    searches.append(last_stratum)
    most_from_one_search = chains // 4
    seeds = np.hstack([points[:, margin(points) <= 0][:, :most_from_one_search] for points in searches])
    if not seeds.size:
        return None

    points = seeds[:, np.resize(rng.permutation(seeds.shape[1]), chains)]
    step = np.full(chains, _FIRST_STEP)
    for _ in range(_CHAIN_STEPS):
        candidates = subset.propose(points, step, rng)
        accepted = margin(candidates) <= 0
        points = np.where(accepted, candidates, points)
        step = subset.adapted_step(step, accepted.astype(float))
    return points


def _fit_mixture(margin: Margin, size: int, chains: int, rng: np.random.Generator) -> Mixture | None:
    """A mixture over one margin's failure regions, fitted to half of the failed points and judged on the rest."""
    failures = find_failures(margin, size, chains, rng)
    if failures is None:
        return None
    candidates = list(_candidate_mixtures(failures[:, ::2], rng))
    held_out = failures[:, 1::2]
    # The estimator's second moment is proportional to the mean importance weight of a failure.
    mean_weights = np.array([np.mean(1 / mixture.density_ratios_at(held_out).sum(axis=0)) for mixture in candidates])
    simplest = candidates[np.argmax(mean_weights <= _WORTH_MORE_TERMS * mean_weights.min())]
    return simplest.cross_entropy_step(margin, rng, _DRAWS_A_CHAIN_FOR_A_REGION * chains)


def _candidate_mixtures(points: Floats, rng: np.random.Generator) -> Iterator[Mixture]:
    """Ever more k-means clusters, each time with a wide term for failure that surrounds the origin or was missed."""
    wide_variance = max(np.quantile((points**2).mean(axis=0), _WIDE_QUANTILE), 1)
    wide = Mixture.about(np.zeros((1, len(points))), np.sqrt(wide_variance))
    distinct = rng.permutation(np.unique(points.T, axis=0))
    starts = _farthest_first(distinct, _CLUSTER_COUNTS[-1])
    for clusters in _CLUSTER_COUNTS:
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # An empty cluster does no harm.
            centres, _ = kmeans2(distinct, starts[:clusters], iter=_K_MEANS_ITERATIONS, minit="matrix")
        for wide_share in _WIDE_SHARES:
            yield Mixture.blend([Mixture.about(centres), wide], [1 - wide_share, wide_share])


def _farthest_first(points: Floats, count: int) -> Floats:
    """Rows of `points`, each the farthest from those before, so that a region with few points starts a cluster."""
    chosen = [0]
    squared_distance = np.full(len(points), np.inf)
    while len(chosen) < min(count, len(points)):
        squared_distance = np.minimum(squared_distance, ((points - points[chosen[-1]]) ** 2).sum(axis=1))
        chosen.append(int(squared_distance.argmax()))
    return points[chosen]


def inverse_mills_ratio(beta: float) -> float:
    """`phi(beta) / Phi(-beta)`: the mean of a standard normal, given that it is above `beta`."""
    return float(np.exp(normal_log_density(beta) - special.log_ndtr(-beta)))


def _mixture_for_plane(limit: Limit) -> Mixture | None:
    """A plane needs no search: one term is put at the mean of its failure region in the last year."""
    beta = limit.capacity[-1, 0]
    if limit.direction is None or not np.isfinite(beta):
        return None
    return Mixture.about(inverse_mills_ratio(beta) * limit.direction[None])
