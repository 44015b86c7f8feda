"""Estimators of a fatigue limit from tests that only break or survive, and from tests at rising stress.

Stresses are ranges in MPa. A specimen's strength is the range above which it fails, and is taken as normal.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special

from stayline.core.errors import FitError
from stayline.numerics.hazard import Floats, Indices
from stayline.sn.laboratory.step_rule import StepRule, reversals

_ROUNDING = 1e-6
"""Steps that differ by less than this share are equal."""
_LONG_STEP = 1.5
"""Moves are whole numbers of steps, so one of more than this is of two or more."""
_REVERSALS_LISTED = 12
_PLAIN_RULE = StepRule()

_MEAN_BOUND = 50
_LOG_SD_BOUNDS = (-9, 4)
"""The bounds of the search for a normal law's mean and log deviation, in units of the tested stresses' spread."""
_FLAT_MEAN = 49
_FLAT_LOG_SD = 3.5
"""A fit beyond either has run to its bound, because the chance of failure does not rise with stress."""
_DIFFERENCE = 1e-4
"""The step by which the likelihood is differenced for its curvature. It trades truncation against rounding."""

_PROT_SPACING = 0.02
_PROT_EXPONENTS = np.linspace(_PROT_SPACING, 2, 100)
"""The exponents that are tried first. The best is then refined between its neighbours."""

_THERMOGRAPHIC_STARTS = np.reshape(np.meshgrid(np.linspace(-9, 0, 19), np.linspace(-7, 4, 23)), (2, -1)).T
"""A grid of `ln(1 - limit / lowest s)` and `ln(s_max / highest s - 1)`, from the best of which a search starts."""
_THERMOGRAPHIC_BOUNDS = [(-12, 0), (-9, 6)]
_ZERO_LIMIT = -1e-3
"""Above this first coordinate, the limit is less than a thousandth of the lowest stress."""


@dataclass(frozen=True)
class Staircase:
    """An up-and-down series of tests, in the order of testing: stress goes up after a run-out, and down on failure."""

    stress: Floats
    failed: NDArray[np.bool_]
    rule: StepRule = _PLAIN_RULE

    @property
    def _moves(self) -> Floats:
        """The change of stress after each test but the last. Those of a second stage are doubled, to the first's."""
        moves = np.diff(self.stress)
        return moves / self.rule.step_shares(moves)

    @property
    def step(self) -> float:
        """The step in MPa from the first reversal on. Laboratories often reach that reversal sooner by double steps.

        In a staircase of two stages it is that of the first.
        """
        moves = self._moves
        moves = moves[moves != 0]
        if len(moves):
            turns = reversals(moves)
            settled = np.abs(moves[turns[0] :] if len(turns) else moves[-1:])
            step = float(np.median(settled))
            multiples = np.abs(moves) / step
            if np.ptp(settled) <= _ROUNDING * step and np.allclose(multiples, multiples.round().clip(1), _ROUNDING):
                return step
        raise FitError(self._why_no_step(), field="data")

    def _why_no_step(self) -> str:
        moves = np.diff(self.stress)
        if self.rule.halved_after and moves.any():
            at_reversals = ", ".join(f"{size:g}" for size in np.abs(moves[reversals(moves)][:_REVERSALS_LISTED]))
            found = f"; after the reversals here it is {at_reversals} MPa" if at_reversals else ""
            return (
                f"by halve_step_after, the step has one size until reversal {self.rule.halved_after} and half of it "
                f"from there on{found}. Method 'probit' takes any levels"
            )
        return (
            "a staircase needs steps of one size, or multiples of it until the first reversal; method 'probit' takes "
            "any levels, and 'transformed' a step that is halved once (halve_step_after)"
        )

    @property
    def long_steps(self) -> int:
        """The number of moves of two or more steps."""
        return int((np.abs(self._moves) > _LONG_STEP * self.step).sum())

    def due(self) -> Floats:
        """The stress that the rule gives after each test."""
        directions = self.rule.directions(self.failed)
        return self.stress + self.step * self.rule.step_shares(directions) * directions

    def checked(self) -> "Staircase":
        """Return the series itself, or refuse it if some test moved against the rule."""
        due = self.due()
        breaks_rule = np.sign(np.diff(self.stress)) != np.sign(due - self.stress)[:-1]
        if breaks_rule.any():
            row = int(breaks_rule.argmax())
            raise FitError(
                f"test {row + 2} is at {self.stress[row + 1]:g} MPa, where the rule gives "
                f"{due[row]:g}. Check the order and the outcomes, or use method 'probit'",
                field="data",
            )
        return self

    def from_first_reversal(self) -> "Staircase":
        """Drop the tests before the first pair of opposite outcomes, which only show where the series began."""
        changes = np.flatnonzero(np.diff(self.failed))
        if not changes.size:
            raise FitError(f"all outcomes are alike so far; test next at {self.due()[-1]:g} MPa", field="data")
        return Staircase(self.stress[changes[0] :], self.failed[changes[0] :])

    def dixon_mood(self) -> tuple[float, float]:
        """Estimate the mean and standard deviation of strength from the rarer outcome (Dixon and Mood, 1948).

        The mean is that of the rarer outcome's stresses, less half a step `d` for failures, or plus it for run-outs.
        With `q` their variance over `d^2`, which is the usual `(nB - A^2)/n^2`, the deviation is `1.62 d (q + 0.029)`.
        That does not hold for `q < 0.3`, where `0.53 d` is taken.
        """
        tests = self.from_first_reversal()
        step = self.step
        failures_are_rarer = tests.failed.sum() <= (~tests.failed).sum()
        rarer = tests.stress[tests.failed == failures_are_rarer]
        mean = rarer.mean() + step * (-0.5 if failures_are_rarer else 0.5)
        q = rarer.var() / step**2
        deviation = step * (1.62 * (q + 0.029) if q >= 0.3 else 0.53)
        return mean, deviation

    def small_sample_mean(self) -> float:
        """The mean of the last `n - 1` stresses and the next one due (Brownlee, Hodges and Rosenblatt, 1953)."""
        tests = self.from_first_reversal()
        return float(np.append(tests.stress[1:], self.due()[-1]).mean())

    def turns(self) -> Indices:
        """The tests at the peaks and valleys, at which the rule reverses the stress."""
        return reversals(self.rule.directions(self.failed))

    def averaged_turns(self) -> Indices:
        """The peaks and valleys, in pairs, whose mean estimates the limit (Wetherill, Chen and Vasudeva, 1966).

        Of two stages only the second counts, since the first serves to find the level.
        """
        turns = self.turns()[self.rule.halved_after or 0 :]
        if len(turns) < 2:
            stage = " at the halved step" if self.rule.halved_after else ""
            raise FitError(f"needs a peak and a valley{stage}; test next at {self.due()[-1]:g} MPa", field="data")
        return turns[len(turns) % 2 :]

    def turning_mean(self) -> float:
        """Estimate the stress range at which the rule's `probability` of specimens fail."""
        return float(self.stress[self.averaged_turns()].mean())


def agreement(series: list[Staircase]) -> float:
    """Return the p-value of parallel staircases having one fatigue limit.

    The mean of `n` tests has a variance of about `2 sd^2 / n`, so `sum n (m - m_all)^2 / (2 sd^2)` is about
    chi-squared. `sd` is Dixon and Mood's, pooled within the series. Short series understate it, so it is taken as no
    less than the step.
    """
    settled = [tests.from_first_reversal() for tests in series]
    counts = np.array([len(tests.stress) for tests in settled])
    means = np.array([tests.small_sample_mean() for tests in series])
    deviations = np.array([max(tests.dixon_mood()[1], tests.step) for tests in series])
    variance = np.average(deviations**2, weights=counts)
    statistic = counts @ (means - np.average(means, weights=counts)) ** 2 / (2 * variance)
    return float(special.chdtrc(len(series) - 1, statistic))


def normal_from_intervals(low: Floats, high: Floats) -> tuple[float, float, float]:
    """Fit a normal law to interval-censored strengths, by maximum likelihood. Probit analysis is a special case.

    The likelihood is the product of `Phi((high - mean)/sd) - Phi((low - mean)/sd)`.

    Args:
        low: The stress that each specimen survived, or `-inf`.
        high: The stress that broke it, or `inf`.

    Returns:
        The mean, the standard deviation, and the mean's standard error from the observed information.
    """
    if low.max() <= high.min():
        raise FitError(
            "no specimen survived a stress above one that broke another, so the scatter is unknown", field="data"
        )
    ends = np.concatenate([low, high])
    ends = ends[np.isfinite(ends)]
    centre = ends.mean()
    unit = ends.std()

    def cost(point: Floats) -> float:
        """The negative log-likelihood, at a standardised mean and log deviation."""
        sd = unit * np.exp(point[1])
        lower = (low - centre - unit * point[0]) / sd
        upper = (high - centre - unit * point[0]) / sd
        # A difference within the nearer tail keeps its digits.
        probability = np.where(
            lower > 0, special.ndtr(-lower) - special.ndtr(-upper), special.ndtr(upper) - special.ndtr(lower)
        )
        return -np.log(np.maximum(probability, 1e-300)).sum()

    bounds = [(-_MEAN_BOUND, _MEAN_BOUND), _LOG_SD_BOUNDS]
    best = optimize.minimize(cost, [0, 0], method="Nelder-Mead", bounds=bounds, options={"xatol": 1e-9}).x
    mean, log_sd = best
    if log_sd > _FLAT_LOG_SD or abs(mean) > _FLAT_MEAN:
        raise FitError("failures are not more common at the higher stresses; check the outcomes", field="data")
    variance = np.linalg.inv(_hessian(cost, best))[0, 0]
    return centre + unit * mean, unit * np.exp(log_sd), unit * np.sqrt(abs(variance))


def _hessian(cost: Callable[[Floats], float], point: Floats) -> Floats:
    """The matrix of second derivatives, by central differences."""
    steps = _DIFFERENCE * np.eye(len(point))
    differences = [
        [cost(point + i + j) - cost(point + i - j) - cost(point - i + j) + cost(point - i - j) for j in steps]
        for i in steps
    ]
    return np.array(differences) / (4 * _DIFFERENCE**2)


class _Line(NamedTuple):
    intercept: float
    slope: float
    sum_of_squares: float


def _least_squares(x: Floats, y: Floats) -> _Line:
    slope = ((x - x.mean()) @ y) / ((x - x.mean()) @ x)
    return _Line(y.mean() - slope * x.mean(), slope, len(x) * (y - slope * x).var())


def prot(stress: Floats, rate: Floats, exponent: float | None) -> tuple[float, float, float]:
    """Fit `s_break = limit + k rate^exponent` to tests at steadily rising stress, by least squares (Prot, 1948).

    Args:
        stress: The range at which each specimen broke.
        rate: The rate at which its range was raised, in any one unit.
        exponent: The exponent, or None to estimate it.

    Returns:
        The fatigue limit, `k` and the exponent.
    """
    if len(np.unique(rate)) < (2 if exponent else 3):
        raise FitError("needs two loading rates, or three if the exponent is not given", field="data")
    if exponent is None:
        exponent = _prot_exponent(stress, rate)
    limit, k, _ = _least_squares(rate**exponent, stress)
    if limit <= 0 or k <= 0:
        raise FitError("the breaking stress must rise with the rate, from a positive limit", field="data")
    return limit, k, exponent


def _prot_exponent(stress: Floats, rate: Floats) -> float:
    def sum_of_squares(exponent: float) -> float:
        return _least_squares(rate**exponent, stress).sum_of_squares

    rough = min(_PROT_EXPONENTS, key=sum_of_squares)
    if rough in (_PROT_EXPONENTS[0], _PROT_EXPONENTS[-1]):
        raise FitError("the tests do not fix the exponent; give it (0.5 is usual)", field="exponent")
    neighbours = (rough - _PROT_SPACING, rough + _PROT_SPACING)
    return optimize.minimize_scalar(sum_of_squares, bounds=neighbours, options={"xatol": 1e-10}).x


def thermographic(
    stress: Floats, temperature_rise: Floats, max_stress: float | None
) -> tuple[float, float, float, float]:
    """Fit `ln dT = a - b ln(-ln((s - limit)/(s_max - limit)))` to one specimen's warming, by least squares.

    Args:
        stress: The ranges `s` at which the specimen was run.
        temperature_rise: The settled rise `dT` at each.
        max_stress: The range `s_max` at which the temperature would rise without end, or None to estimate it.

    Returns:
        The fatigue limit, `s_max`, `a` and `b`.
    """
    if len(np.unique(stress)) < 5 or (max_stress or np.inf) <= stress.max():
        raise FitError("needs five stress levels, all below max_stress", field="data")

    def asymptotes(point: Floats) -> tuple[float, float]:
        limit = stress.min() * (1 - np.exp(point[0]))
        return limit, max_stress or stress.max() * (1 + np.exp(point[1]))

    def line(point: Floats) -> _Line:
        limit, s_max = asymptotes(point)
        return _least_squares(-np.log(-np.log((stress - limit) / (s_max - limit))), np.log(temperature_rise))

    def sum_of_squares(point: Floats) -> float:
        return line(point).sum_of_squares

    start = min(_THERMOGRAPHIC_STARTS, key=sum_of_squares)
    options = {"xatol": 1e-9, "fatol": 1e-15}
    best = optimize.minimize(
        sum_of_squares, start, method="Nelder-Mead", bounds=_THERMOGRAPHIC_BOUNDS, options=options
    ).x
    a, b, _ = line(best)
    if best[0] > _ZERO_LIMIT or b <= 0:
        raise FitError("the temperature rises point to no fatigue limit", field="data")
    return *asymptotes(best), a, b
