"""What reports say of the analyses of cracks."""

from stayline.reports.basis import RELIABILITY_INDEX, Basis, Document, Formula, Reporting

PARIS = Formula(
    "Growth of a crack",
    "da/dN = C ΔK^m, with ΔK = Y s √(π a), for the size a, the range s and the geometry factor Y",
    "Paris and Erdogan (1963)",
)
_BS7910 = "BS 7910 (the transcriptions of its growth laws name no edition)"
_WALKER = Formula("Stress ratio R", "ΔK is multiplied by ((1 − R_ref) / (1 − R))^(1 − exponent)", "Walker (1970)")
_WHEELER = Formula(
    "Retardation",
    "The rate is multiplied by (r / (edge − a))^exponent, with r = (K_max / yield)² / 2π, within an overload's zone",
    "Wheeler (1972)",
)
_INSPECTION = Formula(
    "After an inspection",
    "Each crack is weighted by the likelihood of the finding, which is 1 − POD(a) if nothing was found",
    "Bayes's theorem",
)
_SAMPLING = Formula(
    "Probability of failure", "By importance sampling, about what subset simulation finds", "Au and Beck (2001)"
)
_LAW = {
    "coefficient": "Coefficient, C",
    "law.exponent": "Exponent, m",
    "law.threshold": "Threshold of ΔK",
    "law.units": "Unit of length in C and ΔK",
    "geometry_factor": "Geometry factor, Y",
}


def _growth(params: Document, summary: Document) -> Basis:
    is_random = bool(summary.get("samples"))
    formulas = [PARIS]
    formulas += [_WALKER] if params.get("ratio_correction") else []
    formulas += [_WHEELER] if params.get("retardation") else []
    if is_random:
        formulas += [_INSPECTION] if params.get("inspections") else []
        formulas += [_SAMPLING, RELIABILITY_INDEX]
    standards = [_BS7910] if params["law"].get("model") == "bs7910" else []
    return Basis(formulas, standards, () if is_random else ("probabilities", "target_cov"))


GROWTH = Reporting(
    _growth,
    _LAW
    | {
        "initial_m": "Initial size (m)",
        "final_m": "Size at failure (m)",
        ".cycles": "Life with every input at its median (cycles)",
        ".years": "Life with every input at its median (years)",
        "end": "What ends it",
        "end_m": "Size at its end (m)",
        "years_to_target": "Age at which the target is reached (years)",
        "cov": "Sampling error (coefficient of variation)",
        "failure.years": "Age (years)",
        "since_years": "Since the inspection at (years)",
        "inspections.years": "Age (years)",
        "inspections.chance": "Probability of that finding",
        "plan": "Planned inspections",
        "plan.years": "Age (years)",
        "after_years": "Years after the one before",
        "detection.ceiling": "Greatest probability of detection",
    },
)
FIT = Reporting(
    lambda params, summary: Basis([PARIS]),
    _LAW
    | {
        ".exponent": "Exponent, m",
        "scatter": "What varies between specimens",
        "log_sd": "Standard deviation of the logarithm",
        "intensity_range": "Least and greatest ΔK (MPa√m)",
    },
)
