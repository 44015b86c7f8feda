"""Standard normal space: named quantities as functions of independent standard normal coordinates `u`.

The normal scores are `z = L u`, with `L` the Cholesky factor of the copula's correlation matrix. Each variable is then
`x = F^-1(Phi(z))`, where the parameters of `F` may depend on other variables (Rosenblatt, 1952).

A *point* is a column of coordinates: first the permanent ones, and then each yearly one for every year of a span.
"""

from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter

import numpy as np

from stayline.core.errors import InputError
from stayline.numerics.expressions import Expression
from stayline.numerics.hazard import Floats, Indices, Values
from stayline.numerics.rare_events.copula import Pairs, correlation_matrix
from stayline.numerics.variables import Constant, Distribution

_COST_OF_A_DRAW = 6
"""Of one standard normal number; roughly, in nanoseconds."""
PRODUCTS_A_NANOSECOND = 4
"""Roughly, the speed of a dot product."""


class Space:
    """The coordinates of a set of variables. What no `wanted` quantity depends on is left out, and has none."""

    def __init__(self, variables: Mapping[str, Distribution], wanted: list[str], correlation: Pairs) -> None:
        self.variables = variables
        self.lineage = _lineages(variables)
        """For each quantity, those that it needs and then itself, in an order in which they can be worked out."""
        self.used = {name for quantity in wanted for name in self.lineage[quantity]}

        # With the permanent ones first, a yearly score is conditional on them, and never the reverse.
        random = [name for name, variable in variables.items() if not isinstance(variable, Constant)]
        random.sort(key=lambda name: (not variables[name].permanent, name))
        kept = [index for index, name in enumerate(random) if name in self.used]
        self.cholesky = np.linalg.cholesky(correlation_matrix(random, correlation)[np.ix_(kept, kept)])
        self.random = [random[index] for index in kept]
        """The names of the random variables in use, one for each coordinate of a single year."""
        self.position = {name: index for index, name in enumerate(self.random)}
        self.is_correlated = np.count_nonzero(self.cholesky, axis=1) > 1
        self.size = len(self.random)
        self.permanent = sum(variables[name].permanent for name in self.random)
        """How many of the coordinates are drawn once a life."""

        yearly = {name for name in random if not variables[name].permanent}
        self._changing = {name for name, lineage in self.lineage.items() if yearly.intersection(lineage)}
        for name in sorted(self._changing):
            if variables[name].permanent:
                cause = min(yearly.intersection(self.lineage[name]))
                raise InputError(f"is permanent, but depends on {cause!r}, which is not", field=f"variables.{name}")

    def rows(self, span: int) -> int:
        """The number of coordinates in a point that spans so many years."""
        return self.permanent + (self.size - self.permanent) * span

    def coordinates(self, name: str) -> Indices:
        """The coordinates of a single year on which a quantity depends."""
        scores = [self.position[needed] for needed in self.lineage[name] if needed in self.position]
        return np.flatnonzero(self.cholesky[scores].any(axis=0))

    def cost(self, span: int) -> float:
        """The work of one point; roughly, in nanoseconds."""
        total = 0
        for name in self.used:
            variable = self.variables[name]
            cost = variable.cost + sum(expression.cost for expression in variable.expressions.values())
            if name in self.position:
                cost += _COST_OF_A_DRAW
                if self.is_correlated[self.position[name]]:
                    cost += self.size // PRODUCTS_A_NANOSECOND
            total += cost * (span if name in self._changing else 1)
        return total


class Draw:
    """The quantities at some points, worked out when first asked for. Each is years by points, or broadcasts so."""

    def __init__(self, space: Space, points: Floats, span: int) -> None:
        self._space = space
        self.span = span
        self.size = points.shape[1]
        self.permanent = points[: space.permanent]
        self.yearly = points[space.permanent :].reshape(space.size - space.permanent, span, self.size)
        self._values: dict[str, Values] = {}

    def __getitem__(self, name: str) -> Floats:
        for needed in self._space.lineage[name]:
            if needed not in self._values:
                self._values[needed] = self._space.variables[needed].at(self._score(needed), self._values)
        value = np.asarray(self._values[name])
        return value if value.ndim == 2 else np.full((1, self.size), value)

    def along(self, direction: Floats) -> Floats:
        """`direction . u` in each year, for a direction in a single year's coordinates."""
        permanent, yearly = np.split(direction, [self._space.permanent])
        permanent_part = (permanent @ self.permanent)[None]
        return permanent_part + np.tensordot(yearly, self.yearly, 1) if yearly.any() else permanent_part

    def single_years(self, years: Indices, points: Indices) -> Floats:
        """One year of each of some points, as points with a span of one year."""
        return np.concatenate([self.permanent[:, points], self.yearly[:, years, points]])

    def _score(self, name: str) -> Values:
        """The normal score `z` of a variable. A constant has none, and is given 0."""
        space = self._space
        index = space.position.get(name)
        if index is None:
            return 0.0
        if space.is_correlated[index]:
            return self.along(space.cholesky[index])
        return self.permanent[index][None] if index < space.permanent else self.yearly[index - space.permanent]


def _lineages(variables: Mapping[str, Distribution]) -> dict[str, list[str]]:
    """For each quantity, all that it needs and then itself, in topological order."""

    def names_in(expressions: Mapping[str, Expression]) -> list[str]:
        return sorted({name for expression in expressions.values() for name in expression.names})

    parents = {name: names_in(variables[name].expressions) for name in sorted(variables)}
    try:
        order = list(TopologicalSorter(parents).static_order())
    except CycleError as error:
        raise InputError(f"these are defined in a circle: {' needs '.join(error.args[1][::-1])[:400]}") from None
    lineage: dict[str, list[str]] = {}
    for name in order:
        lineage[name] = [*dict.fromkeys(needed for parent in parents[name] for needed in lineage[parent]), name]
    return lineage
