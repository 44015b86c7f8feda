"""What reports say of the analyses of Markov chains."""

from stayline.reports.basis import Basis, Document, Formula, Reporting
from stayline.sn.analyses.reporting import field_basis

_SOURCE = "Bogdanoff and Kozin (1985)"
_CHAIN = Basis(
    [
        Formula(
            "Damage",
            "p_n = p₀ P₁ P₂ … P_n after n cycles; a cycle moves state j on with the probability q_j, and the last is "
            "failure",
            _SOURCE,
        ),
        Formula(
            "Life at one level", "mean = Σ 1 / q_j and variance = Σ (1 − q_j) / q_j², from the first state", _SOURCE
        ),
    ]
)
_LABELS = {
    "variance_life": "Variance of life (cycles²)",
    "advance": "Probability q of leaving each state",
    "mean": "Mean (cycles)",
    "model_mean": "The chain's mean (cycles)",
    "levels.variance": "Variance (cycles²)",
    "damage_levels.variance": "Variance (cycles²)",
    "model_variance": "The chain's variance (cycles²)",
}


def _life(params: Document, summary: Document) -> Basis:
    return _CHAIN + field_basis(params.get("field"))


FIT = Reporting(lambda params, summary: _CHAIN, _LABELS)
LIFE = Reporting(
    _life,
    _LABELS
    | {
        "initial": "Probabilities of the first states, at the start",
        "miner_life": "Life by Miner's rule (cycles)",
        "lives": "Life at each probability (cycles)",
        "envelope": "Least and greatest, across the orders",
        "failure.variance": "Variance across the orders",
    },
)
