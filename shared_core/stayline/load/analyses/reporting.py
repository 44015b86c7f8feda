"""What reports say of the analyses of loads, and of the counting that other analyses share."""

from stayline.reports.basis import Basis, Document, Formula, Reporting

_RAINFLOW = Formula(
    "Rainflow counting",
    "Of four reversals a, b, c, d, the pair b, c is a cycle if |b − c| ≤ |a − b| and |b − c| ≤ |c − d|",
    "Amzallag, Gerey, Robert and Bahuaud (1994); ASTM E1049",
)
_EQUIVALENT_RANGE = Formula(
    "Equivalent range", "s_E = (Σ n s^m / N_E)^(1/m), for n cycles at each range s, and N_E of s_E", "Miner (1945)"
)
_MEAN_STRESS = {
    "goodman": ("s / (1 − mean / ultimate strength), for a tensile mean", "Goodman (1899)"),
    "gerber": ("s / (1 − (mean / ultimate strength)²), for a tensile mean", "Gerber (1874)"),
    "soderberg": ("s / (1 − mean / yield strength), for a tensile mean", "Soderberg (1930)"),
    "walker": ("2 s_max^(1 − exponent) (s / 2)^exponent", "Walker (1970)"),
    "swt": ("2 √(s_max s / 2)", "Smith, Watson and Topper (1970)"),
}
_PASSAGE = Formula(
    "A vehicle's passage",
    "s(x) = φ Σ P η(x − d), for axle loads P at d behind the first, influence line η and factor φ",
)
_SPECTRAL_MOMENTS = Formula("Spectral moments", "m_k = ∫ f^k S(f) df; upward crossings ν₀ = √(m₂ / m₀)", "Rice (1944)")
_SPECTRAL_METHODS = {
    "narrow_band": Formula("Narrow band", "Σ n s^m = ν₀ T (2 √(2 m₀))^m Γ(1 + m/2), in the time T", "Miles (1954)"),
    "dirlik": Formula(
        "Density of ranges",
        "(D₁/Q) exp(−Z/Q) + (D₂ Z/R²) exp(−Z²/2R²) + D₃ Z exp(−Z²/2), with Z = s / (2 √m₀)",
        "Dirlik (1985)",
    ),
    "tovo_benasciutti": Formula(
        "Bandwidth correction", "The narrow band's damage times b + (1 − b) α₂^(m − 1)", "Benasciutti and Tovo (2005)"
    ),
}
_SEA_STATE = Formula(
    "Stress in a sea state", "S(f) = |H(f)|² S_wave(f), with the JONSWAP density", "Hasselmann and others (1973)"
)
_LONG_TERM = Formula(
    "Long-term ranges", "Σ n s^m = n₀ q^m Γ(1 + m/h), with q = s_max / (ln n₀)^(1/h) in n₀ cycles", "Weibull (1939)"
)
_UNCHANGED_READINGS = ("scale", "offset", "gate")
"""At their defaults these change nothing."""


def counting_basis(params: Document) -> Basis:
    """That of counting a `signal`, if there is one."""
    if not params.get("signal"):
        return Basis(idle=(*_UNCHANGED_READINGS, "residue"))
    formulas = [_RAINFLOW]
    if correction := params.get("mean_stress"):
        text, source = _MEAN_STRESS[correction["rule"]]
        formulas.append(Formula("Mean stress", f"The range s becomes {text}", source))
    return Basis(formulas, idle=_UNCHANGED_READINGS)


def _rainflow(params: Document, summary: Document) -> Basis:
    return counting_basis(params) + Basis([_EQUIVALENT_RANGE] if params.get("slopes") else [])


def _traffic(params: Document, summary: Document) -> Basis:
    standard = summary["source"].partition(",")[0]
    is_standard = params["model"] not in ("vehicles", "wim")
    standards = [f"{standard} (the transcriptions of its vehicles name no edition)"] if is_standard else []
    return Basis([_PASSAGE, _RAINFLOW, _EQUIVALENT_RANGE], standards)


def _spectral(params: Document, summary: Document) -> Basis:
    if params.get("weibull"):
        return Basis([_LONG_TERM, _EQUIVALENT_RANGE])
    waves = [_SEA_STATE] if params.get("sea_states") else []
    return Basis([*waves, _SPECTRAL_MOMENTS, _SPECTRAL_METHODS[params["method"]], _EQUIVALENT_RANGE])


RAINFLOW = Reporting(_rainflow, {"missing": "Missing samples", "max_range": "Greatest range (MPa)"})
TRAFFIC = Reporting(
    _traffic,
    {
        "section_m": "Section's distance from the start (m)",
        "max_range": "Greatest range (MPa)",
        "max_stress": "Greatest stress (MPa)",
        "min_stress": "Least stress (MPa)",
        "vehicles.cycles": "Cycles a year",
    },
)
SPECTRAL = Reporting(
    _spectral,
    {
        "gamma": "JONSWAP peak factor, γ",
        "max_range": "Range that is passed once (MPa)",
        "worst_sea_states.share": "Share of the time",
    },
)
