"""How a summary's kinds of doubt are ordered, named and explained, so that no reader takes one for another.

A confidence bound allows for what the tests leave open. A sampling interval and an exact bracket speak only of the
calculation, and are usually far narrower. They therefore come last, under names that say so.
"""

from collections.abc import Collection, Iterable

from stayline.core.words import chance
from stayline.reports import service

_AFTER_THE_ESTIMATE = (
    "confidence_bound",
    "confidence_bound_years",
    "predictive",
    "predictive_years",
    "reliability_index",
    "predictive_reliability_index",
    "remaining_cycles",
    "remaining_years",
    "spectrum_factor",
    "interval",
    "years_interval",
    "bounds",
)
_LABELS = service.LABELS | {
    "interval": "Sampling error alone, 95%",
    "years_interval": "Sampling error alone, 95% (years)",
    "never_fails_interval": "Its sampling error alone, 95%",
    "mean_life_interval": "Mean life: sampling error alone, 95%",
    "reliability_interval": "Reliability: sampling error alone, 95%",
    "risk_interval": "Risk: sampling error alone, 95%",
    "share_interval": "Share: sampling error alone, 95%",
    "product_interval": "Product: sampling error alone, 95%",
    "bounds": "Exact bracket",
    "confidence_bound": "{confidence} bound",
    "service.failure_probability_bound": "Failure probability, {confidence} bound",
    "confidence_bound_years": "{confidence} bound (years)",
    "predictive_years": "Predictive (years)",
    # Where a name means something else, it is given with the name of its table.
    ".bounds": "Method of the bounds",
    "return_levels.interval": "95% confidence interval",
    "models.value": "Best estimate",
    "weights.prior": "Weight before the tests",
    "sampler.acceptance": "Share of proposals accepted",
    "sampler.r_hat": "R-hat, which is 1 if two runs agree",
    "sampler.weight_error": "Sampling error of a weight",
    "sampler.prior_share": "Share of the prior's width that is left",
    "sampler.prior_conflict": "Distance from the prior (its deviations)",
    "shared_factor.factor": "Factor on life, given the breaks",
    "shared_factor.sigma_log10": "Deviation that is left in it (decades)",
}
_OF_COLUMNS = {
    "confidence_bound": "The confidence bound allows for having few tests, and lies on the safe side of the estimate.",
    "predictive": (
        "The estimate is the median over the ensemble's fields. "
        "The predictive figure counts the doubt about the field as part of the probability."
    ),
    "interval": "Sampling error is the noise of the calculation alone, and leaves out all doubt about its inputs.",
    "bounds": "The exact bracket checks the calculation with the inputs taken as true. It is not a confidence bound.",
}
_OF_TABLES = {
    "models": "Each row is the answer if that model were known to be right. Its weight is the probability that it is.",
    "weights": "A weight is the probability, given the tests, that the model is the right one among these.",
    "shared_factor": "A factor below 1 means that this tendon is worse than the wire tests suggest.",
    "return_levels": "The confidence interval allows for the shortness of the record, by profile likelihood.",
}
LIKELIEST_FIELD = "This is only the likeliest of the ensemble's fields. Give a later job the fit, which has them all."


def in_order(keys: Collection[str]) -> list[str]:
    """Put a confidence bound and the predictive answer directly after the estimate."""
    if "confidence_bound" not in keys:
        return list(keys)
    return [key for key in keys if key not in _AFTER_THE_ESTIMATE] + [key for key in _AFTER_THE_ESTIMATE if key in keys]


def label_of(key: str, table: str, confidence: float | None) -> str | None:
    """The heading of a figure in the table of this name, or None if its name says enough."""
    text = _LABELS.get(f"{table}.{key}") or _LABELS.get(key)
    return text and text.format(confidence=f"{chance(confidence)} confidence" if confidence else "Confidence")


def explanations(keys: Iterable[str], table: str) -> list[str]:
    """The sentences to put under a table that has these figures."""
    if table in _OF_TABLES:
        return [_OF_TABLES[table]]
    return [_OF_COLUMNS[key] for key in keys if key in _OF_COLUMNS and (table or key != "bounds")]


def is_leading(keys: Collection[str], table: str) -> bool:
    """Whether a table sets a bound beside an estimate, and so belongs directly under the answer."""
    return "confidence_bound" in keys and table != "models"
