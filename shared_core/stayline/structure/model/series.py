"""A structure as a series system: it has failed once any member has."""

import numpy as np

from stayline.numerics.hazard import Floats


def series_bounds(probabilities: Floats) -> tuple[Floats, Floats]:
    """Cornell's (1967) bounds on the probability of failure, from the members' in one row each.

    `max p_i` holds if the members are fully dependent, and `1 - prod(1 - p_i)` if they are independent. Members that
    share a fit or an error in the load are positively dependent, and lie between the two.
    """
    with np.errstate(divide="ignore"):
        log_survival = np.log1p(-probabilities).sum(axis=0)
    dependent = probabilities.max(axis=0, initial=0.0)
    return dependent, np.maximum(-np.expm1(log_survival), dependent)
