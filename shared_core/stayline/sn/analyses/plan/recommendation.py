"""Which design of a whole programme to recommend, and how to say so."""

import numpy as np

from stayline.core.notices import Notice
from stayline.core.warning_codes import Code
from stayline.core.words import about, sentences
from stayline.sn.analyses.plan.params import PlanParams
from stayline.sn.analyses.plan.summary import Design

_TOLERABLE_FAILURES = 0.1
"""A design is not recommended if a greater share of its fits fails, since its error is only that of the rest."""


def recommend(designs: list[Design], params: PlanParams) -> tuple[Design | None, list[Notice]]:
    """Choose the design of least error times cost among those that are reliable and accurate, with any warning.

    Cost falls so steeply with run-outs that the least product alone can be a design which fixes nothing.
    """
    reliable = [row for row in designs if row.error is not None and row.failed_fits <= _TOLERABLE_FAILURES]
    if not reliable:
        return None, [
            Notice(code=Code.NO_USABLE_DESIGN, message="In every design more than a tenth of the fits failed.")
        ]

    def fixes_limit(design: Design) -> bool:
        return (design.limit_error or 0) <= params.max_limit_error

    def fixes_target(design: Design) -> bool:
        return (design.life_error or 0) <= params.max_life_error if params.target == "life" else fixes_limit(design)

    usable = list(filter(fixes_target, reliable))
    if not usable:
        closest = min(reliable, key=lambda row: row.error or 0)
        option = "max_life_error" if params.target == "life" else "max_limit_error"
        message = (
            f"No design is within {option}. The closest has {_describe(closest)}. {_describe_errors(closest)} "
            "Try more specimens or fewer run-outs."
        )
        return None, [Notice(code=Code.INACCURATE_DESIGN, message=message)]
    best = min(list(filter(fixes_limit, usable)) or usable, key=lambda row: row.error_times_cost or 0)
    if fixes_limit(best):
        return best, []
    message = (
        f"No design fixes the endurance limit within max_limit_error: the recommended one is out by "
        f"{about(100 * (best.limit_error or 0))}% in root mean square. It serves only for lives near at_stress."
    )
    return best, [Notice(code=Code.INACCURATE_DESIGN, message=message)]


def _describe(design: Design) -> str:
    return f"{design.specimens} specimens with {design.runout_share:.0%} run-outs, by the method {design.method!r}"


def _describe_errors(design: Design) -> str:
    errors = []
    if design.life_error is not None:
        errors.append(f"the lives are out by a factor of {about(np.exp(min(design.life_error, 700)))}")
    if design.limit_error is not None:
        errors.append(f"the endurance limit is out by {about(100 * design.limit_error)}%")
    return f"In root mean square {', and '.join(errors)}."


def answer_of(best: Design | None) -> str:
    if best is None:
        return "No design can be recommended."
    choice = f"Of the usable designs, the least error for its cost comes from {_describe(best)}."
    return sentences(
        [choice, _describe_errors(best), f"It costs about {about(best.cost)}, in the money of the hourly rate."]
    )
