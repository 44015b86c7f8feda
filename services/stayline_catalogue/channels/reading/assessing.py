"""A channel's settings as the damage analysis takes them."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping
from itertools import starmap

import numpy as np
import pyarrow as pa

from stayline.core.errors import InputError
from stayline.core.notices import Notice
from stayline.core.quantities import IN_MPA
from stayline.core.units import SECONDS_A_YEAR
from stayline.core.unused import given, unused_parameter, unused_within
from stayline.core.warning_codes import Code
from stayline.damage.analyses.posterior import PosteriorAssessment
from stayline.damage.model.assessment import Assessment
from stayline.damage.model.miner import Miner
from stayline.damage.model.options import Factors, Questions
from stayline.load.model.blocks import Blocks
from stayline.load.model.conversion import Conversion
from stayline.load.model.range_bins import RangeBins
from stayline.load.model.spectra import Origin
from stayline.numerics.hazard import Floats
from stayline.sn.analyses.kept_posterior import KeptPosterior
from stayline.sn.fields.code_curve import CodeCurve
from stayline.sn.fields.field import SnField
from stayline_catalogue.channels.reading.verdicts import Verdict
from stayline_catalogue.channels.records import Channel
from stayline_catalogue.channels.settings import ChannelSettings

_CONFIDENCE = 0.95
"""Of the bounds that an ensemble gives."""


class Assessor:
    """Turns a channel's cycles, which are in the signal's own unit, into stress and damage."""

    def __init__(self, channel: Channel) -> None:
        self.settings = ChannelSettings.model_validate(channel.settings)
        assert isinstance(self.settings.field, SnField)
        self._field = self.settings.field
        self._kept_posterior = channel.posterior
        self.posterior = KeptPosterior.model_validate(channel.posterior) if channel.posterior else None
        heading = channel.samples_heading
        self._is_stress = True
        try:
            self.conversion = self.settings.conversion(heading)
        except InputError as error:
            # Such samples are refused now, but format 1 took them. The channel must still open.
            self._is_stress = False
            message = f"These figures take the samples for MPa, and are wrong. Set the channel again: {error}."
            self.conversion = Conversion(1.0, heading or IN_MPA, [Notice(code=Code.NOT_STRESS, message=message)])
        later = self.settings.later_conversions(heading)
        self._starts = list(later)
        self._conversions = [self.conversion, *later.values()]

    def factor(self, period: int) -> float:
        """The MPa of range for each unit of the signal, within a calibration's period."""
        return abs(self._conversions[bisect_right(self._starts, period)].factor)

    def blocks(self, bins_by_period: Mapping[int, RangeBins]) -> Blocks:
        stresses = [np.empty(0)]
        counts = [np.empty(0)]
        for period, bins in bins_by_period.items():
            ranges, cycles = bins.blocks()
            stresses.append(ranges * self.factor(period))
            counts.append(cycles)
        return Blocks.of(np.concatenate(stresses), np.concatenate(counts), is_ordered=False)

    def assessment(self, blocks: Blocks, seconds: float) -> Assessment:
        questions = Questions(**{name: getattr(self.settings, name) for name in Factors.model_fields})
        loads = [(self._field, blocks)]
        years = seconds / SECONDS_A_YEAR or None
        if self.posterior:
            return PosteriorAssessment(loads, questions, years, self.posterior.draws(self._field), _CONFIDENCE)
        return Assessment(loads, questions, years)

    def damages(self, whole: Assessment, part: Blocks) -> Floats:
        """What each block of a part of the load adds to the whole's `miner`."""
        greatest = whole.blocks.stress.max(initial=0.0)
        return whole.reference_damages(Miner(self._field, part, greatest_range=greatest))

    @property
    def unit_warnings(self) -> list[Notice]:
        return list(dict.fromkeys(notice for conversion in self._conversions for notice in conversion.warnings))

    def doubts(self, assessment: Assessment, verdict: Verdict) -> Iterator[Notice]:
        yield from self.posterior.warnings if self.posterior else []
        yield from self._field.doubts() if isinstance(self._field, CodeCurve) else []
        yield from verdict.doubts()
        unused = dict(unused_within(self.settings)) | given(self.settings, assessment.unused())
        yield from starmap(unused_parameter, unused.items())

    def spectrum(self, blocks: Blocks, seconds: float, warnings: Iterable[Notice]) -> pa.Table:
        """The cycles as a table for other analyses, which inherit the `warnings`."""
        settings = self.settings
        origin = Origin(
            years=seconds / SECONDS_A_YEAR or None,
            is_ordered=False,
            field=self._field.model_dump(mode="json"),
            posterior=self._kept_posterior,
            factors={name: getattr(settings, name) for name in filter(settings.is_changed, Factors.model_fields)},
            terms=[name for name in ("service", "model_uncertainty") if getattr(settings, name)],
            heading=IN_MPA if self._is_stress else self.conversion.heading,
            warnings=[*warnings, *(self.unit_warnings if self._is_stress else [])],
        )
        return origin.mark(pa.table({"stress_range": blocks.stress, "cycles": blocks.cycles}))
