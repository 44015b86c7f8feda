"""What reports say of `system.reliability`."""

from stayline.reports.basis import RELIABILITY_INDEX, Basis, Document, Formula, Reporting

_FAILURE = Formula("Failure of a component", "g(X) ≤ 0, or damage above its last level, in any year of the life")
_VARIABLES = Formula("Variables", "X = F⁻¹(Φ(z)), for correlated standard normal scores z", "Rosenblatt (1952)")
_YEARLY = Formula("Risk and reliability", "risk = 1 − reliability: the probability of a failure within the life")
_FORM = Formula("FORM", "p = Φ(−β), for the distance β to the design point in normal space", "Hasofer and Lind (1974)")
_METHODS = {
    "monte_carlo": [Formula("Monte Carlo", "p is the share of the samples that fail")],
    "importance_sampling": [
        Formula(
            "Importance sampling",
            "p is the mean of I(failure) φ(z) / h(z), for samples z from the density h",
            "Rubinstein and Kroese (2004)",
        )
    ],
    "subset_simulation": [
        Formula("Subset simulation", "p = Π P(F_i | F_(i−1)), over nested regions F_i", "Au and Beck (2001)")
    ],
    "form": [_FORM],
    "sorm": [
        _FORM,
        Formula(
            "SORM",
            "p = Φ(−β) Π (1 + κ φ(β) / Φ(−β))^(−1/2), over the curvatures κ",
            "Hohenbichler and Rackwitz (1988)",
        ),
    ],
}


def _reliability(params: Document, summary: Document) -> Basis:
    formulas = [_VARIABLES, _FAILURE, *_METHODS.get(summary["method"], []), _YEARLY, RELIABILITY_INDEX]
    return Basis(formulas, idle=["system"] if len(params["components"]) == 1 else [])


RELIABILITY = Reporting(
    _reliability,
    {
        ".years": "Service life (years)",
        "order": "Order of the components",
        "cov": "Sampling error (coefficient of variation)",
        "components.share": "Share of the system's risk",
    },
)
