"""A channel's samples are stored as they come, so they must all measure one thing in one unit."""

from stayline.core.errors import InputError
from stayline.core.quantities import Heading
from stayline.core.units import spelling
from stayline_catalogue.channels.records import Channel
from stayline_catalogue.channels.settings import ChannelSettings


def heading_with(channel: Channel, batch: Heading, span: float, settings: ChannelSettings | None = None) -> Heading:
    """Return what the channel's samples measure once a batch has joined them, or refuse a batch that differs.

    A batch that names no unit is taken to be in the channel's. `span` is the range of its values. `settings`
    are the channel's, if they have been parsed already.
    """
    settings = settings or ChannelSettings.model_validate(channel.settings)
    held = channel.samples_heading
    heading = batch if held is None or _how_much_it_says(batch) > _how_much_it_says(held) else held
    # A scale of 1 says MPa, and is only questioned. Any other unit is the user's word on what will come.
    expected = Heading(unit=settings.unit) if settings.unit not in (None, "MPa") else held
    if expected and _contradict(expected, batch):
        what = expected.measure.unit or expected.measure.quantity
        message = f"{batch.describe()}, and channel {channel.name!r} holds {what}"
        raise InputError(f"{message}; convert the file, or feed it to a channel of its own")
    try:
        conversion = settings.conversion(heading)
        settings.later_conversions(heading)
        conversion.check(span * abs(conversion.factor))
        if held and settings.conversion(held).factor != conversion.factor:
            message = f"is needed: {batch.describe()}, and the earlier samples named no unit"
            raise InputError(message, field="unit")
    except InputError as error:
        raise InputError(f"in the settings of channel {channel.name!r}, {error}") from None
    return heading


def _how_much_it_says(heading: Heading) -> tuple[bool, bool, bool]:
    quantity, unit, _, is_certain = heading.measure
    return is_certain, unit is not None, quantity is not None


def _contradict(first: Heading, second: Heading) -> bool:
    one = first.measure
    other = second.measure
    if not (one.is_certain and other.is_certain):
        return False
    if one.unit and other.unit and one.quantity == other.quantity:
        return one.size != other.size if one.size else spelling(one.unit) != spelling(other.unit)
    return one.quantity != other.quantity
