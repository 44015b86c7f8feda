"""The job kind `load.rainflow`: the cycles, spectrum and range-mean matrix of a monitored record."""

from collections.abc import Iterator
from typing import Annotated, Any

import numpy as np
import pyarrow as pa
from pydantic import Field

from stayline import examples
from stayline.core.errors import InputError, TooLargeError
from stayline.core.notices import Notice
from stayline.core.quantities import OWN_UNIT, UNIT_COLUMN
from stayline.core.schema import Cycles, Number, Positive, Sparse
from stayline.core.warning_codes import Code
from stayline.core.words import about
from stayline.engine.analysis import Analysis, Findings, Part
from stayline.engine.references import ChannelChoice, Table
from stayline.load.analyses.counting import SampleRate, SignalCounting
from stayline.load.analyses.reporting import RAINFLOW
from stayline.load.figures import matrix_figure, spectrum_figure
from stayline.load.model.conversion import doubt_unit
from stayline.load.model.spectra import Origin
from stayline.load.model.tally import Counting, Tally

MOST_CYCLES = 250_000
"""Listed one by one, over all the channels. It bounds a result's size; the spectrum still holds every cycle."""
_MOST_CHANNELS = 100


class RainflowParams(Counting):
    signal: Table
    """The record to count: a column for each channel, and optionally one of time."""
    channel: ChannelChoice | None = None
    """The channel to count, by name or by position from 1, not counting time. By default every measured one is."""
    slopes: Annotated[list[Annotated[Number, Field(ge=0.1, le=30)]], Field(max_length=10)] = [3.0, 5.0]
    """The S-N slopes `m` for which to give the moments `sum n s^m` and the equivalent ranges."""
    equivalent_cycles: Cycles = 2e6
    """The number of cycles at which to give the equivalent ranges."""
    bin_width: Annotated[Positive, Field(ge=1e-12, le=1e12)] | None = None
    """The width of the histogram's and the matrix's bins, in the ranges' unit. By default it is a power of two that
    gives at most 64 bins.
    """
    sample_rate_hz: SampleRate | None = None
    """The sampling rate, in Hz, which gives the record's duration in place of a time column."""

    def unused(self) -> dict[str, str]:
        return {} if self.slopes else {"equivalent_cycles": "there are no slopes"}


class ChannelCount(Sparse):
    """The count of one channel."""

    channel: str = ""
    """The name of the channel."""
    unit: str = "MPa"
    """The unit of the ranges and means, here and in the tables: the channel's own, unless an option gives MPa."""
    samples: int = 0
    """The number of samples in the record, including the missing ones."""
    missing: int = 0
    """The number of samples that were missing, and were skipped."""
    cycles: float = 0.0
    """The number of cycles counted, with a half cycle as 0.5."""
    max_range: float = 0.0
    """The greatest range, in `unit`, after any correction for mean stress."""
    moments: list[float] = []
    """The sum `sum n s^m` for each of `slopes`, with `s` in `unit` after any correction for mean stress."""
    equivalent_ranges: list[float] = []
    """The range of equal damage for each of `slopes`, in `unit`: `(moment / equivalent_cycles)^(1/m)`."""
    bin_width: float | None = None
    """The width of the histogram's and the matrix's bins, in `unit`."""
    duration_years: float | None = None
    """The time that the samples cover, in years, leaving out gaps and missing samples."""


class RainflowSummary(ChannelCount):
    """The figures of a single channel are also given here, at the top."""

    channels: list[ChannelCount]
    """The count of each channel."""


class Rainflow(Analysis[RainflowParams]):
    """Count the cycles of a monitored record exactly, however long it is."""

    kind = "load.rainflow"
    title = "Rainflow count"
    method = (
        "Cycles are counted exactly by the four-point method, with no quantising. The ends of the record are "
        "reversals, plateaus collapse, and missing samples are skipped. The reversals that close no cycle count as "
        "half cycles, as in ASTM E1049, unless they are repeated or discarded. Any gate and any correction for mean "
        "stress apply to the counted cycles. A channel that no option brings to MPa is counted in its own unit."
    )
    reporting = RAINFLOW
    params_model = RainflowParams
    summary_model = RainflowSummary
    example = {"signal": {"columns": examples.synthetic_record()}}

    def prepare(self) -> None:
        params = self.params
        self._counting = SignalCounting(self.inputs, params.signal, params.channel, params)
        count = len(self._counting.channels)
        if count > _MOST_CHANNELS:
            raise TooLargeError(f"is needed: at most {_MOST_CHANNELS} are counted at once, of {count}", field="channel")
        self._counting.set_up(np.array(params.slopes), params.bin_width, MOST_CYCLES // count, needs_stress=False)
        self.shards = self._counting.shards

    def shard(self, index: int) -> Part:
        return self._counting.shard(index)

    def finish(self, parts: Iterator[Part]) -> Findings:
        counted = self._counting.merge(parts, self.params.sample_rate_hz)
        rows = []
        tables: dict[str, pa.Table] = {}
        figures = {}
        warnings = list(counted.doubts())
        for channel, tally in counted.tallies.items():
            # Apart, so that no table can pass the cycles of several sensors for one spectrum.
            suffixes = self._counting.table_suffixes(channel)
            unit = self._counting.conversions[channel].unit
            stress, cycles = tally.bins.blocks()
            channel_tables = self._tables(channel, tally, counted.years(channel))
            tables |= {name + suffix: table for suffix in suffixes for name, table in channel_tables.items()}
            figures["spectrum" + suffixes[0]] = spectrum_figure(stress, cycles, channel, unit=unit)
            figures["matrix" + suffixes[0]] = matrix_figure(channel_tables["matrix"], channel, unit)
            rows.append(self._summary_entries(channel, tally, counted.years(channel)))
            warnings += self._doubts(channel, tally)
        summary = RainflowSummary(channels=[ChannelCount(**row) for row in rows], **(rows[0] if len(rows) == 1 else {}))
        return Findings(summary, tables, figures, warnings, _answer(summary.channels))

    def _doubts(self, channel: str, tally: Tally) -> Iterator[Notice]:
        if self._counting.conversions[channel].unit == "MPa":
            yield from doubt_unit(tally.greatest, f" of {channel!r}")
        if len(tally.largest) < tally.closed:
            message = f"{channel!r} has too many cycles to list; its spectrum still holds them all."
            yield Notice(code=Code.CYCLES_NOT_LISTED, message=message)
        asked = self.params.bin_width
        if asked and tally.matrix.width > asked:
            message = (
                f"A bin_width of {asked:g} would give {channel!r} over 1,024 bins, so it is {tally.matrix.width:g}."
            )
            yield Notice(code=Code.BINS_WIDENED, message=message)

    def _summary_entries(self, channel: str, tally: Tally, years: float | None) -> dict[str, Any]:
        if not np.isfinite(tally.moments).all():
            raise InputError("gives ranges too large to be stresses", field="scale")
        return {
            "channel": channel,
            "unit": self._counting.conversions[channel].unit,
            "samples": tally.samples,
            "missing": tally.missing,
            "cycles": tally.matrix.cycles.sum(),
            "max_range": tally.greatest,
            "moments": tally.moments.tolist(),
            "equivalent_ranges": (
                (tally.moments / self.params.equivalent_cycles) ** (1 / np.array(self.params.slopes))
            ).tolist(),
            **({"bin_width": tally.matrix.width} if tally.closed else {}),
            **({"duration_years": years} if years else {}),
        }

    def _listing(self, channel: str, tally: Tally) -> pa.Table:
        """A row for each cycle that is listed."""
        listed = tally.largest
        columns = {"stress_range": self._counting.counters[channel].effective_ranges(listed), "cycles": listed.count}
        if self.params.mean_stress:
            columns |= {"counted_range": listed.range, "counted_mean": listed.mean}
        else:
            columns["mean_stress"] = listed.mean
        return pa.table(columns | {"start": listed.start, "end": listed.end})

    def _tables(self, channel: str, tally: Tally, years: float | None) -> dict[str, pa.Table]:
        """The channel's tables, each marked with its origin, so that a later job can take it as a spectrum."""
        rows, columns = tally.matrix.cells
        width = tally.matrix.width
        histogram = np.bincount(rows, tally.matrix.cycles)[1:].astype(float)
        edges = np.arange(len(histogram) + 1) * width
        cells = {"range_low": rows - 1, "range_high": rows, "mean_low": columns - 1, "mean_high": columns}
        spectrum = pa.table(list(tally.bins.blocks()), names=["stress_range", "cycles"])
        listing_name = "cycles" if len(tally.largest) == tally.closed else "largest_cycles"
        tables = {
            "spectrum": spectrum,
            listing_name: self._listing(channel, tally),
            "histogram": pa.table({"range_low": edges[:-1], "range_high": edges[1:], "cycles": histogram}),
            "matrix": pa.table({name: edge * width for name, edge in cells.items()} | {"cycles": tally.matrix.cycles}),
        }
        conversion = self._counting.conversions[channel]
        for name, table in tables.items():
            if conversion.unit != "MPa":
                table = table.append_column(UNIT_COLUMN, pa.repeat(conversion.unit, len(table)))
            origin = Origin(
                years=years, is_ordered=name == "cycles", is_whole=name != "largest_cycles", heading=conversion.heading
            )
            tables[name] = origin.mark(table)
        return tables


def _answer(channels: list[ChannelCount]) -> str:
    """The answer speaks of the stresses, or else of the first unit, since ranges in different units do not compare."""
    units = [row.unit for row in channels]
    unit = "MPa" if "MPa" in units else units[0]
    worst = max((row for row in channels if row.unit == unit), key=lambda row: row.max_range)
    among = f" in {unit}" if len(set(units)) > 1 else ""
    subject = "The record"
    if len(channels) > 1:
        subject = f"Of {len(channels)} channels, {worst.channel!r} has the greatest range{among}. It"
    cycles = f"{worst.cycles:,.1f}".removesuffix(".0")
    greatest = f"{about(worst.max_range)} {'in its own unit' if unit == OWN_UNIT else unit}"
    return f"{subject} has {cycles} cycles in {worst.samples:,} samples, with ranges up to {greatest}."
