"""What reports say of a service life and of the model's uncertainty, in any analysis that takes them."""

from stayline.reports.basis import RELIABILITY_INDEX, Basis, Document, Formula

_GROWTH = Formula("Growth of the load", "It repeats r (1 + growth)^(t − age) times a year at the age t, and r today")
_UNCERTAINTY = Formula(
    "Model uncertainty", "Each factor is lognormal with a mean of 1: its logarithm has the variance ln(1 + cov²)"
)


def service_basis(params: Document) -> Basis:
    formulas = []
    if service := params.get("service"):
        formulas += [RELIABILITY_INDEX] if service.get("target_index") is not None else []
        formulas += [_GROWTH] if service.get("growth") else []
    if params.get("model_uncertainty"):
        formulas.append(_UNCERTAINTY)
    return Basis(formulas)
