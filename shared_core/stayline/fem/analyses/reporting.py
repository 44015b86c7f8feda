"""What reports say of `fem.life`."""

from stayline.reports.basis import Basis, Document, Formula, Reporting

_PERTURBATION = Formula(
    "Random response",
    "K u = f, with u expanded to second order in the variables about their means",
    "Kleiber and Hien (1992)",
)
_AT_THE_NOTCH = [
    Formula("Cyclic curve", "ε = σ / E + (σ / K)^(1/n)", "Ramberg and Osgood (1943)"),
    Formula("Local stress and strain", "σ ε E = σ_elastic²", "Neuber (1961)"),
]
_DAMAGE_PARAMETERS = {
    "swt": Formula(
        "Cycles N to a crack",
        "σ_max ε_a E = σf² (2N)^(2b) + σf εf E (2N)^(b + c)",
        "Smith, Watson and Topper (1970)",
    ),
    "leis": Formula(
        "Cycles to a crack",
        "D = 4 σ_max ε_a, on a curve that follows the hardening exponent",
        "Leis, as Fatemi and Yang (1998) survey it",
    ),
}


def _life(params: Document, summary: Document) -> Basis:
    if not (material := params.get("strain_life")):
        return Basis([_PERTURBATION])
    return Basis([_PERTURBATION, *_AT_THE_NOTCH, _DAMAGE_PARAMETERS[material.get("damage_parameter", "swt")]])


LIFE = Reporting(
    _life,
    {
        "poisson_ratio": "Poisson's ratio",
        "levels.max": "Greatest factor on the loads",
        "levels.min": "Least factor on the loads",
        "mesh_change": "Change of the stress with the mesh, as a fraction",
        "hot_spot.variance": "Variance (MPa²)",
        "displacement.variance": "Variance (m²)",
        "levels.variance": "Variance (cycles²)",
        "levels.nominal": "Life with every variable at its mean (cycles)",
        "levels.mean": "Mean life (cycles)",
        "shares": "Shares of the variance",
    },
)
