"""What reports say of the analyses of length."""

from stayline.reports.basis import Basis, Document, Formula, Reporting

WEAKEST_LINK = Formula(
    "Length effect",
    "1 − F_L = (1 − F₀)^(L / L₀), from independent pieces of length L₀ to the length L",
    "Weibull (1939)",
)
ARMA = Formula(
    "Dependent pieces",
    "z_t = Σ ar_i z_(t−i) + a_t − Σ ma_j a_(t−j), for standardised strength z and independent noise a",
    "Box and Jenkins (1970)",
)
EQUAL_CORRELATION = Formula(
    "Equally correlated pieces",
    "z_i = √r Z + √(1 − r) e_i, with Z common to a wire and each e_i independent",
    "Dunnett and Sobel (1955)",
)
AIC = Formula("Choice of model", "AIC = 2 k − 2 ln L, for k parameters and the greatest likelihood L", "Akaike (1974)")
PROFILE_LIKELIHOOD = Formula(
    "Profile likelihood",
    "A bound is where 2 (ln L_max − ln L) reaches a quantile of χ² with one degree",
    "Wilks (1938)",
)
_STRENGTH = {
    "normal": Formula("Strength", "F₀(x) = Φ((x − mean) / deviation), at the length L₀"),
    "weibull": Formula("Strength", "F₀(x) = 1 − exp(−((x − location) / scale)^shape)", "Weibull (1939)"),
}
_LJUNG_BOX = Formula(
    "Test of independence", "Q = n (n + 2) Σ r_k² / (n − k), for n pieces and correlations r_k", "Ljung and Box (1978)"
)
STRENGTH_LABELS = {
    "strength.length_m": "At a length of (m)",
    "strength.mean": "Mean (MPa)",
    "strength.sd": "Standard deviation (MPa)",
    "strength.scale": "Weibull scale (MPa)",
    "strength.location": "Weibull location (MPa)",
}


def strength_formulas(strength: Document) -> list[Formula]:
    """None if the strength is that of an earlier job, whose own formulas then apply."""
    return [_STRENGTH[strength["model"]]] if "model" in strength else []


def _fit(params: Document, summary: Document) -> Basis:
    bounds = [PROFILE_LIKELIHOOD] if summary.get("reference_length_interval") else []
    return Basis([*strength_formulas(summary["strength"]), WEAKEST_LINK, *bounds])


def _dependence(params: Document, summary: Document) -> Basis:
    return Basis([ARMA, _LJUNG_BOX, *([] if params.get("order") else [AIC])])


FIT = Reporting(_fit, STRENGTH_LABELS | {"censored": "Specimens that did not break", "p_value": "p-value"})
DEPENDENCE = Reporting(
    _dependence,
    {
        "order": "Orders of AR and MA",
        "max_order": "Greatest order tried",
        "independence_p_value": "p-value of independence",
        "residual_p_value": "p-value of the residuals' independence",
    },
)
