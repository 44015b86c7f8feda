"""What reports say of S-N fields, and of the analyses that find them."""

from stayline.length.analyses.reporting import AIC, PROFILE_LIKELIHOOD, WEAKEST_LINK
from stayline.reports.basis import Basis, Document, Formula, Reporting
from stayline.sn.fields.design_curves import curves

EC3 = "EN 1993-1-9:2005"
_LOGNORMAL = "for the median life N at the range s; life is lognormal"
FIELD_FORMULAS = {
    "basquin": ("lg N is normal, with the mean lg a − m lg s at the range s", "Basquin (1910)"),
    "castillo": (
        "p = 1 − exp(−((V − location) / scale)^shape), with V = (ln N − b)(ln s − c) for the life N at the range s",
        "Castillo and Fernández-Canteli (2009)",
    ),
    "lognormal": ("lg N is normal; its mean and deviation are linear in ln s between the table's rows", ""),
    "piecewise": ("N = N_knee (s_knee / s)^m, with its own slope m on each side of a knee", "Basquin (1910)"),
    "ec3": (
        "N = 2e6 (Δσ_C / s)³ down to Δσ_D = 0.737 Δσ_C, then N = 5e6 (Δσ_D / s)⁵ to the cut-off at 1e8 cycles",
        EC3,
    ),
    "dnv": ("lg N = lg a − m lg(s (t / t_ref)^k) on each branch, for the thickness t", "DNV-RP-C203"),
    "code": ("lg N = lg a − m lg(s / k_s) on each branch", ""),
    "random_fatigue_limit": (
        "ln N = b0 + b1 ln(s − g) + σ e, where each specimen has its own fatigue limit g",
        "Pascual and Meeker (1999)",
    ),
    "stromeyer": (f"N (s − s0)^m = a, {_LOGNORMAL}", "Stromeyer (1914)"),
    "palmgren": (f"(N + d)(s − s0)^m = a, {_LOGNORMAL}", "Palmgren (1924)"),
    "weibull_1949": (f"(N + n0)((s − s0) / (su − s))^m = a, {_LOGNORMAL}", "Weibull (1949)"),
    "stussi": (f"N ((s − s0) / (su − s))^m = a, {_LOGNORMAL}", "Stüssi (1955)"),
    "kohout_vechet": (f"s / s_inf = ((N + n1) / (N + n2))^b, {_LOGNORMAL}", "Kohout and Věchet (2001)"),
    "bastenaire": (f"(lg N − b)(s − s0) = a exp(−c (s − s0)), {_LOGNORMAL}", "After Bastenaire (1972)"),
    "spindel_haibach": (
        f"lg N = lg n0 + m1 x + (m2 − m1) ln(1 + exp(α x)) / α, with x = lg(s0 / s), {_LOGNORMAL}",
        "After Spindel and Haibach (1981)",
    ),
    "weibull_basquin": (
        "lg N = lg a − m lg s + scale e, with e standard smallest-extreme-value",
        "Basquin (1910); Weibull (1939)",
    ),
}
"""Each model's formula and source."""
_EC3_SHEAR = "N = 2e6 (Δτ_C / s)⁵ to the cut-off at 1e8 cycles"
_CURVE_SCATTER = Formula(
    "Scatter about the curve",
    "lg N_p = lg N + σ (z_p − z_0), where z is the standardised quantile, and z_0 that of the stated curve",
)
_LIKELIHOOD = Formula(
    "Likelihood", "L = Π f(N | s) over the failures × Π (1 − F(N | s)) over the run-outs", "Meeker and Escobar (1998)"
)
_ESTIMATORS = {
    "least_squares": Formula("Least squares", "lg a and m make Σ (lg N − lg a + m lg s)² least over the failures"),
    "em": Formula(
        "Two stages",
        "b and c by least squares, and then the Weibull law of V",
        "Castillo and Fernández-Canteli (2009)",
    ),
}
"""Any other method is by likelihood."""
_CLASS = Formula(
    "Class earned", "The highest curve that the failures' lower tolerance bound supports, at 75% confidence"
)
_BOOTSTRAP = Formula(
    "Bootstrap", "Tests are simulated from the fitted field, and fitted again", "Efron and Tibshirani (1993)"
)
_ENSEMBLE = Formula(
    "Weight of a model", "w ∝ prior weight × ∫ L(θ) π(θ) dθ, with the likelihood L and the prior π", "Bayes's theorem"
)
_STAIRCASE = {
    "dixon_mood": (
        "mean = that of the rarer outcome's ranges, less d/2 for failures or plus d/2 for run-outs; deviation = "
        "1.62 d (q + 0.029), or 0.53 d if q < 0.3, for the step d and those ranges' variance q d²",
        "Dixon and Mood (1948)",
    ),
    "small_sample": (
        "The mean of the last n − 1 ranges and the next one due",
        "Brownlee, Hodges and Rosenblatt (1953)",
    ),
    "parallel": ("The mean of the ranges that the staircases visit", "Brownlee, Hodges and Rosenblatt (1953)"),
    "probit": ("p = Φ((s − mean) / deviation) of failure at the range s, fitted by likelihood", ""),
    "transformed": ("The mean of the ranges at the peaks and valleys", "Wetherill and Levitt (1965)"),
    "step": ("A normal limit lies between the last step survived and the one that failed; fitted by likelihood", ""),
    "prot": ("s = limit + k rate^exponent at failure, by least squares", "Prot (1948)"),
    "thermographic": ("ln ΔT = a − b ln(−ln((s − limit) / (s_max − limit))), by least squares", ""),
}
_KITAGAWA = Formula(
    "Threshold of a cracked part",
    "s(a) = ΔK_th / (Y √(π (a + a₀))), with a₀ = (ΔK_th / (Y s₀))² / π for the uncracked part's range s₀",
    "Kitagawa and Takahashi (1976); El Haddad, Topper and Smith (1979)",
)
_PLANNING_ERROR = Formula("Error of a design", "The mean of (ln estimate − ln truth)² over the simulated fits")
_PLANNING_GAIN = Formula("Gain of further tests", "The mean of ln(new bound / present bound) over simulated outcomes")


def field_basis(field: Document | None) -> Basis:
    """That of a field which is given outright. An earlier job's field comes with that job's own basis."""
    if not field or field.get("model") not in FIELD_FORMULAS:
        return Basis()
    model = field["model"]
    text, source = FIELD_FORMULAS[model]
    if field.get("stress_type") == "shear":
        text = _EC3_SHEAR
    if field.get("stress_scale") == "linear":
        text = text.replace("ln s", "s")
    standard = _standard_of(field)
    formulas = [Formula(f"S-N field ({model})", text, standard or source)]
    if (standard or model == "piecewise") and field.get("sigma_log10"):
        formulas.append(_CURVE_SCATTER)
    return Basis(formulas, [standard] if standard else [])


def _standard_of(field: Document) -> str:
    if field["model"] == "ec3":
        return EC3
    if field["model"] == "dnv":
        return f"DNV-RP-C203:{field.get('edition', '2016')}"
    if field["model"] == "code":
        curve = curves(field["standard"])[0]
        return curve.citation if curve.edition else f"{curve.title} (the transcriptions name no edition)"
    return ""


def confidence_basis(summary: Document) -> Basis:
    """A confidence counts only where the field's doubt gave bounds."""
    return Basis(idle=() if summary.get("confidence") else ("confidence",))


def _fit(params: Document, summary: Document) -> Basis:
    model = params["model"]
    owners = {
        "stress_scale": "castillo",
        "life_distribution": "random_fatigue_limit",
        "limit_distribution": "random_fatigue_limit",
        "environment": "dnv",
        "draws": "ensemble",
    }
    idle = [name for name, owner in owners.items() if owner != model]
    if model == "ensemble":
        # Two members share the model `random_fatigue_limit`, and differ only in the laws of their scatter.
        members = [field_basis({"model": row["model"].removesuffix("_sev")}) for row in summary["weights"]]
        return sum(members, Basis()) + Basis([_LIKELIHOOD, _ENSEMBLE], idle=idle)
    if model in ("ec3", "dnv"):
        return field_basis(summary["field"]) + Basis([_CLASS], idle=idle)
    is_regression = summary.get("method") == "least_squares"
    formulas = [_ESTIMATORS.get(summary.get("method", ""), _LIKELIHOOD)]
    if model == "compare":
        formulas.append(AIC)
    if params.get("bootstrap") and not is_regression:
        formulas.append(_BOOTSTRAP)
    elif summary.get("confidence") and not is_regression:
        formulas.append(PROFILE_LIKELIHOOD)
    return field_basis(summary["field"]) + Basis(formulas, idle=idle)


def _staircase(params: Document, summary: Document) -> Basis:
    idle = () if params["method"] == "transformed" else ("forgiving",)
    return Basis([Formula("Fatigue limit", *_STAIRCASE[params["method"]])], idle=idle)


def _plan(params: Document, summary: Document) -> Basis:
    if params.get("cable"):
        return Basis([_PLANNING_GAIN, WEAKEST_LINK])
    idle = () if params.get("target", "life") == "life" else ("max_life_error",)
    return field_basis(params["field"]) + Basis([_PLANNING_ERROR], idle=idle)


def _kitagawa(params: Document, summary: Document) -> Basis:
    return Basis([_KITAGAWA]) + field_basis(params["field"]) + confidence_basis(summary)


FIT = Reporting(
    _fit,
    {
        ".length_m": "Length of the specimens (m)",
        ".data": "Tests",
        "draws": "Draws from the posterior",
        "bootstrap": "Bootstrap replicates",
        "predict": "Questions",
    },
)
STAIRCASE = Reporting(
    _staircase,
    {".data": "Tests", ".mean": "Fatigue limit, as a range (MPa)", ".probability": "Probability of failure at it"},
)
PLAN = Reporting(
    _plan,
    {
        "levels": "Stress levels",
        "repeats": "Simulations of each design",
        "setup_hours": "Setting up a test (hours)",
        "hourly_rate": "Cost of an hour",
        "max_life_error": "Greatest error allowed in ln N",
        "max_limit_error": "Greatest error allowed in the endurance limit",
        "error": "Mean squared error",
    },
)
KITAGAWA = Reporting(
    _kitagawa,
    {
        "threshold_intensity": "Threshold ΔK_th (MPa√m)",
        "geometry_factor": "Geometry factor, Y",
        "plain_stress_range": "Range with no crack (MPa)",
        "intrinsic_length_m": "Intrinsic crack, a₀ (m)",
        "curves.stress_ranges": "Range at each given crack (MPa)",
        "curves.probability": "Probability of failure",
    },
)
