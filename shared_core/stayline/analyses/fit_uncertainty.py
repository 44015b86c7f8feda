"""Carrying a bootstrapped fit's uncertainty into the lives that are computed from its field.

Each replicate field gives lives at a grid of probabilities, by a quick method of the analysis's choosing. Their lower
confidence bound is a pessimistic life curve, which is read forwards for a life and backwards for a probability.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy import special

from stayline.analyses.base import Part
from stayline.analyses.inputs import Inputs
from stayline.analyses.references import FitRef, JobTableRef
from stayline.errors import InputError
from stayline.hazard import Floats
from stayline.sn.bootstrap import life_spread, lower_bound
from stayline.sn.field import SnField
from stayline.sn.models import FIELDS

_SCORES = np.linspace(-7.25, 4.75, 25)
PROBABILITIES: Floats = special.ndtr(_SCORES)
_REPLICATES_A_SHARD = 250
_LONGEST = 200.0


@dataclass(frozen=True)
class PessimisticLives:
    """Both curves are logs of life at `PROBABILITIES`."""

    fitted: Floats
    bound: Floats

    def life(self, probability: float, estimate: float) -> float:
        """The quick method's error cancels in the ratio of its two curves, which is applied to the true estimate."""
        fitted, bound = (np.interp(special.ndtri(probability), _SCORES, curve) for curve in (self.fitted, self.bound))
        if bound > _LONGEST / 2:
            return estimate
        return float(
            np.exp(bound) if fitted > _LONGEST / 2 or estimate == np.inf else estimate * np.exp(bound - fitted)
        )

    def probability(self, life: float, estimates: Floats, estimate: float) -> float:
        """Of failure within `life`, given the true `estimates` of life at `PROBABILITIES`."""
        lives = np.maximum.accumulate(list(map(self.life, PROBABILITIES, estimates)))
        if life <= 0 or lives[0] == np.inf:
            return estimate
        score = np.interp(np.log(life), np.log(np.clip(lives, 1e-300, 1e300)), _SCORES, right=np.inf)
        return max(float(special.ndtr(score)), estimate)


class FitUncertainty:
    def __init__(self, field: object, inputs: Inputs, confidence: float, stress: float) -> None:
        """`stress` is the one that matters most."""
        self._stress = stress
        self._texts: list[str] = []
        self.confidence = confidence
        if isinstance(field, FitRef) and inputs.summary(field).get("bootstrap"):
            table = inputs.source(JobTableRef(job=field.job, table="bootstrap"), "field")
            self._texts = [text for batch in table.batches(["field"]) for text in batch[0].to_pylist()]
        self.shards = -(-len(self._texts) // _REPLICATES_A_SHARD)

    def shard(self, index: int, lives_under: Callable[[SnField], Floats]) -> Part:
        rows = []
        for text in self._texts[index :: self.shards]:
            try:
                rows.append(self._row(FIELDS.validate_json(text), lives_under))
            except InputError:
                # Such as a field under which the recorded breaks could not have happened.
                continue
        return {"rows": np.reshape(rows, (-1, len(PROBABILITIES) + 1))}

    def _row(self, field: SnField, lives_under: Callable[[SnField], Floats]) -> Floats:
        """The field's scatter, and then its lives."""
        log_lives = np.minimum(np.log(np.maximum(lives_under(field), 1e-30)), _LONGEST)
        return np.append(life_spread(field, self._stress), log_lives)

    def merge(
        self, parts: Iterator[Part], field: SnField, lives_under: Callable[[SnField], Floats]
    ) -> PessimisticLives:
        rows = np.vstack([self._row(field, lives_under), *(part["rows"] for part in parts)])
        if len(rows) < 20:
            raise InputError("almost none of the fit's bootstrap fields allows this case", field="field")
        fitted = rows[0, 1:]
        return PessimisticLives(
            fitted, np.minimum(lower_bound(fitted, rows[1:, 1:], self.confidence, rows[:, 0]), fitted)
        )
