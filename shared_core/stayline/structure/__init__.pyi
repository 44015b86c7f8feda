"""A whole structure: every stay and detail in one register, ranked by when it needs attention."""

# Written by `make generate` from the parameter and summary models. Do not edit.

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, Literal

from stayline.engine.result import Result
from stayline.structure.analyses.assess.params import RegisterWarning
from stayline.structure.analyses.assess.summary import RankedMember, StructureYear, Visit
from stayline.structure.analyses.members import Member
from stayline.structure.analyses.spreadsheet import read_members as read_members
from stayline.structure.model.events import Inspected, LoadChange, Renewal, WireBreak

__all__ = ["AssessResult", "assess", "read_members"]

class AssessResult(Result):
    """The result of `structure.assess`."""

    members: list[RankedMember]
    """Those that are not assessed, are spent or are in doubt, and then the rest by `years_to_target`."""
    states: dict[Literal["not_assessed", "spent", "early_breaks", "silent", "suspect", "due", "ok"], int]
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
    as_of: str | None
    """The time that is "now", if the request has dates."""
    computed: int
    """The number of members that were worked out afresh. The others are taken from `earlier`."""
    removed: list[str]
    """The members of `earlier` that are gone."""

def assess(
    *,
    members: Mapping[str, Member | Mapping[str, Any]],
    target_index: float,
    age_years: float | None = None,
    opened: date | str | None = None,
    horizon_years: float = 50.0,
    notice_years: float = 5.0,
    warnings: Sequence[RegisterWarning | Mapping[str, Any]] = [],
    seed: int | None = None,
    events: Sequence[WireBreak | Inspected | Renewal | LoadChange | Mapping[str, Any]] = [],
    date: date | str | None = None,
    earlier: Result | Mapping[str, Any] | None = None,
) -> AssessResult:
    """Every stay and detail of a structure, ranked by the years until each falls to its target reliability.

    Each member has a distribution of life in years from its own analysis: a detail's by Miner's rule on its S-N
    field, a tendon's by simulating its wires' breaks, and a crack's by fracture mechanics with its inspections.
    With an ensemble it is the predictive distribution. A member reaches its target when its cumulative probability
    of failure is Phi(-target_index). That counts from new, or from a crack's last inspection, or from now for a
    tendon whose breaks are recorded. The structure is a series system, which has failed once any member has: its
    probability lies between max p, for fully dependent members, and 1 - prod(1 - p), for independent ones (Cornell,
    1967). That is not the probability of collapse, since redundancy is not modelled. No partial factor enters, and
    no code's check is made. A member that is taken from an earlier assessment is read from its curve there, at its
    present age.

    Args:
        members: Every stay and detail, by its name. Keys: elastic_modulus, area_mm2, repeats_per_day,
            repeats_per_year, field, spectrum, channel, stress_range, cycles_per_year, duration_years, load_factor,
            growth, load_date, model_uncertainty, tendon, crack, installed, target_index, not_assessed, remark.
        target_index: The least reliability index that is accepted of a member, cumulative from new. Usual ones are
            1.5 to 3.8.
        age_years: The years that the structure has been in service.
        opened: In its place, the date on which the structure was opened.
        horizon_years: The years from now for which probabilities are given and inspections are planned.
        notice_years: A member is due once it has no more than so many years to its target.
        warnings: Doubts about the register itself, such as those from reading it, which the result carries. Keys:
            code, message.
        seed: The seed with which each member is simulated. One is drawn and recorded if none is given.
        events: What has happened to the members: wire breaks, inspections, repairs, replacements and changes of
            load. Keys: at, remark, type, member, wires; or at, remark, type, member, found, size_m, size_sd_m,
            detection; or at, remark, type, member; or at, remark, type, member, stress_factor, rate_factor.
        date: The time that is "now". If any other date is given, it is by default the present, which is recorded.
        earlier: An earlier assessment. Members whose inputs are unchanged are taken from it, and the others say
            what changed.
    """
