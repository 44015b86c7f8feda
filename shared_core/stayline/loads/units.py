"""Stresses that are probably not in MPa."""

from collections.abc import Iterator

from stayline.notices import Notice

_PLAUSIBLE = (0.5, 2000.0)


def doubt_unit(greatest_range: float, where: str = "") -> Iterator[Notice]:
    if 0 < greatest_range < _PLAUSIBLE[0] or greatest_range > _PLAUSIBLE[1]:
        guess = "strain or GPa" if greatest_range < _PLAUSIBLE[0] else "Pa, kPa or psi"
        message = f"The greatest range{where} is {greatest_range:.3g} MPa. If the values are in {guess}, set the scale."
        yield Notice(code="suspect_unit", message=message)
