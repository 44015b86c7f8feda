"""How a summary's verdicts are laid out, so that none is read without the period for which it holds."""

from collections.abc import Mapping
from typing import Any

from stayline.core.words import duration, number

SERVICE = "Service life"
STATES = "Now and at the end of the design life"
ONE_REPEAT = "One repeat of today's load"
LABELS = {
    "code_limit": "The code's limit on the sum",
    "code_remaining_years": "Years from now to the code's limit",
    "target_index": "Target reliability index",
    "years_to_target": "Years from now to the target",
    "years_to_target_bound": "Years from now to the target, {confidence} bound",
    "repeats_per_year": "Repeats of the load a year, today",
    "predictive_floor": "Predictive: known only to be below about",
}


def verdict_labels(summary: Mapping[str, Any]) -> dict[str, str]:
    """The headings of the verdicts in a summary, each with its period."""
    if service := summary.get("service"):
        period = f"over {number(max(service[state]['age_years'] for state in ('now', 'end')))} years from new"
    elif "code_miner" not in summary:
        return {}
    elif years := summary.get("duration_years"):
        period = f"over the {duration(years)} of this load"
    else:
        period = "for this load, applied once"
    return {"passes": f"Passes the code's check {period}", "meets_target": f"Meets the target {period}"}
