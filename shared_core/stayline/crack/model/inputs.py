"""The inputs of a crack as functions of standard normal scores."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from stayline.core.errors import InputError, at
from stayline.crack.model.quantities import ABSENT, BOUNDS, Given, Quantities
from stayline.numerics.hazard import Floats
from stayline.numerics.rare_events.copula import Pairs
from stayline.numerics.rare_events.space import Draw, Space
from stayline.numerics.variables import Constant, Distribution


class RandomInputs:
    """The inputs of a crack, of which any may be random, and each is drawn once for the whole life."""

    def __init__(self, quantities: Quantities, correlation: Pairs) -> None:
        self.quantities = quantities
        variables = {name: self._permanent(given) for name, given in quantities.items()}
        self.space = Space(variables, list(variables), correlation)
        self._varying = {name for name in quantities if len(self.space.coordinates(name))}
        self.medians = {name: float(value[0]) for name, value in self.drawn(np.zeros((self.space.size, 1))).items()}
        for name, median in self.medians.items():
            low, high = BOUNDS[name]
            if not low <= median <= high:
                subject = "its median must" if isinstance(quantities[name].value, Distribution) else "must"
                raise InputError(
                    f"{subject} be from {low:g} to {high:g}, and is {median:.6g}", field=quantities[name].field
                )

    def _permanent(self, given: Given) -> Distribution:
        if not isinstance(given.value, Distribution):
            return Constant(distribution="constant", value=float(given.value), permanent=True)
        with at(given.field):
            if "permanent" in given.value.model_fields_set and not given.value.permanent:
                raise InputError("must be true or left out: a crack's inputs are drawn once a life", field="permanent")
            for parameter, expression in given.value.expressions.items():
                with at(parameter):
                    expression.require_names_among(list(self.quantities))
        return given.value.model_copy(update={"permanent": True})

    def varies(self, *names: str) -> bool:
        """Whether any of these inputs differs from one sample to the next."""
        return not self._varying.isdisjoint(names)

    def drawn(self, points: Floats) -> dict[str, Floats]:
        """Each input at some points of standard normal space, even where that is beyond its bounds."""
        draw = Draw(self.space, points, 1)
        return {name: draw[name][0] for name in self.quantities}

    def bounded(self, points: Floats) -> tuple[dict[str, Any], NDArray[np.bool_]]:
        """Every input, held within its bounds, and whether any is not a number at each point."""
        values: dict[str, Any] = ABSENT | self.medians
        is_undefined = np.zeros(points.shape[1], bool)
        draw = Draw(self.space, points, 1)
        for name in filter(self.varies, self.quantities):
            is_nan = np.isnan(draw[name][0])
            is_undefined |= is_nan
            values[name] = np.where(is_nan, self.medians[name], draw[name][0].clip(*BOUNDS[name]))
        return values, is_undefined
