"""What analyses assume of a field and its tests, checked where they use it."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from stayline.core.notices import Notice
from stayline.core.schema import SMALLEST_PROBABILITY
from stayline.core.warning_codes import Code
from stayline.numerics import hazard
from stayline.numerics.hazard import Floats
from stayline.sn.fields.field import SnField

_STRESSES_TRIED = 25
"""Life is checked at so many stresses. More would see a narrower rise, at more cost."""
_MARGIN = 1.01
"""The check reaches this factor beyond the stresses that are used, so that a single one still has a slope."""
_ROUNDING = 1e-4
"""A smaller rise of `ln N` is ignored: the random fatigue limit's lives are found by iteration, and are no smoother."""


def doubt_rising_life(
    field: SnField, probabilities: ArrayLike, stresses: ArrayLike, pieces: float = 1.0
) -> Iterator[Notice]:
    """Warn if life rises with stress, as it does where scatter narrows so fast that the percentile curves turn back.

    Args:
        field: The field to check.
        probabilities: The probabilities of failure whose curves the answer uses.
        stresses: The ranges in MPa that it uses. The curves are checked from the least of them to the greatest.
        pieces: The probabilities are those of a chain of so many specimens.
    """
    shares = np.ravel(probabilities)
    shares = shares[shares > 0]
    used = np.ravel(stresses)
    used = used[(used > 0) & np.isfinite(used)]
    if not (field.has_scatter and len(shares) and len(used)):
        return
    levels = hazard.from_probability(np.clip(shares, SMALLEST_PROBABILITY, 1 - 1e-9)) - np.log(pieces)
    tried = np.geomspace(used.min() / _MARGIN, used.max() * _MARGIN, _STRESSES_TRIED)
    log_lives = np.clip(field.log_life(levels[:, None], tried), -1e300, 1e300)
    rises = log_lives - np.minimum.accumulate(log_lives, axis=1)
    row, peak = np.unravel_index(rises.argmax(), rises.shape)
    if rises[row, peak] > _ROUNDING:
        trough = log_lives[row, :peak].argmin()
        shorter, longer = np.exp(np.minimum(log_lives[row, [trough, peak]], 700))  # Beyond 700, exp overflows.
        message = (
            f"The field's life rises with stress where this answer uses it: at a specimen's probability of "
            f"{hazard.to_probability(levels[row]):.2g}, from {shorter:.3g} cycles at {tried[trough]:.4g} MPa to "
            f"{longer:.3g} at {tried[peak]:.4g} MPa. No material does that. Its scatter changes too fast with stress."
        )
        yield Notice(code=Code.LIFE_RISES_WITH_STRESS, message=message)


def for_spectrum(field: SnField, stresses: ArrayLike) -> tuple[SnField, list[Notice]]:
    """Return the field to use for these ranges, with a warning if its constant-amplitude limit had to be set aside.

    This is for the analyses that cannot keep a fatigue limit for some of a spectrum's ranges and not for others.
    """
    ranges = np.unique(stresses)
    varying = field.at_variable_amplitude()
    if varying is field or (ranges > 0).sum() < 2:
        return field, []
    option = next(name for name, value in field if value != getattr(varying, name))
    message = f"{option} is set aside, because the ranges vary. The curve for variable amplitude is used."
    return varying, [Notice(code=Code.NOT_CONSTANT_AMPLITUDE, message=message)]


def doubt_ties(lives: Floats, longest: float | None = None) -> Iterator[Notice]:
    """Warn of failures tied at the longest life: tests are stopped at the same cycle, but do not fail there.

    Args:
        lives: The cycles of the specimens that are marked as failures.
        longest: The cycles of the longest test, run-outs included. By default the longest of `lives`.
    """
    longest = longest or lives.max()
    tied = int((lives == longest).sum())
    if tied > 1:
        message = (
            f"{tied} specimens are marked as failing at exactly {longest:g} cycles, the longest. Are they run-outs?"
        )
        yield Notice(code=Code.UNMARKED_RUNOUTS, message=message)
