"""The one way from a detail and its traffic to the distribution of its life in years."""

from stayline.core.errors import InputError
from stayline.damage.model.detail import Detail
from stayline.damage.model.in_service import ExactLife, Traffic
from stayline.damage.model.uncertain_life import UncertainLife
from stayline.service_life.model.life import ServiceLife
from stayline.service_life.model.uncertainty import ModelUncertainty


def service_life(detail: Detail, traffic: Traffic, uncertainty: ModelUncertainty | None = None) -> ServiceLife:
    """A repeated load is taken as finely mixed, so a rule of order can follow only one load through the years."""
    if not detail.has_scatter:
        raise InputError("is needed: a field without scatter gives no probabilities", field="field.sigma_log10")
    if detail.has_order_effect and len(traffic.distinct) > 1:
        message = "periods with other stresses are added by Miner's rule, and cannot go with a rule of order"
        raise InputError(message, field="service.past")
    if detail.draws or uncertainty:
        return UncertainLife(detail, traffic, uncertainty)
    return ExactLife(detail, traffic)
