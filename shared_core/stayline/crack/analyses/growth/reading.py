"""From parameters to a `Detail`, for `crack.growth` and for any analysis with a crack among its parts."""

import math

from stayline.core.errors import TooLargeError, at
from stayline.core.warning_codes import Code
from stayline.core.words import about
from stayline.crack.analyses.growth import doubts
from stayline.crack.analyses.growth.params import GrowthParams, InspectedCrack, LawRef
from stayline.crack.model.detail import Detail
from stayline.crack.model.loading import Load
from stayline.engine.inputs import Inputs
from stayline.engine.references import Spectrum, Table
from stayline.load.analyses.counting import SAME_DURATION
from stayline.load.analyses.rainflow import MOST_CYCLES
from stayline.load.analyses.signal_spectrum import SignalSpectrum
from stayline.load.analyses.spectra import read_blocks
from stayline.load.model.conversion import ToStress, doubt_unit
from stayline.numerics.hazard import Floats

MOST_ROWS = 10**8
"""Of a signal. The shards are of sampled cracks, so each process that takes one first counts the whole record."""


def read_load(
    inputs: Inputs, crack: InspectedCrack, spectrum: Spectrum, to_stress: ToStress, parameter: str = "spectrum"
) -> tuple[Load, float | None]:
    """A spectrum as a crack's load, and the years that it covers if it says."""
    blocks, origin = read_blocks(inputs, spectrum, parameter, to_stress)
    inputs.inherited_warnings += origin.warnings
    source = inputs.source(spectrum, parameter)
    means = blocks["mean_stress"].to_numpy() if "mean_stress" in blocks.column_names else None
    if means is not None and not crack.do_means_matter:
        if means.any():
            message = f"The mean_stress of {parameter} is not used, since {crack.why_means_are_idle}."
            inputs.warn(Code.MEAN_STRESS_IGNORED, message)
        means = None
    if crack.do_peaks_matter and "counted_range" in source.names:
        message = (
            f"The count has corrected the ranges of {parameter} for mean stress, so they do not give the cycles' true "
            "peaks. Count without mean_stress."
        )
        inputs.warn(Code.PEAKS_ASSUMED, message)
    if origin.factors:
        factors = " and ".join(f"{name} {value:g}" for name, value in origin.factors.items())
        inputs.warn(Code.CHANNEL_FACTORS, f"The channel has {factors}, which a crack does not take over.")
    with at(parameter):
        load = Load.of(blocks["stress_range"].to_numpy(), blocks["cycles"].to_numpy(), means, origin.is_ordered)
    return load, origin.years


def count_load(inputs: Inputs, params: GrowthParams, signal: Table) -> tuple[Load, float | None]:
    """A signal's cycles as a crack's load, and the years that it covers if that is known."""
    rows = inputs.source(signal, "signal").rows or 0
    if rows > MOST_ROWS:
        message = f"has {rows:,} rows, and the limit is {MOST_ROWS:,}; count it with load.rainflow, and give its table"
        raise TooLargeError(message, field="signal")
    record = SignalSpectrum(inputs, signal, params.channel, params.counting, MOST_CYCLES)
    parts = map(record.counting.shard, range(record.counting.shards))
    blocks, origin = record.blocks(parts, params.sample_rate_hz)
    ranges = blocks["stress_range"].to_numpy()
    inputs.inherited_warnings += origin.warnings
    inputs.inherited_warnings += doubt_unit(ranges.max(initial=0.0))
    if not params.do_means_matter:
        means = None
        inputs.notes.append(f"The signal's mean stresses are not used, since {params.why_means_are_idle}.")
    elif origin.is_ordered:
        means = blocks["mean_stress"].to_numpy()
    else:
        means = _means_of_bins(inputs, params, ranges, record.greatest_stress)
    if params.do_means_matter and params.permanent_stress is None and not params.offset:
        message = (
            "The signal is taken as the whole stress. A gauge does not see the dead load or a residual stress, under "
            "which the life is shorter: give permanent_stress, as 0 if there is none."
        )
        inputs.warn(Code.PEAKS_ASSUMED, message)
    with at("signal"):
        return Load.of(ranges, blocks["cycles"].to_numpy(), means, origin.is_ordered), origin.years


def _means_of_bins(inputs: Inputs, crack: InspectedCrack, ranges: Floats, greatest_stress: float) -> Floats:
    """Bins keep no means, so each cycle is taken to reach the record's greatest stress. For fracture that is exact."""
    if crack.ratio_correction:
        message = (
            f"The signal has more than {MOST_CYCLES:,} cycles, so each is taken to reach its greatest stress, which "
            "shortens the life. A gate would leave fewer, each with its own peak."
        )
        inputs.warn(Code.PEAKS_ASSUMED, message)
    return greatest_stress - ranges / 2


def read_detail(inputs: Inputs, crack: InspectedCrack, load: Load, years: float | None = None) -> Detail:
    """The crack under a load that covers so many `years`. Doubts about it become the result's warnings."""
    detail = Detail(crack, inputs.resolve(crack.law), load, load.repeat / years if years else None)
    rate = detail.inputs.medians.get("cycles_per_year")
    if years and rate and not math.isclose(rate, load.repeat / years, rel_tol=SAME_DURATION):
        message = f"cycles_per_year is taken as {about(rate)}, and the record has {about(load.repeat / years)} a year."
        inputs.warn(Code.TWO_CLOCKS, message)
    inputs.inherited_warnings += doubts.about_units(crack, detail)
    inputs.inherited_warnings += doubts.about_model(detail)
    if isinstance(crack.law, LawRef):
        inputs.inherited_warnings += doubts.about_fit(detail, inputs.summary(crack.law))
    return detail
