"""Miner's sum read as a probability: its distribution at failure, and its forms for curves with a least life."""

from collections.abc import Sequence

import numpy as np

from stayline.core.errors import InputError
from stayline.core.words import number
from stayline.damage.model.summary import LeastLifeMiner, MinerAtFailure, MinerQuantile
from stayline.load.model.blocks import Blocks
from stayline.numerics import hazard
from stayline.numerics.hazard import Floats
from stayline.sn.fields.field import LN_10
from stayline.sn.fields.piecewise import Piecewise

_LEAST_EXCESS = 2
"""A life must pass the least life by so many cycles, to keep `ln(N_ref - N0)` above zero."""


def quantiles(probabilities: Sequence[float], sums: Floats) -> list[MinerQuantile]:
    return [MinerQuantile(probability=share, miner=total) for share, total in zip(probabilities, sums, strict=True)]


def at_failure_on_lines(lines: Piecewise, reference_score: float, probabilities: Sequence[float]) -> MinerAtFailure:
    """The sum `M` at failure under constant scatter: `lg M = sigma (z - z_ref)`, for a detail of the score `z`.

    With normal scatter `M` is lognormal. Its mean is `median e^(s^2 / 2)`, and its standard deviation
    `mean sqrt(e^(s^2) - 1)`, where `s = sigma ln 10`.
    """
    scores = lines.score(hazard.from_probability(np.array([0.5, *probabilities])))
    median, *sums = 10 ** (lines.sigma * (scores - reference_score))
    rows = quantiles(probabilities, np.array(sums))
    if lines.scatter != "normal":
        return MinerAtFailure(median=median, quantiles=rows)
    variance_of_log = (LN_10 * lines.sigma) ** 2
    mean = median * np.exp(variance_of_log / 2)
    deviation = mean * np.sqrt(np.expm1(variance_of_log))
    return MinerAtFailure(median=median, mean=mean, standard_deviation=deviation, quantiles=rows)


def beyond_least_life(blocks: Blocks, damages: Floats, least_life: float) -> LeastLifeMiner:
    """The Miner numbers `(n - N0) / (N_ref - N0)` and `ln(n - N0) / ln(N_ref - N0)`, for a least life `N0` in cycles.

    Each is carried from block to block, as the cycles at the new range that give the same number. So `N0` is spent
    once, by the first cycles that do damage, and dividing a block in two changes nothing.

    Args:
        blocks: The load. If its order is not known, every block gives up the same share of its cycles.
        damages: `n / N_ref` of each block.
        least_life: `N0`.
    """
    with np.errstate(divide="ignore", over="ignore"):
        lives = blocks.cycles / damages
    is_damaging = np.isfinite(lives)
    cycles = blocks.cycles[is_damaging]
    excess_lives = lives[is_damaging] - least_life
    if (excess_lives < _LEAST_EXCESS).any():
        message = f"must be below every life on the reference curve, and the shortest is {number(lives.min())} cycles"
        raise InputError(message, field="least_life_cycles")
    if not blocks.is_ordered:
        share_beyond = 1 - least_life / max(cycles.sum(), least_life)
        return LeastLifeMiner(linear=share_beyond * (cycles / excess_lives).sum())
    excess_cycles = np.clip(np.cumsum(cycles) - least_life, 0, cycles)
    linear = (excess_cycles / excess_lives).sum()
    return LeastLifeMiner(linear=linear, logarithmic=_logarithmic(excess_cycles, excess_lives))


def _logarithmic(excess_cycles: Floats, excess_lives: Floats) -> float:
    """`D <- ln((N_ref - N0)^D + n) / ln(N_ref - N0)` for each block in turn, and 0 until a cycle has passed `N0`."""
    damage = -np.inf
    is_beyond = excess_cycles > 0
    for log_cycles, log_life in zip(np.log(excess_cycles[is_beyond]), np.log(excess_lives[is_beyond]), strict=True):
        damage = np.logaddexp(damage * log_life, log_cycles) / log_life
    return max(float(damage), 0.0)
