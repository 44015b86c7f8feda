"""The parameters of `system.reliability`, and the system that they describe."""

from collections.abc import Mapping
from itertools import pairwise
from math import prod
from typing import Annotated, Any, Literal, Self, TypeAlias

import numpy as np
from pydantic import Discriminator, Field, Tag, field_validator, model_validator

from stayline.core.errors import InputError, TooLargeError, at, unknown
from stayline.core.schema import Count, Label, Model, Number, Positive, Seed
from stayline.engine.references import JobRef, by_key
from stayline.numerics.expressions import LONGEST, NAME, Expression
from stayline.numerics.hazard import Floats
from stayline.numerics.rare_events.space import Space
from stayline.numerics.variables import Constant, Distribution, Normal, Variable
from stayline.system.model.planning import require_tractable
from stayline.system.model.system import WHOLE, Component, Group, System

MOST_PARTS = 500
"""The limit on variables, on components and on zones."""
MOST_CELLS = 1000
"""The limit on the cells of the reliability matrix, each of which is tallied for every sample that passes a limit."""
_MOST_CHARACTERS = 200_000
"""The limit on the text of the variables, and on that of the components, which are parsed at submission."""

Identifier: TypeAlias = Annotated[str, Field(max_length=80, pattern=f"^{NAME}$")]
Method: TypeAlias = Literal["auto", "monte_carlo", "importance_sampling", "subset_simulation", "form", "sorm"]


class ExtremesRef(JobRef):
    """The annual maximum that an `extremes.fit` job finds."""

    kinds = ("extremes.fit",)


class OrdinaryRegime(Model):
    """The law of all the readings of a series, for a variable that accompanies the principal one."""

    ordinary: ExtremesRef
    """The `extremes.fit` job, of a series, whose ordinary regime is used."""


class FatigueRef(JobRef):
    """The life that a `tendon.life` or `damage.assess` job finds."""

    kinds = ("tendon.life", "damage.assess")


class Instantaneous(Model):
    """A component that stands or fails."""

    limit_state: Annotated[str, Field(max_length=LONGEST)]
    """The limit state is an expression, such as resistance less load. The component fails at or below 0."""


class Gradual(Model):
    """A component that is damaged by degrees."""

    damage: Annotated[str, Field(max_length=LONGEST)]
    """The damage is an expression in the variables. Other expressions may use its value by the component's name."""
    levels: Annotated[list[Number], Field(min_length=1, max_length=20)]
    """The levels of damage, in rising order. Damage at or below a level is within it, and above the last is failure."""

    @field_validator("levels")
    @classmethod
    def _check_rising(cls, levels: list[float]) -> list[float]:
        if any(lower >= higher for lower, higher in pairwise(levels)):
            raise ValueError("must rise")
        return levels


class Fatigue(Model):
    """A component that wears out, and then stays failed."""

    fatigue: FatigueRef
    """The `tendon.life` or `damage.assess` job that gives the component's life in years."""
    age_years: Annotated[Number, Field(ge=0, le=1e6)] | None = None
    """The years already survived when the service life begins. By default 0, or the age of a tendon's `history`."""


class FailsAt(Model):
    """A k-out-of-n arrangement."""

    fails_at: Annotated[Count, Field(ge=1)]
    """The group fails when at least this many of its members fail in the same year."""


Arrangement: TypeAlias = Annotated[
    Annotated[Literal["series", "parallel"], Tag("<word>")] | Annotated[FailsAt, Tag("<count>")],
    Discriminator(lambda given: "<word>" if isinstance(given, str) else "<count>"),
]
VariableOrFit: TypeAlias = Annotated[
    Annotated[Variable, Tag("<distribution>")]
    | Annotated[ExtremesRef, Tag("<job>")]
    | Annotated[OrdinaryRegime, Tag("<ordinary>")],
    by_key('{"distribution": NAME, ...}, {"job": ID} or {"ordinary": {"job": ID}}', "distribution", "job", "ordinary"),
]
AnyComponent: TypeAlias = Annotated[
    Annotated[Instantaneous, Tag("<limit_state>")]
    | Annotated[Gradual, Tag("<damage>")]
    | Annotated[Fatigue, Tag("<fatigue>")],
    by_key('{"limit_state"}, {"damage", "levels"} or {"fatigue": {"job": ID}}', "limit_state", "damage", "fatigue"),
]


class Zone(Model):
    """A part of the structure with a reliability of its given: a stretch, several stretches, or a redundant group."""

    name: Label
    """The zone's name, which no component or other zone may have."""
    members: Annotated[list[Label], Field(min_length=1, max_length=MOST_PARTS)]
    """The names of the zone's members, which are components or zones listed before this one."""
    system: Arrangement = "series"
    """The zone fails with any member (`series`), with all (`parallel`), or with `{"fails_at": k}` of them."""


class Design(Model):
    """Asks for the value of one constant that gives the system a reliability over its life."""

    parameter: Identifier
    """The name of the `constant` variable to solve for. Everything else in the result is for its given value."""
    reliability: Annotated[Number, Field(ge=0.01, le=1 - 1e-12)]
    """The target probability of no failure over the service life."""
    lower: Number
    """The lower end of the range to search, in the parameter's unit. Over it the reliability must only rise or fall."""
    upper: Number
    """The upper end of the range to search, in the parameter's unit."""


class SystemParams(Model):
    """The random variables, the components that they can make fail, and how those make up the system."""

    variables: Annotated[dict[Identifier, VariableOrFit], Field(max_length=MOST_PARTS)] = {}
    """The variables by name: one at its annual extreme, the others at their ordinary regime or conditional on it."""
    correlation: Annotated[
        list[tuple[Label, Label, Annotated[Number, Field(ge=-1, le=1)]]], Field(max_length=MOST_PARTS**2 // 2)
    ] = []
    """Each triple names two variables, or fatigue components, and gives the correlation of their normal scores."""
    components: Annotated[dict[Label, AnyComponent], Field(min_length=1, max_length=MOST_PARTS)]
    """The ways to fail, by name. Each has a `limit_state`, a `damage` with `levels`, or a `fatigue` life."""
    order: Annotated[list[Label], Field(max_length=MOST_PARTS)] = []
    """The order of the components in the reliability matrix, where the first varies slowest. By default as written."""
    zones: Annotated[list[Zone], Field(max_length=MOST_PARTS)] = []
    """Zones are groups of components, and of other zones, each with a reliability of its own."""
    system: Arrangement = "series"
    """The system fails with any member (`series`), with all (`parallel`), or with `{"fails_at": k}` of them.

    Its members are the zones and components that are in no zone.
    """
    years: Annotated[Count, Field(ge=1, le=1000)] | None = None
    """The service life in years. By default it is 1, but a fatigue component needs it stated."""
    method: Method = "auto"
    """The method of analysis. `auto` picks one of the three sampling methods; `form` and `sorm` approximate."""
    target_cov: Annotated[Positive, Field(ge=1e-4, le=0.5)] = 0.02
    """The coefficient of variation to reach in the system's probability of failure."""
    samples: Annotated[Count, Field(ge=1000, le=10**12)] | None = None
    """The rough number of samples to draw. By default it is enough for `target_cov`, within about a minute's work."""
    design: Design | None = None
    """A design asks for the value of one constant at which the system has a target reliability."""
    seed: Seed | None = None
    """The seed of the random numbers. If it is not given, one is drawn and recorded."""

    @model_validator(mode="before")
    @classmethod
    def _record_order(cls, given: Any) -> Any:
        # Requests that differ only in the order of their keys share a stored result.
        if isinstance(given, dict) and not given.get("order") and isinstance(given.get("components"), dict):
            return given | {"order": list(given["components"])}
        return given

    @field_validator("variables", "components", mode="before")
    @classmethod
    def _check_size(cls, given: Any) -> Any:
        if len(str(given)) > _MOST_CHARACTERS:
            raise ValueError(f"may take at most {_MOST_CHARACTERS:,} characters to write")
        return given

    @model_validator(mode="after")
    def _check_whole(self) -> Self:
        """With stand-ins for other jobs' results, so that every mistake is refused at submission."""
        if sorted(self.order) != sorted(self.components):
            raise InputError("must list each component once", field="order")
        if self.fatigue and self.years is None:
            raise InputError("is needed with a fatigue component", field="years")
        cells = prod(len(given.levels) for given in self.components.values() if isinstance(given, Gradual))
        if cells > MOST_CELLS:
            raise TooLargeError(f"the levels make a matrix of more than {MOST_CELLS:,} cells", field="components")
        fits = {name: _STANDARD_NORMAL for name, given in self.variables.items() if not isinstance(given, Distribution)}
        system = self.build(fits, dict.fromkeys(self.fatigue, np.zeros(1)))
        require_tractable(system)
        if self.design:
            self._check_design(self.design, system)
        return self

    def _check_design(self, design: Design, system: System) -> None:
        constants = [name for name, given in self.variables.items() if isinstance(given, Constant)]
        used = [name for name in constants if name in system.space.used]
        if design.parameter not in used:
            raise unknown("constant in use named", design.parameter, used, field="design.parameter")
        if design.lower >= design.upper:
            raise InputError("must be above lower", field="design.upper")

    @property
    def fatigue(self) -> dict[str, Fatigue]:
        return {name: given for name, given in self.components.items() if isinstance(given, Fatigue)}

    def build(self, replaced: Mapping[str, Distribution], fatigue_indices: Mapping[str, Floats]) -> System:
        """The system that these parameters describe.

        `replaced` stand in for the variables of their names. `fatigue_indices` has each fatigue component's reliability
        index at the end of each year.
        """
        space = Space(self._quantities(replaced), self.order, self.correlation)
        if not space.size:
            raise InputError("none of them depends on a random variable", field="components")
        components = {}
        for name in self.order:
            match self.components[name]:
                case Instantaneous():
                    components[name] = Component.instantaneous(space, name)
                case Gradual(levels=levels):
                    components[name] = Component.gradual(space, name, levels)
                case Fatigue():
                    components[name] = Component.ageing(space, name, fatigue_indices[name])
        return System(space, components, self._groups(), self.years or 1)

    def _quantities(self, replaced: Mapping[str, Distribution]) -> dict[str, Distribution]:
        """The variables, and under each component's name its expression or the score of its life."""
        if taken := self.variables.keys() & {"pi", *self.components}:
            raise InputError("this name is taken, by a component or by the number pi", field=f"variables.{min(taken)}")
        quantities: dict[str, Distribution] = {
            name: given for name, given in self.variables.items() if isinstance(given, Distribution)
        }
        quantities.update(replaced)
        known = [*self.variables, *(name for name in self.components if name not in self.fatigue)]
        for name, variable in quantities.items():
            for parameter, expression in variable.expressions.items():
                with at(f"variables.{name}.{parameter}"):
                    expression.require_names_among(known)
        for name, component in self.components.items():
            quantities[name] = _component_quantity(name, component, known)
        return quantities

    def _groups(self) -> dict[str, Group]:
        known = list(self.order)
        groups = {}
        for position, zone in enumerate(self.zones):
            with at(f"zones.{position}"):
                if zone.name in known:
                    raise InputError(f"{zone.name!r} already names a component or a zone", field="name")
                if strangers := set(zone.members).difference(known):
                    raise unknown("component or earlier zone", min(strangers), known, field="members")
                if len(set(zone.members)) < len(zone.members):
                    raise InputError("lists a member twice", field="members")
                groups[zone.name] = _group(zone.members, zone.system)
            known.append(zone.name)
        within = {name for zone in self.zones for name in zone.members}
        return groups | {WHOLE: _group([name for name in known if name not in within], self.system)}


_STANDARD_NORMAL = Normal(distribution="normal", mean=0, sd=1)


def _component_quantity(name: str, component: Instantaneous | Gradual | Fatigue, known: list[str]) -> Distribution:
    """A component's expression in the `known` names, or for fatigue the normal score of its life."""
    if isinstance(component, Fatigue):
        return _STANDARD_NORMAL.model_copy(update={"permanent": True})
    if isinstance(component, Gradual):
        key = "damage"
        text = component.damage
    else:
        key = "limit_state"
        text = component.limit_state
    with at(f"components.{name}.{key}"):
        expression = Expression(text)
        expression.require_names_among(known)
        if expression.is_comparison and isinstance(component, Instantaneous):
            raise InputError("is a comparison, which would fail when false; write resistance less load")
    return Constant(distribution="constant", value=text)


def _group(members: list[str], arrangement: Arrangement) -> Group:
    if isinstance(arrangement, str):
        return Group(members, 1 if arrangement == "series" else len(members))
    if arrangement.fails_at > len(members):
        raise InputError(f"cannot be more than the {len(members)} members", field="system.fails_at")
    return Group(members, arrangement.fails_at)
