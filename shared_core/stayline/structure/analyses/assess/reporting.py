"""What reports say of `structure.assess`."""

from stayline.crack.analyses.reporting import PARIS
from stayline.damage.analyses.reporting import MINER
from stayline.length.analyses.reporting import WEAKEST_LINK
from stayline.reports.basis import RELIABILITY_INDEX, Basis, Document, Formula, Reporting
from stayline.sn.analyses.reporting import field_basis
from stayline.tendon.analyses.reporting import LOAD_SHARING

_SERIES = Formula(
    "The structure in series",
    "max p_i ≤ p ≤ 1 − Π (1 − p_i), for the members' probabilities of failure p_i",
    "Cornell (1967)",
)
_OF_MEMBERS = {"detail": [MINER], "tendon": [WEAKEST_LINK, LOAD_SHARING], "crack": [PARIS]}


def _assess(params: Document, summary: Document) -> Basis:
    fields = sum((field_basis(member.get("field")) for member in params["members"].values()), Basis())
    governing = {member["governs"] for member in summary["members"]}
    formulas = [formula for kind, listed in _OF_MEMBERS.items() if kind in governing for formula in listed]
    return fields + Basis([*formulas, RELIABILITY_INDEX, _SERIES])


ASSESS = Reporting(_assess)
