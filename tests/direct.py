"""The independent check on the fast paths: draw every piece of every wire, and break the wires one by one."""

import numpy as np
from scipy import signal, special, stats

from tests.fields import piece_life


def piece_scores(wires, pieces, dependence=None):
    """Normal scores. A dependent wire is cut from a process that has run long enough to forget its start."""
    rng = np.random.default_rng(0)
    if not dependence:
        return rng.standard_normal((wires, pieces))
    ma, ar = (np.append(1, np.negative(dependence.get(name, []))) for name in ("ma", "ar"))
    deviation = np.linalg.norm(signal.lfilter(ma, ar, np.eye(1, 2000)))
    return signal.lfilter(ma, ar, rng.standard_normal((wires, pieces + 60)))[:, 60:] / deviation


def tendon_lives(
    field, wires, length_m, stress_range, breaks, transfer="probability", dependence=None, shape=None, tendons=20_000
):
    """`shape` gives the stress factor at fractions of the length."""
    pieces = round(length_m / field["length_m"])
    levels = special.ndtr(piece_scores(tendons * wires, pieces, dependence))
    factors = shape((np.arange(pieces) + 0.5) / pieces) if shape else np.ones(1)
    levels = levels if shape else levels.min(axis=1, keepdims=True)

    def wire_lives(stress):
        return piece_life(field, levels, stress * factors).min(axis=1)

    # A wire's probability level is its rank among all wires, with chance deciding among those that never break.
    intact = wire_lives(stress_range)
    order = np.lexsort((np.random.default_rng(1).random(len(intact)), intact))
    ranks = np.sort(np.argsort(order).reshape(tendons, wires), axis=1)
    lives = np.zeros(tendons)
    for broken in range(breaks):
        stress = stress_range * wires / (wires - broken)
        if transfer == "probability":
            life = np.sort(wire_lives(stress))
        else:
            medians = piece_life(field, 0.5, np.array([stress, stress_range]) * factors.max())
            life = np.sort(intact) * medians[0] / medians[1]
        with np.errstate(invalid="ignore"):
            lives += life[ranks[:, broken]] - (life[ranks[:, broken - 1]] if broken else 0)
    return np.where(np.isnan(lives), np.inf, lives)


def castillo_lives_in_blocks(field, wires, pieces, breaks, blocks, history=None, dependence=None, tendons=3000):
    """Apply short `(stress, cycles)` blocks in turn, carrying `V` from each to the next."""
    b, c, period = field["b"], field["c"], sum(cycles for _, cycles in blocks)

    def one_pass(v, broken):
        for stress, cycles in blocks:
            factor = np.log(stress * wires / (wires - broken)) - c
            v = factor * (np.logaddexp(b + v / factor, np.log(cycles)) - b)
        return v

    age, v, recorded = 0.0, -np.inf, np.array(history["break_cycles"] if history else [])
    while age < (history["age_cycles"] if history else 100_000):
        v, age = one_pass(v, (recorded <= age).sum()), age + period

    assert history or v < field["location"]
    weakest = piece_scores(4 * tendons * wires, pieces, dependence).min(axis=1)
    limits = stats.weibull_min(field["shape"], field["location"], field["scale"]).ppf(special.ndtr(weakest))
    limits = np.sort(limits[limits > v][: tendons * (wires - len(recorded))].reshape(tendons, -1))
    limits, v, lives = limits[:, : breaks - len(recorded)], np.full(tendons, v), np.full(tendons, age)
    while (alive := v < limits[:, -1]).any():
        v[alive] = one_pass(v[alive], len(recorded) + (limits[alive] <= v[alive, None]).sum(axis=1))
        lives[alive] += period
    return lives


def ar1_minimum_cdf(phi, pieces, score):
    """The chance that some piece is below `score`, by carrying the survivors' density along the wire."""
    nodes, weights = np.polynomial.legendre.leggauss(200)
    nodes, weights = score + (nodes + 1) * (9 - score) / 2, weights * (9 - score) / 2
    deviation = np.sqrt(1 - phi**2)
    step = stats.norm.pdf(nodes[:, None], phi * nodes, deviation) * weights
    density, falls, failed = stats.norm.pdf(nodes), special.ndtr((score - phi * nodes) / deviation), special.ndtr(score)
    for _ in range(pieces - 1):
        failed, density = failed + (density * weights) @ falls, step @ density
    return failed


def assert_quantile(samples, probability, value):
    """The share of the samples below `value` is what chance allows."""
    below = int((samples <= value).sum())
    assert stats.binomtest(below, len(samples), probability).pvalue > 1e-4, (below / len(samples), probability)
