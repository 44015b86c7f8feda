"""The static strength of one whole wire, from the law of its pieces, by the weakest-link law (Weibull, 1939)."""

from collections.abc import Callable

import numpy as np

from stayline.length.model.dependence_correction import DependenceCorrection
from stayline.length.model.pieces import Pieces
from stayline.length.model.strength import Strength
from stayline.numerics.hazard import Floats


class WireStrength:
    """The law `H_wire(x) = sum_i n_i H_piece(x h_i)`, with a correction from `paths` wires if pieces are dependent."""

    def __init__(self, strength: Strength, pieces: Pieces, rng: np.random.Generator, paths: int) -> None:
        self._strength = strength
        self.pieces = pieces
        self.correction: DependenceCorrection | None = None
        if pieces.process:
            self.correction = DependenceCorrection.sample(pieces, [self._piece_levels], rng, paths)

    @property
    def paths(self) -> int:
        """The number of wires that were simulated. With none, the law has no sampling error."""
        return self.correction.paths if self.correction else 0

    def _piece_levels(self, hot_spot_level: Floats, stress_ratio: Floats) -> Floats:
        return self._strength.log_hazard(self._strength.stress(hot_spot_level) * stress_ratio)

    def level(self, offset: float = 0.0) -> Callable[[Floats], Floats]:
        """The wire's `ln H` against nominal stress in MPa, with any correction moved by `offset` standard errors."""
        correction = self.correction.shifted(offset).curves() if self.correction else None

        def level(stress: Floats) -> Floats:
            piece_levels = self._strength.log_hazard(stress[:, None] * self.pieces.hot_spot_factor * self.pieces.ratios)
            independent = np.logaddexp.reduce(piece_levels + self.pieces.log_counts, axis=1)
            if correction is None:
                return independent
            return independent + correction(0, independent)

        return level
