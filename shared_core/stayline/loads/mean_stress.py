"""The range about a mean of zero that does the same damage as a cycle about its own mean."""

from typing import Annotated, Literal, TypeAlias

import numpy as np
from pydantic import Field

from stayline.errors import InputError
from stayline.hazard import Floats
from stayline.schema import Model, Number, Stress


class UltimateRule(Model):
    """Goodman's line or Gerber's parabola. A compressive mean earns no credit."""

    rule: Literal["goodman", "gerber"]
    ultimate_strength: Stress

    def equivalent(self, ranges: Floats, means: Floats) -> Floats:
        if means.max(initial=0.0) >= self.ultimate_strength:
            message = f"a cycle's mean stress, {means.max():.5g} MPa, reaches it; check the scale"
            raise InputError(message, field="mean_stress.ultimate_strength")
        return ranges / (1 - (np.maximum(means, 0) / self.ultimate_strength) ** (1 if self.rule == "goodman" else 2))


class Walker(Model):
    """`2 s_max^(1 - exponent) amplitude^exponent`. A cycle wholly in compression does no damage."""

    rule: Literal["walker"]
    exponent: Annotated[Number, Field(gt=0, lt=1)]

    def equivalent(self, ranges: Floats, means: Floats) -> Floats:
        return np.maximum(2 * means + ranges, 0) ** (1 - self.exponent) * ranges**self.exponent


class SmithWatsonTopper(Model):
    """Walker's rule with the exponent one half."""

    rule: Literal["swt"]

    def equivalent(self, ranges: Floats, means: Floats) -> Floats:
        return Walker(rule="walker", exponent=0.5).equivalent(ranges, means)


MeanStressRule: TypeAlias = Annotated[UltimateRule | Walker | SmithWatsonTopper, Field(discriminator="rule")]
