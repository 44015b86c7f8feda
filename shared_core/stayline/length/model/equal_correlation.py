"""Pieces that are all correlated alike, because each wire has a level of its own, such as its coil's.

With `Z` and the `e_i` independent and standard normal, the pieces' normal scores are

    z_i = sqrt(r) Z + sqrt(1 - r) e_i

Given `Z` they are independent. So if piece `i` fails below the score `t_i`, the wire survives with the probability

    integral phi(Z) prod_i Phi((sqrt(r) Z - t_i) / sqrt(1 - r)) dZ        (Dunnett and Sobel, 1955)
"""

from typing import Annotated

import numpy as np
from pydantic import Field
from scipy import special

from stayline.core.schema import Length, Model, Number
from stayline.numerics import hazard
from stayline.numerics.hazard import Floats

_WIRE_CUTS = np.arange(-14, 10.1, 0.75)
"""The axis of `Z` is cut at these scores, which reach the wires that fail at a probability of 1e-30."""
_PIECE_CUTS = np.arange(-9, 9.1, 0.75)
"""It is also cut where the hot spot's own `e` has these thresholds, since that is far the sharper when `r` nears 1."""
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(5)
_LEAST_LOG_SURVIVAL = -35.0
"""A smaller chance of survival comes from beyond the last cut."""


class EqualCorrelation(Model):
    """Every two pieces of a wire have the same correlation `r`, however far apart they are.

    The wire's least normal score is `sqrt(r) Z + sqrt(1 - r) min e_i`. Each wire has its own `Z`.
    """

    correlation: Annotated[Number, Field(ge=0, le=1)]
    """The correlation `r` of the pieces' normal scores: the share of their variance that lies between wires."""
    length_m: Length | None = None
    """The length in metres of the pieces that were measured. If given, it must be that of the field or strength."""

    @property
    def is_total(self) -> bool:
        """Whether all pieces are equal, so that there is no length effect."""
        return self.correlation == 1

    @property
    def is_absent(self) -> bool:
        """Whether the pieces are independent."""
        return self.correlation == 0


def integrated_levels(correlation: float, piece_levels: Floats, counts: Floats) -> Floats:
    """The level `ln H` of a wire in each case, by Gauss's rule between the cuts. It is NaN where hardly any survives.

    Args:
        correlation: `r`, strictly between 0 and 1.
        piece_levels: One row for each case, with the `ln H` of each kind of piece. The first is the hot spot.
        counts: The number of pieces of each kind, which need not be whole.
    """
    shared = np.sqrt(correlation)
    own = np.sqrt(1 - correlation)
    levels = np.empty(len(piece_levels))
    for case, thresholds in enumerate(hazard.to_normal_score(piece_levels)):
        hot_spot_cuts = np.clip((thresholds[0] - own * _PIECE_CUTS) / shared, _WIRE_CUTS[0], _WIRE_CUTS[-1])
        cuts = np.union1d(_WIRE_CUTS, hot_spot_cuts)
        half_widths = np.diff(cuts)[:, None] / 2
        scores = (cuts[:-1, None] + half_widths * (1 + _NODES)).ravel()
        weights = (half_widths * _WEIGHTS).ravel() * np.exp(hazard.normal_log_density(scores))
        log_survivals = special.log_ndtr((shared * scores[:, None] - thresholds) / own) @ counts
        failure = weights @ -np.expm1(log_survivals)
        survival = weights @ np.exp(log_survivals)
        with np.errstate(divide="ignore"):
            # The smaller of the two keeps its digits.
            log_survival = np.log1p(-failure) if failure < 0.5 else np.log(survival)
            levels[case] = np.log(-log_survival) if log_survival > _LEAST_LOG_SURVIVAL else np.nan
    return levels
