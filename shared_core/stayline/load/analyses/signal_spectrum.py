"""A record in place of a spectrum, for the job kinds that take either, or a live channel."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from stayline.core.errors import InputError
from stayline.engine.analysis import Part
from stayline.engine.inputs import Inputs
from stayline.engine.references import Table
from stayline.load.analyses.counting import SignalCounting
from stayline.load.model.conversion import ToStress
from stayline.load.model.spectra import Origin
from stayline.load.model.tally import Counting, CycleCounting


def live_channel_as_spectrum(given: Any) -> Any:
    """In a request with no other load, `channel` names a live channel."""
    if isinstance(given, dict) and given.get("channel") and not (given.get("signal") or given.get("spectrum")):
        if isinstance(given["channel"], int):
            raise ValueError("channel is a position, which needs a signal; a live channel goes by its name")
        return given | {"channel": None, "spectrum": {"channel": given["channel"]}}
    return given


def refuse_signal_options(params: CycleCounting, load: str) -> None:
    """Refuse what applies only to a signal, in a request with another `load`."""
    for name in (*Counting.model_fields, "channel", "sample_rate_hz"):
        is_for_a_signal = name in type(params).model_fields and name not in ToStress.model_fields
        says_mpa = name == "unit" and params.unit == "MPa"
        if is_for_a_signal and params.is_changed(name) and not says_mpa:
            raise ValueError(f"{name} applies to a signal, and not to {load}")


class SignalSpectrum:
    """One channel of a signal as a spectrum in MPa: compute each of the shards of `counting`, then ask for `blocks`."""

    def __init__(
        self, inputs: Inputs, signal: Table, channel: str | int | None, options: Counting, most_cycles: int
    ) -> None:
        self.counting = SignalCounting(inputs, signal, channel, options)
        channels = self.counting.channels
        if len(channels) > 1:
            raise InputError(f"is needed, to choose among {', '.join(channels)[:400]}", field="channel")
        self.counting.set_up(np.empty(0), None, most_cycles, needs_stress=True)
        self.greatest_stress = 0.0
        """After `blocks`, the highest stress in the record."""

    def blocks(self, parts: Iterator[Part], sample_rate_hz: float | None) -> tuple[pa.Table, Origin]:
        """The cycles with their means, in the order in which they end. More than `most_cycles` are binned by range."""
        counted = self.counting.merge(parts, sample_rate_hz)
        ((channel, tally),) = counted.tallies.items()
        counter = self.counting.counters[channel]
        _, self.greatest_stress = counter.extremes(tally)
        is_listed = len(tally.largest) == tally.closed
        origin = Origin(years=counted.years(channel), is_ordered=is_listed, warnings=list(counted.doubts()))
        if not is_listed:
            return pa.table(list(tally.bins.blocks()), names=["stress_range", "cycles"]), origin
        in_time = tally.largest[np.argsort(tally.largest.end, kind="stable")]
        ranges = counter.effective_ranges(in_time)
        return pa.table({"stress_range": ranges, "cycles": in_time.count, "mean_stress": in_time.mean}), origin
