"""A tendon's life when its field is a posterior, its wires share a factor, or its stresses are in doubt."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from stayline.core.errors import InputError
from stayline.core.seeds import setup_stream
from stayline.engine.analysis import Part
from stayline.numerics.estimates import Z_95, Estimates
from stayline.numerics.hazard import Floats
from stayline.service_life.model.uncertainty import ModelUncertainty
from stayline.sn.ensemble.answers import SCORES, Answers, posterior_quantile
from stayline.sn.ensemble.draws import Draws, Fields, OneField
from stayline.sn.fields.field import LN_10
from stayline.tendon.model.distribution import LifeDistribution
from stayline.tendon.model.mixtures.lives import Lives, Mixture, with_factor
from stayline.tendon.model.mixtures.stress_factor import LivesOverStress
from stayline.tendon.model.tendon import Tendon

_DRAWS_A_SHARD = 1000
_CANDIDATES = 40
"""The central field is chosen among so many draws."""
_SAMPLED_TENDONS = 6000
"""For the table of breaks."""
_WIDEST_INTERVAL = 0.04
"""The simulation corrects the quick lives only where its own interval is narrower than this in `ln N`."""
_GREATEST_SHARED_CORRECTION = 0.15
"""A greater one comes from the central field's nearness to its fatigue limit, and says nothing of the other draws."""


@dataclass(frozen=True)
class MixedDistribution:
    """The posterior median of the remaining life, which answers as a `LifeDistribution` does, and its other forms."""

    answers: Answers
    half_widths: Floats
    """Of the simulation's 95% interval in `ln N`, at each of `SCORES`."""
    ever_fails: Estimates

    def _sampled(self, by_draw_under: Iterable[Floats]) -> Estimates:
        """The median, with an interval that has the error of a median of so few draws and that of the simulation."""
        answers = self.answers
        spread = min(Z_95 / 2 / np.sqrt(answers.effective_draws), 0.5)
        shares = (0.5, 0.5 - spread, 0.5 + spread)
        return Estimates(
            *(answers.quantile(by_draw, share) for by_draw, share in zip(by_draw_under, shares, strict=True))
        )

    def _shifted(self, sign: int) -> Answers:
        return Answers.of(self.answers.logs + sign * self.half_widths, self.answers.models, self.answers.weights)

    def life(self, probabilities: Floats) -> Estimates:
        return self._sampled(self._shifted(sign).values_by_draw(probabilities) for sign in (0, -1, 1))

    def failure(self, cycles: Floats) -> Estimates:
        return self._sampled(self._shifted(sign).probabilities_by_draw(cycles) for sign in (0, 1, -1))


class MixedLife:
    """Finds the quick lives under every field in shards, and names the one tendon that is to be simulated.

    Attributes:
        central: The tendon under a field near the posterior median, with its record divided by the likeliest factor.
        shards: The number of its own shards.
    """

    def __init__(
        self,
        tendon: Tendon,
        draws: Draws | None,
        shared_sigma_log10: float,
        seed: int,
        probability: float,
        uncertainty: ModelUncertainty | None = None,
    ) -> None:
        self._seed = seed
        self._stress_factor = uncertainty.stress if uncertainty and uncertainty.stress_cov else None
        if uncertainty:
            # The doubt in Miner's rule is one more factor on all the wires' lives. Its median thins their cycles.
            shared_sigma_log10 = float(np.hypot(shared_sigma_log10, uncertainty.miner.sigma / LN_10))
            shares = tendon.loading.shares / uncertainty.miner.at(0.0)
            tendon = replace(tendon, loading=replace(tendon.loading, shares=shares))
        self._fields: Fields = draws or OneField(tendon.field)
        self._mixture = Mixture(tendon, shared_sigma_log10, tendon.sample_dependence(seed, paths=0), self._fields)
        self.shards = -(-len(draws) // _DRAWS_A_SHARD) if draws else 0
        centre = self._central_field(draws.thinned(_CANDIDATES), probability) if draws else self._fields
        if centre is None and draws:
            centre = self._central_field(draws, probability)
        if centre is None or np.isinf((lives := self._under(centre)).log_likelihoods).all():
            raise InputError(
                "by this field the wires cannot break so early at this stress, so the field does not describe the "
                "tendon: suspect corrosion, or a higher stress",
                field="history.break_cycles",
            )
        self._central_lives = lives
        self._log_factor, self._central_logs = lives.likeliest(0)
        if isinstance(lives, LivesOverStress):
            tendon = replace(
                tendon, loading=tendon.loading.scaled_to(tendon.loading.highest * lives.likeliest_stress(0))
            )
        self.central = with_factor(replace(tendon, field=centre.field(0)), self._log_factor)

    def _under(self, fields: Fields) -> Lives | LivesOverStress:
        if self._stress_factor:
            return LivesOverStress(self._mixture, fields, self._stress_factor)
        return self._mixture.under(fields)

    @property
    def _is_central_one_of_many(self) -> bool:
        """Whether other fields or stresses are mixed in, which may lie on the other side of a fatigue limit."""
        return bool(self.shards or self._stress_factor)

    def _central_field(self, candidates: Draws, probability: float) -> Fields | None:
        """The draw with the median life among those that give a finite one. None if the record rules all out."""
        lives = self._under(candidates)
        log_likelihoods = lives.log_likelihoods
        if np.isinf(log_likelihoods).all():
            return None
        weights = special.softmax(log_likelihoods)
        logs = lives.typical_logs()[:, np.abs(SCORES - special.ndtri(probability)).argmin()]
        finite_weights = np.where(np.isfinite(logs), weights, 0.0)
        if not finite_weights.any():
            return candidates.take(weights.argmax(keepdims=True))
        # This picks a draw and reports nothing. `posterior_quantile` breaks ties otherwise, and would move each life.
        median = np.quantile(logs, 0.5, weights=finite_weights, method="inverted_cdf")
        return candidates.take(np.flatnonzero(logs == median)[:1])

    def shard(self, index: int) -> Part:
        lives = self._under(self._fields.take(np.arange(index, len(self._fields), self.shards)))
        return self._part(lives, lives.logs(), index)

    def _part(self, lives: Lives | LivesOverStress, logs: Floats, index: int) -> Part:
        rng = setup_stream(self._seed, f"breaks {index}")
        part = {"logs": logs, "log_likelihoods": lives.log_likelihoods}
        part["breaks"] = lives.sample_breaks(max(_SAMPLED_TENDONS // len(self._fields), 1), rng)
        if self._mixture.tendon.history:
            part |= {"plausibility": lives.plausibility(), "moments": lives.factor_moments()}
        return part

    def merge(self, parts: Iterable[Part], simulated: LifeDistribution) -> "MixedFindings":
        """Correct the quick lives by the simulation of the `central` tendon."""
        corrections, half_widths = self._corrections(simulated)
        corrected = self._central_lives.logs(corrections)
        if self.shards:
            parts = list(parts)
            # Each shard took every so-manyth draw.
            order = np.argsort(
                np.concatenate([np.arange(at, len(self._fields), self.shards) for at in range(self.shards)])
            )
            whole = {name: np.concatenate([part[name] for part in parts])[order] for name in parts[0]}
            with np.errstate(invalid="ignore"):
                whole["logs"] = whole["logs"] + _held(corrected[0] - self._central_lives.logs()[0])
        else:
            whole = self._part(self._central_lives, corrected, 0)
        answers = Answers.of(whole["logs"], self._fields.models, special.softmax(whole["log_likelihoods"]))
        ever_fails = simulated.ever_fails
        if self._is_central_one_of_many:
            share = min(float(answers.weights @ answers.probabilities_by_draw(np.array([np.inf]))[:, 0]), 1.0)
            error = Z_95 * np.sqrt(share * (1 - share) / answers.effective_draws) if self.shards else 0.0
            ever_fails = Estimates(*np.clip([share, share - error, share + error], 0, 1))
        return MixedFindings(MixedDistribution(answers, half_widths, ever_fails), self._mixture, whole)

    def _corrections(self, simulated: LifeDistribution) -> tuple[Floats, Floats]:
        """The simulated `ln N` less the quick one at each score, and half the width of the simulation's interval."""
        with np.errstate(divide="ignore", invalid="ignore"):
            value, low, high = np.log(simulated.life(special.ndtr(SCORES))) + self._log_factor
            widths = high - low
            corrections = value - self._central_logs
            is_resolved = widths <= max(_WIDEST_INTERVAL, 2 * np.fmin.reduce(widths))
        if self._is_central_one_of_many:
            is_resolved &= np.abs(corrections) < _GREATEST_SHARED_CORRECTION
        held = _held(np.where(is_resolved, corrections, np.nan))
        if not self._is_central_one_of_many:
            held[special.ndtr(SCORES) > simulated.ever_fails.high] = np.inf
        return held, _held(np.where(is_resolved, widths / 2, np.nan))


def _held(values: Floats) -> Floats:
    """Fill the scores that have no finite value from their neighbours, or with 0 if none has one."""
    is_known = np.isfinite(values)
    return np.interp(SCORES, SCORES[is_known], values[is_known]) if is_known.any() else np.zeros(len(SCORES))


@dataclass(frozen=True)
class MixedFindings:
    distribution: MixedDistribution
    _mixture: Mixture
    _by_field: Part

    @property
    def answers(self) -> Answers:
        return self.distribution.answers

    def plausibility(self) -> Floats:
        """The expected breaks and the two chances of the record, as they were before it was seen."""
        return self._by_field["plausibility"].mean(axis=0)

    def shared_factor(self) -> tuple[float, float]:
        """The mean and the deviation of `lg f`, given the record."""
        mean, square = self.answers.weights @ self._by_field["moments"]
        scale = self._mixture.sigma / np.log(10)
        return float(scale * mean), float(scale * np.sqrt(max(square - mean**2, 0)))

    def cycles_to_breaks(self, probabilities: Floats) -> Estimates:
        """The predictive quantiles of the cycles from now to each further break, by probability and break."""
        sampled = self._by_field["breaks"]
        weights = np.repeat(self.answers.weights, sampled.shape[1])
        independent = self.answers.effective_draws if len(sampled) > 1 else sampled.shape[1]
        error = Z_95 * np.sqrt(probabilities * (1 - probabilities) / independent)
        ranks = self._mixture.paths.ranks
        ends = []
        for shares in np.clip([probabilities, probabilities - error, probabilities + error], 0, 1):
            by_group = posterior_quantile(np.concatenate(sampled), shares, weights)
            ends.append([_at_every_break(ranks, cycles) for cycles in by_group])
        return Estimates(*np.array(ends))


def _at_every_break(ranks: Floats, cycles: Floats) -> Floats:
    """Within a group of breaks, the cycles are nearly straight against the log of the rank."""
    every_rank = np.arange(1, ranks[-1] + 1)
    is_finite = np.isfinite(cycles)
    if not is_finite.any():
        return np.full(len(every_rank), np.inf)
    return np.interp(np.log(every_rank), np.log(ranks[is_finite]), cycles[is_finite], right=np.inf)
