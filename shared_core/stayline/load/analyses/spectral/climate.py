"""The stress in each of many sea states, and the ranges of them all together."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from stayline.core.errors import InputError
from stayline.core.notices import Notice
from stayline.core.warning_codes import Code
from stayline.core.words import about
from stayline.load.analyses.spectral.params import SeaStateShare
from stayline.load.analyses.spectral.readings import Curve, SeaStates
from stayline.load.model.spectral.methods import METHODS, Method, Moments
from stayline.load.model.spectral.ranges import RangeLaw
from stayline.load.model.spectral.waves import Response
from stayline.numerics.hazard import Floats

_LISTED = 10
_NO_STRESS = 1e-9
"""In MPa. A sea that gives a smaller deviation is calm, and the moments of its stress may underflow."""
_MOST_LEFT_OUT = 0.05
"""The damage, as a share of that found, that may lie beyond the ends of the transfer function without a warning."""


class Climate:
    """Sea states acting through a transfer function. Its laws are of the cycles in one second of the long term."""

    def __init__(self, states: SeaStates, transfer: Curve) -> None:
        self._states = states
        self._transfer = transfer
        self.heights = np.array([sea.height for sea in states.seas])
        self.peak_periods = np.array([sea.peak_period for sea in states.seas])
        response = Response(transfer.frequencies, transfer.values, self.peak_periods)
        pairs = [response.moments(sea) for sea in states.seas]
        self._moments = [as_given for as_given, _ in pairs]
        self._if_extended = [extended for _, extended in pairs]
        if not self._laws("narrow_band", self._moments):
            message = f"covers {self._covered}, where these seas have no waves; check the unit of its frequencies"
            raise InputError(
                message if self.heights @ states.shares else "has no waves to act on", field="transfer_function"
            )

    @property
    def _covered(self) -> str:
        return f"{about(self._transfer.frequencies[0])} to {about(self._transfer.frequencies[-1])} Hz"

    def _laws(self, method: Method, moments: list[Moments]) -> dict[int, RangeLaw]:
        """By row, for the states that occur and give a stress."""
        return {
            row: METHODS[method](each).repeated(share)
            for row, (each, share) in enumerate(zip(moments, self._states.shares, strict=True))
            if share > 0 and each.deviation > _NO_STRESS
        }

    def law(self, method: Method) -> RangeLaw:
        return RangeLaw.joined(self._laws(method, self._moments).values())

    def damage_shares(self, method: Method, slopes: list[float]) -> Floats:
        """A row for each state, and a column for each slope."""
        moments = np.zeros((len(self.heights), len(slopes)))
        for row, law in self._laws(method, self._moments).items():
            moments[row] = [law.moment(slope) for slope in slopes]
        return moments / moments.sum(axis=0)

    def mean_wave_density(self, frequencies: Floats) -> Floats:
        """The waves' density in the long term, in m²/Hz."""
        density = np.zeros_like(frequencies)
        for sea, share in zip(self._states.seas, self._states.shares, strict=True):
            density += share * sea.density(frequencies)
        return density

    def worst(self, damage_shares: Floats) -> list[SeaStateShare]:
        return [
            SeaStateShare(
                row=row + 1,
                significant_height_m=self.heights[row],
                peak_period=self.peak_periods[row],
                share=self._states.shares[row],
                deviation=self._moments[row].deviation,
                damage_shares=damage_shares[row].tolist(),
            )
            for row in np.argsort(-damage_shares[:, 0], kind="stable")[:_LISTED]
        ]

    def table(self, damage_shares: Floats, slopes: list[float]) -> pa.Table:
        rates = [each.crossing_rate if each.deviation > _NO_STRESS else None for each in self._moments]
        columns = {
            "hs_m": self.heights,
            "tp_s": self.peak_periods,
            "gamma": [sea.gamma for sea in self._states.seas],
            "share": self._states.shares,
            "deviation": [each.deviation for each in self._moments],
            "crossing_rate_hz": rates,
        }
        shares = {f"damage_share_{slope:g}": column for slope, column in zip(slopes, damage_shares.T, strict=True)}
        return pa.table(columns | shares)

    def doubts(self, slope: float) -> Iterator[Notice]:
        """Compare the damage with what it would be if the transfer function kept its end values."""
        extended = RangeLaw.joined(self._laws("narrow_band", self._if_extended).values())
        ratio = extended.moment(slope) / self.law("narrow_band").moment(slope)
        if ratio > 1 + _MOST_LEFT_OUT:
            message = (
                f"transfer_function covers {self._covered}, and is taken as 0 beyond. If it kept its end values, the "
                f"damage would be about {about(ratio)} times as great. Extend it, and check its unit of frequency."
            )
            yield Notice(code=Code.CUT_SHORT, message=message)
