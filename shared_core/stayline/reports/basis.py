"""What a checker needs beside a result: the standards, the formulas with their sources, and the meaning of names."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

Document: TypeAlias = Mapping[str, Any]


@dataclass(frozen=True)
class Formula:
    subject: str
    text: str
    """The formula, with what its symbols stand for."""
    source: str = ""
    """Its authors and year, or its standard. A definition has none."""


@dataclass(frozen=True)
class Basis:
    """What one result rests on, which depends on what was asked."""

    formulas: Sequence[Formula] = ()
    standards: Sequence[str] = ()
    """Each with its edition."""
    idle: Sequence[str] = ()
    """The parameters whose defaults played no part, besides those that the parameters' own `unused` names."""

    def __add__(self, other: "Basis") -> "Basis":
        return Basis(
            list(dict.fromkeys([*self.formulas, *other.formulas])),
            list(dict.fromkeys([*self.standards, *other.standards])),
            [*self.idle, *other.idle],
        )


@dataclass(frozen=True)
class Reporting:
    """What one kind of analysis tells its reports."""

    basis: Callable[[Document, Document], Basis] = lambda params, summary: Basis()
    """From the parameters and the summary as JSON. An earlier release's may lack any name that has been added since."""
    labels: Mapping[str, str] = field(default_factory=dict)
    """Headings, with their units, for names that do not explain themselves. `PART.NAME` is for one part of the
    parameters or the summary, and `.NAME` for their top level."""


RELIABILITY_INDEX = Formula("Reliability index", "β = −Φ⁻¹(p), for the probability of failure p", "EN 1990, Annex C")
