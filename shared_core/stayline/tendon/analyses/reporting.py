"""What reports say of the analyses of a tendon."""

from stayline.length.analyses.reporting import (
    ARMA,
    EQUAL_CORRELATION,
    STRENGTH_LABELS,
    WEAKEST_LINK,
    strength_formulas,
)
from stayline.reports.basis import RELIABILITY_INDEX, Basis, Document, Formula, Reporting
from stayline.service_life.reporting import service_basis
from stayline.sn.analyses.reporting import confidence_basis, field_basis

LOAD_SHARING = Formula(
    "Load sharing",
    "s_j = s m / (m − j + 1) in each survivor until break j, of m wires at the range s",
    "Daniels (1945)",
)
_BREAKS = Formula(
    "Order of the breaks",
    "H_j = H_(j−1) + E_j / (m − j + 1), for a wire's hazard H = −ln(1 − F) at break j and standard exponential E_j",
)
_TRANSFER = {
    "probability": Formula(
        "After a break",
        "A wire keeps its probability of failure: F(N', s_(j+1)) = F(N, s_j)",
        "Castillo and Fernández-Canteli (2009)",
    ),
    "miner": Formula("After a break", "A wire keeps its sum Σ n / N(s), on the median curve", "Miner (1945)"),
}
_BUNDLE = Formula(
    "Strength of the bundle",
    "The greatest of X_(j) (m − j + 1) / m, for the j-th weakest of m wires",
    "Daniels (1945)",
)
_WIRES = {".length_m": "Length of the tendon (m)", "samples": "Simulated tendons"}
_FATIGUE = _WIRES | {
    ".breaks": "Broken wires at which it has failed",
    "transfer": "What a wire keeps when its stress rises",
    "final_stress_range": "Range in a wire before the last break (MPa)",
    "min_stress": "Least stress of the cycle (MPa)",
}


def _along_the_wire(params: Document) -> Basis:
    dependence = params.get("dependence")
    if not dependence:
        return Basis([WEAKEST_LINK])
    return Basis([EQUAL_CORRELATION if "correlation" in dependence else ARMA])


def _strength(params: Document, summary: Document) -> Basis:
    return Basis(strength_formulas(params["strength"])) + _along_the_wire(params) + Basis([_BUNDLE])


def _fatigue(params: Document, summary: Document) -> Basis:
    transfer = _TRANSFER[params.get("transfer", "probability")]
    own = Basis([LOAD_SHARING, _BREAKS, transfer], idle=["shared_sigma_log10"])
    return field_basis(params["field"]) + _along_the_wire(params) + own + confidence_basis(summary)


def _life(params: Document, summary: Document) -> Basis:
    own = Basis([RELIABILITY_INDEX] if summary.get("failure") else [], idle=["asymptotic"])
    return _fatigue(params, summary) + service_basis(params) + own


STRENGTH = Reporting(
    _strength,
    _WIRES
    | STRENGTH_LABELS
    | {
        "probability": "Probability of rupture",
        "value": "Strength per wire (MPa)",
        "difference": "Less the exact strength (MPa)",
        "large_bundle": "For comparison: the limit of a large bundle",
        "ductile": "For comparison: ductile wires",
    },
)
LIFE = Reporting(_life, _FATIGUE | {".stress_range": "Stress range with no wire broken (MPa)"})
ENDURANCE = Reporting(
    _fatigue,
    _FATIGUE
    | {
        ".cycles": "Design life (cycles)",
        ".stress_range": "Design stress range",
        "stress_range.probability": "Probability of failure",
        "stress_range.value": "Stress range (MPa)",
        "qualification": "Qualification test",
        "broken_share": "Share of the wires that may break",
    },
)
