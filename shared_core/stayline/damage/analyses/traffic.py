"""From the parameter `service` and today's load to the traffic of a detail's whole life."""

from collections.abc import Callable, Sequence

from stayline.core.errors import InputError
from stayline.core.notices import Notice
from stayline.damage.model.detail import Load, scaled
from stayline.damage.model.in_service import Traffic
from stayline.engine.references import Spectrum
from stayline.load.model.blocks import Blocks
from stayline.service_life.params import Service


def traffic_of(
    service: Service, today: Load, years: float | None, read: Callable[[Spectrum, str], tuple[Blocks, float | None]]
) -> tuple[Traffic, Sequence[Notice]]:
    """Return the traffic, and the doubts about its rates.

    Args:
        service: The parameter.
        today: Today's load.
        years: The time that it covers, if that is known.
        read: Gives the blocks of a past period's own spectrum and the time that they cover, from it and its name.
    """
    loads = []
    past_years = []
    for position, period in enumerate(service.past):
        load = today
        own_years = None
        if period.spectrum is not None:
            parameter = f"service.past.{position}.spectrum"
            if len(today) > 1:
                raise InputError(
                    "does not say what the shear was in those years: give a stress_factor", field=parameter
                )
            blocks, own_years = read(period.spectrum, parameter)
            load = (blocks,)
        loads.append(scaled(load, period.stress_factor))
        past_years.append(own_years)
    return Traffic(service.timeline(years, past_years), (*loads, today)), list(service.doubts(years, past_years))
