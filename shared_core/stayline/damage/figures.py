"""The damage that a spectrum does, and how the probability of failure grows."""

import numpy as np
import pyarrow as pa

from stayline.core.words import chance
from stayline.engine.chart import BLACK, BLUE, GREEN, GREY, SKY, VERMILION, Chart, Spec, axis, log_span
from stayline.service_life.summary import ServiceSummary

_WIDEST_SPAN = 1e4
"""Near a fatigue limit lives run off without end, so ages are shown only within this factor of the present one."""


def bands_figure(bands: pa.Table, subtitle: str) -> Spec:
    """Each band of stress range's share of the cycles, beside its share of the damage."""
    low, high, cycles, damage = (bands[name].to_numpy() for name in ("low", "high", "cycles", "damage"))
    middle = (low + high) / 2
    y = axis("Share (%)")
    y["scale"] = {"type": "linear", "zero": True}
    if not damage.any():
        subtitle = "No cycle does damage on the reference curve"
    chart = Chart("Damage by stress band", axis("Stress range (MPa)", span=(0, high[-1])), y, subtitle)
    gap = (high - low) / 12
    chart.boxes("Of the cycles", low + gap, middle, 0, 100 * cycles / (cycles.sum() or 1), GREY)
    chart.boxes("Of the damage", middle, high - gap, 0, 100 * damage / (damage.sum() or 1), VERMILION)
    return chart.spec()


def code_sum_figure(sums: pa.Table, service: ServiceSummary, subtitle: str) -> Spec:
    """The code's Miner sum against age, with its limit, the present age and the design life."""
    ages = sums["years"].to_numpy()
    totals = sums["code_miner"].to_numpy()
    limit = service.code_limit or 1.0
    span = np.array([0, 1.1 * max(totals[-1], limit)])
    x = axis("Age (years)", span=(0, ages[-1]))
    chart = Chart("The code's check over time", x, axis("Miner's sum by the code", span=span.tolist()), subtitle)
    chart.line("Sum from new", ages, totals, BLUE)
    chart.line("The code's limit", ages[[0, -1]], limit, VERMILION, dashed=True)
    if service.now.age_years:
        chart.line("Now", service.now.age_years, span, SKY, dashed=True)
    chart.line("Design life", service.end.age_years, span, GREY, dashed=True)
    return chart.spec()


def growth_figure(growth: pa.Table, age: float, admissible: float | None, subtitle: str) -> Spec:
    """The probability of failure against age, marking the present `age` and any admissible probability."""
    ages = growth[1].to_numpy()
    probability = growth["probability"].to_numpy()
    x = axis(growth.column_names[1].capitalize(), log=True, span=log_span(ages, [age]))
    span = log_span(probability, [1.0])
    chart = Chart("Probability of failure", x, axis("Probability of failure", log=True, span=span), subtitle)
    chart.line("If the same loading goes on", ages, probability, BLUE)
    chart.line("Now", age, np.array(span), SKY, dashed=True)
    if admissible:
        chart.line("Admissible", np.array(x["scale"]["domain"]), admissible, VERMILION, dashed=True)
    return chart.spec()


def posterior_growth_figure(
    growth: pa.Table, age: float, admissible: float | None, confidence: float, subtitle: str
) -> Spec:
    """The same under an ensemble, with its three answers: the bound, the predictive one and the posterior median."""
    unit = growth.column_names[1]
    probability = growth["probability"].to_numpy()
    curves = {
        f"Bound, {chance(confidence)} confidence": (growth[f"{unit}_confidence_bound"].to_numpy(), VERMILION),
        "Predictive": (growth[f"{unit}_predictive"].to_numpy(), BLACK),
        "Best estimate": (growth[unit].to_numpy(), BLUE),
    }
    youngest, oldest = log_span(*(ages for ages, _ in curves.values()), [age])
    ages_shown = (max(youngest, min(age, oldest) / _WIDEST_SPAN), min(oldest, _WIDEST_SPAN * max(age, youngest)))
    span = log_span(probability, [1.0])
    x = axis(unit.capitalize(), log=True, span=ages_shown)
    chart = Chart("Probability of failure", x, axis("Probability of failure", log=True, span=span), subtitle)
    for label, (ages, colour) in curves.items():
        chart.line(label, ages, probability, colour, dashed=colour == BLACK)
    chart.line("Now", age, np.array(span), SKY, dashed=True)
    if admissible:
        chart.line("Admissible", np.array(ages_shown), admissible, GREEN, dashed=True)
    return chart.spec()
