"""What one member's analysis finds. It is by the member's own age, so a later assessment can take it over."""

from typing import Literal

import numpy as np
from scipy import special

from stayline.core.notices import Notice
from stayline.core.schema import Model, Unbounded
from stayline.numerics.hazard import Floats

_NEGLIGIBLE_SHARE = 0.02
_LONGEST_KEPT = 0.25
"""In years."""


class Outcome(Model):
    state: Literal["assessed", "spent", "not_assessed"] = "assessed"
    reason: str | None = None
    """Why it is spent, or could not be assessed."""
    ages: list[float] = []
    """Rising, from the age at which it was worked out."""
    probabilities: list[float] = []
    target_age: Unbounded = None
    """The age at which the index falls to its target."""
    target_age_bound: float | None = None
    """Its confidence bound, if there is one and it is finite."""
    is_predictive: bool = False
    plan: list[float] = []
    """The ages at which a crack's inspections are due."""
    warnings: list[Notice] = []
    notes: list[str] = []

    def holds_at(self, age: float) -> bool:
        """Whether the time since it was worked out is negligible, beside both its age and the time that it has left."""
        if self.state != "assessed":
            return False
        passed = age - self.ages[0]
        left = np.inf if self.target_age is None else abs(self.target_age - age)
        return 0 <= passed <= min(_LONGEST_KEPT, _NEGLIGIBLE_SHARE * age, _NEGLIGIBLE_SHARE * left)

    def probabilities_at(self, ages: Floats) -> Floats:
        """Between the ages that were worked out, `Phi^-1(p)` is linear in `ln age`, as it is for a lognormal life."""
        if self.state == "spent":
            return np.ones(len(ages))
        known = np.array(self.probabilities)
        linear = np.interp(ages, self.ages, known)
        if ages[0] == self.ages[0]:
            return linear
        with np.errstate(divide="ignore", invalid="ignore"):
            scores = np.interp(np.log(ages), np.log(self.ages), special.ndtri(known))
        # Next to a probability of 0 there is no score. A chord lies above the curve there, on the safe side.
        return np.where(np.isfinite(scores), special.ndtr(scores), linear)
