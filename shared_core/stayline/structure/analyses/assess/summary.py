"""The summary of `structure.assess`."""

from datetime import date
from typing import Literal, TypeAlias

from stayline.core.notices import Notice
from stayline.core.schema import Model, Sparse, Unbounded

MemberState: TypeAlias = Literal["not_assessed", "spent", "early_breaks", "silent", "suspect", "due", "ok"]
"""In the order of the ranking."""


class RankedMember(Sparse):
    """One member. With an ensemble, its probabilities and its years are the predictive ones."""

    name: str
    """Its name in the register."""
    state: MemberState
    """`early_breaks` are more than a tendon's field explains. `silent` and `suspect` are the health of its sensor.
    `due` is within `notice_years` of its target, or past it."""
    reason: str | None = None
    """Why it is not assessed, is spent, or is in doubt."""
    governs: Literal["detail", "tendon", "crack"]
    """What ends its life: the S-N field of a detail, the breaks of a tendon's wires, or the growth of a crack."""
    age_years: float
    """Its years since it was installed, repaired or replaced."""
    target_index: float
    """The least reliability index that is accepted of it."""
    years_to_target: Unbounded = None
    """The years from now until its index falls to that: negative if it has, and null if it never will. It is absent if
    the member is not assessed."""
    years_to_target_bound: float | None = None
    """With an ensemble or a bootstrapped fit, the true years to the target are more than this with 95% confidence."""
    target_date: date | None = None
    """The date of that, if the request has dates and it is within 1,000 years."""
    is_due: bool = False
    """Whether it is within `notice_years` of its target, or past it, whatever its state."""
    failure_probability: float | None = None
    """Its probability of failure by now: from new, or else from its last inspection. A tendon whose breaks are recorded
    is known to have lasted, so for it that is 0."""
    reliability_index: float | None = None
    """`-Phi^-1` of that. It is null if the probability is 0 or 1."""
    horizon_probability: float | None = None
    """Its probability of failure by the horizon, if nothing is done."""
    is_predictive: bool = False
    """Whether its field is an ensemble, whose doubt is part of its probabilities."""
    changed: list[str] = []
    """With `earlier`, the inputs that are not as they were then, or `new`."""
    earlier_years_to_target: Unbounded = None
    """For a member that has changed, the years from now to the date that `earlier` gave."""
    warnings: list[Notice]
    """The reasons to doubt its figures."""


class StructureYear(Model):
    """The whole structure at one time, if nothing is done. It has failed once any member has."""

    years: float
    """The years from now."""
    failure_probability: float | None
    """For independent members, `1 - prod(1 - p)`. It is null if any member is not assessed."""
    bounds: tuple[float, float]
    """From `max p`, for members that are fully dependent, to that; or to 1, if any member is not assessed."""


class Visit(Sparse):
    """A date by which a member must be seen to."""

    member: str
    """The member's name."""
    years: float
    """The years from now. It is 0 for what is overdue, or cannot wait."""
    due: date | None = None
    """The date, if the request has dates."""
    action: str
    """What is called for."""


class StructureSummary(Sparse):
    """The members in order of need, and the structure as a whole."""

    members: list[RankedMember]
    """Those that are not assessed, are spent or are in doubt, and then the rest by `years_to_target`."""
    states: dict[MemberState, int]
    """The number of members in each state."""
    failure_probability: float | None
    """That any member has failed by now, if they are independent. It is null if any is not assessed."""
    reliability_index: float | None
    """`-Phi^-1` of that. It is null if the probability is 0, 1 or not known."""
    bounds: tuple[float, float]
    """The bounds on that probability. Members that share a fit or an error in the load lie between them."""
    by_year: list[StructureYear]
    """The same for each year up to the horizon."""
    inspections: list[Visit]
    """The dates up to the horizon, in order. A crack's later ones suppose that each before it finds nothing."""
    age_years: float
    """The structure's age."""
    horizon_years: float
    """The years from now to the horizon."""
    notice_years: float
    """A member is due within so many years of its target."""
    as_of: str | None = None
    """The time that is "now", if the request has dates."""
    computed: int
    """The number of members that were worked out afresh. The others are taken from `earlier`."""
    removed: list[str] = []
    """The members of `earlier` that are gone."""
