"""Judging plateaus, which may run on through many segments, among the segments around them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from stayline.load.model.live.plateaus import LEAST_SAMPLES, LEAST_SECONDS, are_stuck
from stayline_catalogue.channels.counting.segments import Segment
from stayline_catalogue.channels.settings import ChannelSettings

CONTEXT = 144
"""The segments on each side of a change by which its plateaus are judged: a day of ten-minute batches."""
REJUDGED = CONTEXT // 2
"""Only the nearer ones are judged again, because the plateaus of the others may run on out of sight."""


@dataclass
class _Stretch:
    value: float
    samples: int = 0
    parts: list[tuple[int, int]] = field(default_factory=list)
    """The place of each segment that it is in, and the number of its plateau there."""


def may_be_stuck(segments: Sequence[Segment], settings: ChannelSettings) -> bool:
    """Whether a change among these segments calls for judging. Most records have no plateaus that could matter."""
    plateaus = [plateau for segment in segments if segment.survey for plateau in segment.survey.plateaus]
    return any(
        plateau.is_stuck or plateau.opens or plateau.closes or _is_long(plateau.samples, settings)
        for plateau in plateaus
    )


def _is_long(samples: int, settings: ChannelSettings) -> bool:
    return samples >= (settings.stuck_after_seconds or LEAST_SECONDS) * settings.sample_rate_hz


def judged(segments: Sequence[Segment], settings: ChannelSettings) -> list[Segment]:
    """Return consecutive segments with each plateau marked as stuck or not."""
    stretches = _stretches(segments)
    lengths = [stretch.samples for stretch in stretches]
    if settings.stuck_after_seconds:
        verdicts = [length >= LEAST_SAMPLES and _is_long(length, settings) for length in lengths]
    else:
        samples = sum(segment.usable for segment in segments if segment.survey)
        surveys = [segment.survey for segment in segments if segment.survey and segment.usable]
        # The value changes from one segment to the next too, unless a plateau runs on.
        runs_on = sum(len(stretch.parts) - 1 for stretch in stretches)
        changes = sum(survey.changes for survey in surveys) + len(surveys) - 1 - runs_on
        values = [stretch.value for stretch in stretches]
        verdicts = are_stuck(lengths, values, samples, changes, settings.sample_rate_hz)
    stuck = {part for stretch, is_stuck in zip(stretches, verdicts, strict=True) if is_stuck for part in stretch.parts}
    return [_marked(segment, stuck) for segment in segments]


def _stretches(segments: Sequence[Segment]) -> list[_Stretch]:
    """Join the plateaus that run on from one segment to the next, over any gap: a logger may sample only at times."""
    stretches: list[_Stretch] = []
    is_open = False
    for segment in segments:
        if not (segment.survey and segment.usable):
            continue
        plateaus = segment.survey.plateaus
        for number, plateau in enumerate(plateaus):
            if not (is_open and plateau.opens and plateau.value == stretches[-1].value):
                stretches.append(_Stretch(plateau.value))
            stretches[-1].samples += plateau.samples
            stretches[-1].parts.append((segment.place, number))
        is_open = bool(plateaus) and plateaus[-1].closes
    return stretches


def _marked(segment: Segment, stuck: set[tuple[int, int]]) -> Segment:
    survey = segment.survey
    if survey is None:
        return segment
    verdicts = [(segment.place, number) in stuck for number in range(len(survey.plateaus))]
    if verdicts == [plateau.is_stuck for plateau in survey.plateaus]:
        return segment
    plateaus = tuple(
        plateau._replace(is_stuck=is_stuck) for plateau, is_stuck in zip(survey.plateaus, verdicts, strict=True)
    )
    samples = sum(plateau.samples for plateau in plateaus if plateau.is_stuck)
    return replace(segment, stuck=samples, survey=survey.model_copy(update={"plateaus": plateaus}))
