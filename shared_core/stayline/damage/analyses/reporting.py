"""What reports say of `damage.assess`."""

from stayline.load.analyses.reporting import counting_basis
from stayline.reports.basis import RELIABILITY_INDEX, Basis, Document, Formula, Reporting
from stayline.service_life.reporting import service_basis
from stayline.sn.analyses.reporting import confidence_basis, field_basis

MINER = Formula(
    "Damage", "D = Σ n / N(s), for n cycles at each range s; failure is at D = 1", "Palmgren (1924); Miner (1945)"
)
_CODE_CHECK = "Σ n / N(γFf γMf s) ≤ 1 / DFF, on the design curve"
_PROBABILITY = {
    "miner": Formula("Probability of failure", "The greatest p for which Σ n / N_p(s) ≥ 1, with no partial factor"),
    "probability": Formula(
        "Probability of failure",
        "It is carried from block to block: F(N', s_next) = F(N, s), with no partial factor",
        "Castillo and Fernández-Canteli (2009)",
    ),
}
_VARIANTS = {
    "haibach": Formula("Below the knee", "The slope is 2 m − 1", "Haibach (1970)"),
    "corten_dolan": Formula("In place of the curve", "N(s) = N(s_max) (s_max / s)^d", "Corten and Dolan (1956)"),
    "marco_starkey": Formula(
        "Damage in order", "D = (n / N)^x, with x by the range, carried from block to block", "Marco and Starkey (1954)"
    ),
}
_SCREENING = Formula(
    "Screening", "Every range is below s(1e7 cycles) DFF^−0.33, over the partial factors", "DNV-RP-C203"
)


def _assess(params: Document, summary: Document) -> Basis:
    fields = field_basis(params.get("field") or summary.get("channel_field"))
    fields += field_basis((params.get("shear") or {}).get("field"))
    formulas = [MINER]
    idle = ["miner_at_failure", "screening"]
    if variant := _VARIANTS.get(params.get("variant", "")):
        formulas.append(variant)
    if "code_miner" in summary:
        formulas.append(Formula("The code's check", _CODE_CHECK, "; ".join(fields.standards)))
    else:
        idle += ["gamma_ff", "gamma_mf", "dff"]
    if params.get("screening"):
        formulas.append(_SCREENING)
    if summary.get("failure_probability") is not None:
        formulas += [_PROBABILITY[params.get("rule", "miner")], RELIABILITY_INDEX]
    own = Basis(formulas, idle=idle)
    return fields + counting_basis(params) + own + service_basis(params) + confidence_basis(summary)


ASSESS = Reporting(
    _assess,
    {
        ".duration_years": "Time that the load covers (years)",
        "channel_field": "S-N field, which is the channel's own",
        "max_range": "Greatest range (MPa)",
        ".miner": "Miner's sum on the reference curve, which is no code's check",
        "reference_probability": "Probability of failure on the reference curve",
        "reference_failure_probability": "Probability of failure as read from that sum",
        ".failure_probability": "Probability of failure under this load, unfactored",
        "code_life": "Life by the code's check, with its partial factors",
        ".life": "Life at each probability of failure, unfactored",
        "repeats": "Repeats of the load",
        "equivalent_range": "Equivalent constant range",
        "equivalent_range.damage": "For the same damage (MPa)",
        "equivalent_range.on_curve": "For the same damage, on the whole curve (MPa)",
        "equivalent_range.sigma_log10": "Deviation of lg of that range",
        "equivalent_range.root_mean_square": "For the same sum of squares (MPa)",
        "equivalent_range.area": "For the same area under the spectrum (MPa)",
    },
)
